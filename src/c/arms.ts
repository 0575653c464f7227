import type { Arm, Conditional, Directive } from './directives.js';
import { wordsIn } from './lexical.js';
import { once } from './once.js';
import type { SourceFile } from './source-file.js';
import { countUpTo } from './text.js';

/** An `#if` arm, with the one that holds it. */
export interface NestedArm extends Arm {
  readonly conditional: Conditional;
  readonly outer: NestedArm | undefined;
}

/** The arms around an offset, the innermost first. */
export function armsAround(file: SourceFile, offset: number): NestedArm[] {
  const { arms, starts } = armsOf(file);
  const around: NestedArm[] = [];
  for (let arm = arms[countUpTo(starts, offset) - 1]; arm; arm = arm.outer)
    if (offset < arm.end) around.push(arm);
  return around;
}

export function conditionOf(file: SourceFile, { operandStart, end }: Directive): string {
  return file.code.slice(operandStart, end).trim();
}

/** The names in the conditions that decide on these arms. */
export function namesTestedBy(file: SourceFile, arms: readonly NestedArm[]): string[] {
  return arms.flatMap(({ conditional }) =>
    conditional.arms.flatMap(({ directive }) => wordsIn(conditionOf(file, directive))),
  );
}

/** Whether a definition at this offset holds only if nothing else has defined the name. */
export function isDefault(file: SourceFile, offset: number, name: string): boolean {
  const [arm] = armsAround(file, offset);
  return (
    arm !== undefined &&
    wordsIn(conditionOf(file, arm.directive))
      .filter((word) => word !== 'defined')
      .join() === name
  );
}

const armsOf = once((file: SourceFile) => {
  const flat = file
    .conditionalsIn({ start: 0, end: file.text.length })
    .flatMap((conditional) => conditional.arms.map((arm) => ({ ...arm, conditional })))
    .sort((one, other) => one.start - other.start);
  const arms: NestedArm[] = [];
  for (const arm of flat) {
    let outer = arms.at(-1);
    while (outer && outer.end <= arm.start) outer = outer.outer;
    arms.push({ ...arm, outer });
  }
  return { arms, starts: arms.map(({ start }) => start) };
});
