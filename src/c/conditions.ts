import type { Directive } from './directives.js';
import { bracketedList, squeeze } from './lexical.js';
import { MAX_NESTING } from './limits.js';
import type { SourceFile } from './source-file.js';

/** Whether an option is set. An option is a macro's name, or any test that is not made of `!`, `&&` and `||`. */
export type Configuration = (option: string) => boolean;

const MAX_OPTIONS_TRIED_IN_FULL = 5;
const MAX_GROUPS = 16;

const DEFINED = /^(?:defined|IS_ENABLED|IS_BUILTIN|IS_REACHABLE)\(?(\w+)\)?$/;

/** Options of which one is set exactly when the other is not. */
const OPPOSITES: readonly (readonly [RegExp, string])[] = [
  [/^(?:CONFIG_CPU)?_*LITTLE_ENDIAN(?:_BITFIELD|__)?$/, '__BIG_ENDIAN'],
  [/^(?:CONFIG_32BIT|CONFIG_X86_32|CONFIG_PPC32|BITS_PER_LONG==32)$/, 'CONFIG_64BIT'],
];
const SYNONYMS: readonly (readonly [RegExp, string])[] = [
  [/^(?:CONFIG_CPU)?_*BIG_ENDIAN(?:_BITFIELD|__)?$/, '__BIG_ENDIAN'],
  [/^(?:CONFIG_X86_64|CONFIG_PPC64|BITS_PER_LONG==64)$/, 'CONFIG_64BIT'],
];

export function opensConditional({ name }: Directive): boolean {
  return name.startsWith('if');
}

export function startsOtherArm({ name }: Directive): boolean {
  return name.startsWith('el');
}

/** Whether the condition of an `#if`, `#ifdef`, `#elif`, `#else` or the like is met. */
export function isMet(file: SourceFile, directive: Directive, configuration: Configuration): boolean {
  if (directive.name === 'else') return true;
  const condition = squeeze(file.code.slice(directive.operandStart, directive.end));
  return evaluate(condition, configuration, 0) !== directive.name.endsWith('ndef');
}

/**
 * Every combination of a few options. Of many: all set, none set, and each group of them against the rest,
 * so that the work stays in proportion to the code.
 */
export function configurationsFor(file: SourceFile, directives: readonly Directive[]): Configuration[] {
  const options = new Map<string, number>();
  const note: Configuration = (option) => options.set(option, options.get(option) ?? options.size).size > 0;
  for (const directive of directives) {
    if (opensConditional(directive) || startsOtherArm(directive)) isMet(file, directive, note);
  }
  const indexOf = (option: string): number => options.get(option) ?? 0;
  if (options.size <= MAX_OPTIONS_TRIED_IN_FULL) {
    return Array.from(
      { length: 2 ** options.size },
      (_, bits) => (option) => !((bits >> indexOf(option)) & 1),
    );
  }
  const groups = Array.from({ length: Math.min(options.size, MAX_GROUPS) + 1 }, (_, index) => index - 1);
  return groups.flatMap((group): Configuration[] => [
    (option) => indexOf(option) % MAX_GROUPS !== group,
    (option) => indexOf(option) % MAX_GROUPS === group,
  ]);
}

/** Asks about every option, even where the answer is settled, so that `configurationsFor` sees them all. */
function evaluate(condition: string, configuration: Configuration, depth: number): boolean {
  if (depth > MAX_NESTING) return configuration(condition);
  const valueOf = (part: string): boolean => evaluate(part, configuration, depth + 1);
  const alternatives = splitAt(condition, '||');
  if (alternatives.length > 1) return alternatives.map(valueOf).includes(true);
  const requirements = splitAt(condition, '&&');
  if (requirements.length > 1) return !requirements.map(valueOf).includes(false);

  if (condition.startsWith('!')) return !valueOf(condition.slice(1));
  if (condition.startsWith('(') && bracketedList(condition, 0)?.end === condition.length) {
    return valueOf(condition.slice(1, -1));
  }
  if (/^\d+$/.test(condition)) return Number(condition) !== 0;
  if (condition.includes('!=')) return !valueOf(condition.replace('!=', '=='));
  if (condition.includes('>=')) return !valueOf(condition.replace('>=', '<'));

  const option = DEFINED.exec(condition)?.[1] ?? condition;
  const opposite = OPPOSITES.find(([pattern]) => pattern.test(option));
  if (opposite) return !configuration(opposite[1]);
  return configuration(SYNONYMS.find(([pattern]) => pattern.test(option))?.[1] ?? option);
}

function splitAt(condition: string, operator: string): string[] {
  const parts: string[] = [];
  let start = 0;
  let depth = 0;
  for (let at = 0; at < condition.length; at++) {
    if (condition[at] === '(') depth++;
    else if (condition[at] === ')') depth--;
    else if (depth === 0 && at >= start && condition.startsWith(operator, at)) {
      parts.push(condition.slice(start, at));
      start = at + operator.length;
    }
  }
  return [...parts, condition.slice(start)];
}
