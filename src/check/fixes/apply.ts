import { countUpTo, SourceText, type Splice } from '../../c/text.js';
import { decode, encode } from '../files/encoding.js';
import type { Finding, LineEdit } from '../findings/finding.js';
import { applySplices, toLineEdits } from './splices.js';
import { TakenSplices } from './taken-splices.js';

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
  return findings.filter(({ fix, spanningFix, rule, severity }) => {
    const isWanted = rules.length > 0 ? rules.includes(rule) : severity !== 'notice';
    return isWanted && (all ? Boolean(fix ?? spanningFix) : fix?.safety === 'safe');
  });
}

/** @param findings Of this file, as it was checked. Of two fixes that overlap, the earlier in the list wins. */
export function applyFixes(bytes: Uint8Array, findings: readonly Finding[]): FixedFile {
  const { splices, applied, conflicting } = compatibleFixes(findings);
  return { bytes: withSplices(bytes, splices), applied, conflicting };
}

/** The splices are sorted and do not overlap. */
export function withSplices(bytes: Uint8Array, splices: readonly Splice[]): Uint8Array {
  const decoded = decode(bytes);
  return encode({ ...decoded, text: applySplices(new SourceText('', decoded.text), splices) });
}

/**
 * One group for the fixes that share a line, so that the groups can be applied in any order and give what
 * `applyFixes` gives. A finding with no fix, or one that `applyFixes` calls conflicting, is in no group.
 */
export function mergeFixes(bytes: Uint8Array, findings: readonly Finding[]): FixGroup[] {
  const { splices, applied } = compatibleFixes(findings);
  const edits = toLineEdits(new SourceText('', decode(bytes).text), splices);
  const starts = edits.map(({ line }) => line);
  const indexesOf = ({ fix }: Finding): number[] =>
    fix?.edits.map(({ line }) => countUpTo(starts, line) - 1) ?? [];

  // Edits that one fix spans belong together; each points towards the first of its group.
  const parents = edits.map((_, index) => index);
  const firstOf = (index: number): number => {
    let first = index;
    while (parents[first] !== first) first = parents[first] ?? first;
    return (parents[index] = first);
  };
  for (const finding of applied) {
    const firsts = indexesOf(finding).map(firstOf);
    const first = firsts.reduce((one, other) => Math.min(one, other));
    for (const other of firsts) parents[other] = first;
  }

  const groups = new Map<number, FixGroup>();
  edits.forEach((edit, index) => {
    if (firstOf(index) === index) groups.set(index, { findings: [], edits: [] });
    groups.get(firstOf(index))?.edits.push(edit);
  });
  for (const finding of applied) groups.get(firstOf(indexesOf(finding)[0] ?? 0))?.findings.push(finding);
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
