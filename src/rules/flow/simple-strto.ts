import { findCalls, type Call } from '../../c/calls.js';
import { deprecatedLink } from '../links.js';
import type { Report, Rule, RuleContext } from '../rule.js';
import { checkedConversion, usesEndPointer } from './strto-fix.js';

const SUCCESSORS: ReadonlyMap<string, string> = new Map([
  ['simple_strtol', 'kstrtol'],
  ['simple_strtoll', 'kstrtoll'],
  ['simple_strtoul', 'kstrtoul'],
  ['simple_strtoull', 'kstrtoull'],
]);

export const simpleStrto: Rule = {
  id: 'simple-strto',
  severity: 'warning',
  summary: '`simple_strtol()` and its siblings, which ignore overflow',
  link: deprecatedLink('simple-strtol-simple-strtoll-simple-strtoul-simple-strtoull'),
  kernelOnly: true,
  page: {
    why:
      'The `simple_strto*()` functions cannot fail. A number that is too large wraps round, and text that is ' +
      'no number at all gives 0, so bad input is taken for a valid value. The `kstrto*()` functions return an ' +
      'error for both.',
    fixes:
      '- `safe`: never, since input that used to pass is now refused.\n' +
      "- `review`: the `kstrto*()` function for the variable's type, with the same base and its error " +
      'returned. The result must go straight into an integer of known type, the end pointer must be unused, ' +
      'and the function must be able to return an error and hold no lock or resource. Confirm that nothing ' +
      'but a newline follows the number.\n' +
      '- None: anywhere else, and where the code shows that the number is only a part of the string.',
    example: {
      before: example('\tspeed = simple_strtoul(buf, NULL, 10);\n'),
      after: example('\tret = kstrtouint(buf, 10, &speed);\n\tif (ret)\n\t\treturn ret;\n'),
    },
    notes:
      '`kstrto*()` cannot stop in the middle of a string. Where that is needed, split the string first, or ' +
      'keep the call and silence the finding with a reason.',
  },
  check(context) {
    return findCalls(context.file, SUCCESSORS)
      .filter((call) => context.mayBeTouched(call))
      .map((call) => reportOf(context, call));
  },
};

function reportOf(context: RuleContext, call: Call): Report {
  const conversion = checkedConversion(context, call);
  const successor = `\`${conversion?.helper ?? SUCCESSORS.get(call.name) ?? 'kstrtoul'}()\``;
  const advice = usesEndPointer(context.file, call)
    ? `${successor} reports both but has no end pointer, so cut the number out first, for instance with \`strsep()\`.`
    : `Use ${successor} and handle its error; it accepts nothing after the number but a newline.`;
  return {
    start: call.start,
    end: call.end,
    message: `\`${call.name}()\` lets a number overflow silently, and gives 0 for text that is no number. ${advice}`,
    fix: conversion?.fix,
  };
}

function example(conversion: string): string {
  return (
    'static ssize_t set_speed(struct pump *pump, const char *buf, size_t count)\n{\n' +
    `\tunsigned int speed;\n\tint ret;\n\n${conversion}` +
    '\n\tret = pump_write(pump, speed);\n\treturn ret ? ret : count;\n}\n'
  );
}
