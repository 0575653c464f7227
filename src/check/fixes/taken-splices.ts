import { countUpTo, type Splice } from '../../c/text.js';
import { sortSplices } from './splices.js';

/** The splices of the fixes that have been chosen for one file. */
export class TakenSplices {
  readonly sorted: Splice[] = [];
  /** `start + end` of each: splices that do not overlap are in the order of their middles. */
  readonly #middles: number[] = [];

  canTake(splices: readonly Splice[]): boolean {
    return !this.fresh(splices).some((splice) =>
      this.neighbours(splice).some((other) => overlap(splice, other)),
    );
  }

  /** Takes all of a fix's splices, or none. */
  take(splices: readonly Splice[]): boolean {
    if (!this.canTake(splices)) return false;
    for (const splice of sortSplices(this.fresh(splices))) {
      const index = countUpTo(this.#middles, splice.start + splice.end);
      this.sorted.splice(index, 0, splice);
      this.#middles.splice(index, 0, splice.start + splice.end);
    }
    return true;
  }

  private fresh(splices: readonly Splice[]): Splice[] {
    return splices.filter((splice) => !this.neighbours(splice).some((other) => isShared(splice, other)));
  }

  private neighbours({ start, end }: Splice): Splice[] {
    const index = countUpTo(this.#middles, start + end);
    return this.sorted.slice(Math.max(0, index - 1), index + 1);
  }
}

/** Two fixes may both want one new `#include` line. Two that each insert a `)` need both. */
function isShared(one: Splice, other: Splice): boolean {
  const isSame = one.start === other.start && one.end === other.end && one.text === other.text;
  return isSame && (one.end > one.start || one.text.includes('\n'));
}

/** Two insertions at one place overlap too, since their order is anyone's guess. */
function overlap(one: Splice, other: Splice): boolean {
  return (
    (one.start < other.end && other.start < one.end) || (one.start === other.start && one.end === other.end)
  );
}
