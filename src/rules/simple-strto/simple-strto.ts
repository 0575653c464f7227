import { findCalls, type Call } from '../../c/calls.js';
import { deprecatedLink } from '../../kernel/links.js';
import { STRTO_SUCCESSORS } from '../../kernel/retired-calls.js';
import type { Report, Rule, RuleContext } from '../rule.js';
import { checkedConversion, usesEndPointer } from './checked-conversion.js';

export const simpleStrto: Rule = {
  id: 'simple-strto',
  severity: 'warning',
  summary: '`simple_strtol()` and its siblings, which ignore overflow',
  link: deprecatedLink('simple-strtol-simple-strtoll-simple-strtoul-simple-strtoull'),
  kernelOnly: true,
  check(context) {
    return findCalls(context.file, STRTO_SUCCESSORS)
      .filter((call) => context.mayBeTouched(call))
      .map((call) => reportOf(context, call));
  },
};

function reportOf(context: RuleContext, call: Call): Report {
  const conversion = checkedConversion(context, call);
  const successor = `\`${conversion?.helper ?? STRTO_SUCCESSORS.get(call.name) ?? 'kstrtoul'}()\``;
  const advice = usesEndPointer(context.file, call)
    ? `${successor} reports both but has no end pointer, so cut the number out first, for instance with \`strsep()\`.`
    : `Use ${successor} and handle its error; it accepts nothing after the number but a newline.`;
  return {
    start: call.start,
    end: call.end,
    message: `\`${call.name}()\` lets a number overflow silently, and gives 0 for text that is no number. ${advice}`,
    remedies: [...STRTO_SUCCESSORS.values()],
    fix: conversion?.fix,
  };
}
