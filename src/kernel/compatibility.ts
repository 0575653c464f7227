/** Code that serves other builds on purpose: the shims and version checks of out-of-tree drivers. */
import { definitionsOf } from '../c/definitions.js';
import type { Arm, Conditional } from '../c/directives.js';
import { outermost, spanAt } from '../c/lexical.js';
import type { SourceFile } from '../c/source-file.js';
import type { Span } from '../c/text.js';

const TESTS_THE_KERNEL = /VERSION|RELEASE|\bHAVE_|\bNEED_|_PRESENT\b/;

/**
 * Tells whether an offset lies in what stands in for `name` on kernels without it: a definition of that
 * name, an `#if` that asks for it, or a version check whose other arm uses it.
 */
export function fallbacksFor(file: SourceFile, name: string): (offset: number) => boolean {
  const asksForName = (word: string): boolean =>
    !word.startsWith('CONFIG_') && `_${word}`.toLowerCase().endsWith(`_${name}`.toLowerCase());
  const arms = armsWhere(file, (arm, conditional) => {
    const condition = conditionOf(file, conditional);
    const uses = (one: Arm): boolean => file.codeOf(one).includes(name);
    if (condition.match(/\w+/g)?.some(asksForName)) return !uses(arm);
    return TESTS_THE_KERNEL.test(condition) && !uses(arm) && conditional.arms.some(uses);
  });
  const definitions = definitionsOf(file, name);
  return (offset) => spanAt(arms, offset) !== undefined || spanAt(definitions, offset) !== undefined;
}

/** Tells whether an offset is compiled only where `__KERNEL__` is not defined. */
export function userSpaceArms(file: SourceFile): (offset: number) => boolean {
  if (!file.text.includes('__KERNEL__')) return () => false;
  const arms = armsWhere(file, (arm, conditional) => {
    const test = /^#\s*if(n?)(?:def\s+|\s+(!?)\s*defined[\s(]+)__KERNEL__[\s)]*$/.exec(
      conditionOf(file, conditional),
    );
    return test !== null && Boolean(test[1] || test[2]) === (arm === conditional.arms[0]);
  });
  return (offset) => spanAt(arms, offset) !== undefined;
}

function conditionOf(file: SourceFile, { start }: Conditional): string {
  const directive = file.directiveAt(start);
  return directive ? file.codeOf(directive) : '';
}

function armsWhere(file: SourceFile, test: (arm: Arm, conditional: Conditional) => boolean): Span[] {
  const conditionals = file.conditionalsIn({ start: 0, end: file.text.length });
  return outermost(conditionals.flatMap((one) => one.arms.filter((arm) => test(arm, one))));
}
