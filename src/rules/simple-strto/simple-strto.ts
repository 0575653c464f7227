import { callNode, findCalls, type Call } from '../../c/calls.js';
import { assignedTo } from '../../c/expressions.js';
import { deprecatedLink } from '../../kernel/links.js';
import { STRTO_SUCCESSORS } from '../../kernel/retired-calls.js';
import type { Report, Rule, RuleContext } from '../rule.js';
import { checkedConversion, parsesOn } from './checked-conversion.js';
import { writerFor } from './result-type.js';

export const simpleStrto: Rule = {
  id: 'simple-strto',
  severity: 'warning',
  summary: '`simple_strtol()` and its siblings, which ignore overflow',
  link: deprecatedLink('simple-strtol-simple-strtoll-simple-strtoul-simple-strtoull'),
  kernelOnly: true,
  modernForm: /\bkstrto\w+\s*\(/,
  check(context) {
    return findCalls(context.file, STRTO_SUCCESSORS)
      .filter((call) => context.mayBeTouched(call))
      .map((call) => reportOf(context, call));
  },
};

function reportOf(context: RuleContext, call: Call): Report {
  const conversion = checkedConversion(context, call);
  const node = conversion ? undefined : callNode(context.file, call);
  const object = node && assignedTo(node);
  const fitting = conversion?.helper ?? (object && writerFor(object, call.name, context)?.helper);
  const successor = `\`${fitting ?? STRTO_SUCCESSORS.get(call.name) ?? 'kstrtoul'}()\``;
  const needsEnd = !conversion && parsesOn(context.file, call);
  const advice = needsEnd
    ? `${successor} reports both, once the number is cut out, for instance with \`strsep()\`.`
    : `Use ${successor}${fitting ? '' : ', with a variable of its own type,'} and handle its error; it accepts nothing after the number but a newline.`;
  return {
    start: call.start,
    end: call.end,
    message: `\`${call.name}()\` lets a number overflow silently, and gives 0 for text that is no number. ${advice}`,
    notice: needsEnd && 'This code reads on after the number, for which the kernel accepts the old call.',
    remedies: [...STRTO_SUCCESSORS.values()],
    fix: conversion?.fix,
  };
}
