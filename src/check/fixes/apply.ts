import { countUpTo, SourceText, type Splice } from '../../c/text.js';
import { decode, encode } from '../files/encoding.js';
import type { Finding, LineEdit } from '../findings/finding.js';
import { applySplices, sortSplices, toLineEdits } from './splices.js';

export interface FixSelection {
  /** The `review` fixes too. */
  readonly all: boolean;
  /** Only these rules; every rule where empty. */
  readonly rules: readonly string[];
}

export interface FixedFile {
  readonly bytes: Uint8Array;
  readonly applied: Finding[];
  /** Their fixes overlap an applied one. Checking the new bytes shows whether they are still needed. */
  readonly conflicting: Finding[];
}

export interface FixGroup {
  readonly findings: Finding[];
  readonly edits: LineEdit[];
}

/** The findings that `/allocfix [all] [RULE…]` fixes. A notice is fixed only when its rule is named. */
export function selectFixes(findings: readonly Finding[], { all, rules }: FixSelection): Finding[] {
  return findings.filter(({ fix, rule, severity }) => {
    const isWanted = rules.length > 0 ? rules.includes(rule) : severity !== 'notice';
    return isWanted && fix !== null && (all || fix.safety === 'safe');
  });
}

/** @param findings Of this file, as it was checked. Of two fixes that overlap, the earlier in the list wins. */
export function applyFixes(bytes: Uint8Array, findings: readonly Finding[]): FixedFile {
  const { splices, applied, conflicting } = compatibleFixes(findings);
  const decoded = decode(bytes);
  const text = applySplices(new SourceText('', decoded.text), splices);
  return { bytes: encode({ ...decoded, text }), applied, conflicting };
}

/**
 * One group for the fixes that share a line, so that the groups can be applied in any order and give what
 * `applyFixes` gives. A finding with no fix, or one that `applyFixes` calls conflicting, is in no group.
 */
export function mergeFixes(bytes: Uint8Array, findings: readonly Finding[]): FixGroup[] {
  const { splices, applied } = compatibleFixes(findings);
  const edits = toLineEdits(new SourceText('', decode(bytes).text), splices);
  const starts = edits.map(({ line }) => line);
  const editsOf = ({ fix }: Finding): number[] =>
    fix?.edits.map(({ line }) => countUpTo(starts, line) - 1) ?? [];

  // Edits that one fix spans belong together; each points towards the first of its group.
  const parents = edits.map((_, index) => index);
  const firstOf = (index: number): number => {
    let first = index;
    while (parents[first] !== first) first = parents[first] ?? first;
    return (parents[index] = first);
  };
  for (const finding of applied) {
    const firsts = editsOf(finding).map(firstOf);
    const first = firsts.reduce((one, other) => Math.min(one, other));
    for (const other of firsts) parents[other] = first;
  }

  const groups = new Map<number, FixGroup>();
  edits.forEach((edit, index) => {
    if (firstOf(index) === index) groups.set(index, { findings: [], edits: [] });
    groups.get(firstOf(index))?.edits.push(edit);
  });
  for (const finding of applied) groups.get(firstOf(editsOf(finding)[0] ?? 0))?.findings.push(finding);
  return [...groups.values()];
}

function compatibleFixes(findings: readonly Finding[]): Omit<FixedFile, 'bytes'> & { splices: Splice[] } {
  const taken = new TakenSplices();
  const applied: Finding[] = [];
  const conflicting: Finding[] = [];
  for (const finding of findings) {
    if (finding.fix) (taken.take(finding.fix.splices) ? applied : conflicting).push(finding);
  }
  return { splices: taken.sorted, applied, conflicting };
}

class TakenSplices {
  readonly sorted: Splice[] = [];
  /** `start + end` of each: splices that do not overlap are in the order of their middles. */
  readonly #middles: number[] = [];

  /** Takes all of a fix's splices, or none. */
  take(splices: readonly Splice[]): boolean {
    const fresh = splices.filter(
      (splice) => !this.neighbours(splice).some((other) => isShared(splice, other)),
    );
    if (fresh.some((splice) => this.neighbours(splice).some((other) => overlap(splice, other)))) return false;
    for (const splice of sortSplices(fresh)) {
      const index = countUpTo(this.#middles, splice.start + splice.end);
      this.sorted.splice(index, 0, splice);
      this.#middles.splice(index, 0, splice.start + splice.end);
    }
    return true;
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
