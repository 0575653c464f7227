/** What a series of patches does to each file, whether the tree has all of them, some or none. */

import type { Change, Deletion, LineRange } from '../../analysis/change.js';
import { WHOLE_FILE } from '../../check/change/change.js';
import { applyHunks, type Applied, type Line } from './apply-hunks.js';
import type { Hunk, Patch } from './read-patches.js';

/** What one patch does to one file. The paths are from the root, and undefined where there is no file. */
export interface Step {
  readonly patch: Patch;
  readonly from: string | undefined;
  readonly to: string | undefined;
  readonly isCopy: boolean;
  readonly hunks: readonly Hunk[];
}

export interface Versions {
  readonly steps: readonly Step[];
  readonly before: readonly Line[];
  readonly after: readonly Line[];
}

export type ReadLines = (path: string) => readonly Line[] | undefined;

/** The steps of each file in order, through its renames. */
export function chainsOf(steps: readonly Step[]): Step[][] {
  const chains: Step[][] = [];
  const byLastPath = new Map<string | undefined, Step[]>();
  for (const step of steps) {
    const known = step.from === undefined || step.isCopy ? undefined : byLastPath.get(step.from);
    if (known) byLastPath.delete(step.from);
    const chain = known ?? [];
    if (!known) chains.push(chain);
    chain.push(step);
    byLastPath.set(step.to, chain);
  }
  return chains;
}

/** Undefined where the file on disk is none of the versions that the steps pass through. */
export function versionsOf(steps: readonly Step[], read: ReadLines): Versions | undefined {
  let best: { before: readonly Line[]; after: readonly Line[]; misfit: number } | undefined;
  const paths = [steps[0]?.from, ...steps.map(({ to }) => to)];
  for (const [appliedCount, path] of paths.entries()) {
    // A patch that creates or deletes a file holds all of it.
    const onDisk = path === undefined ? [] : read(path);
    const before = onDisk && run(onDisk, steps.slice(0, appliedCount).reverse(), true);
    const after = before && run(before.lines, steps, false);
    if (!before || !after || (paths[0] === undefined && before.lines.length > 0)) continue;
    // Where both fit as well, as lines added at the end do, the version that matches more lines is the one.
    const misfit = before.offset + after.offset + 1 / (2 + matchedLines(steps, appliedCount));
    if (!best || misfit < best.misfit) best = { before: before.lines, after: after.lines, misfit };
  }
  return best && { steps, before: best.before, after: best.after };
}

function matchedLines(steps: readonly Step[], appliedCount: number): number {
  const counts = steps.flatMap(({ hunks }, at) =>
    hunks.map((hunk) => (at < appliedCount ? hunk.newLines : hunk.oldLines)),
  );
  return counts.reduce((sum, count) => sum + count, 0);
}

function run(lines: readonly Line[], steps: readonly Step[], isReversed: boolean): Applied | undefined {
  let state: Applied = { lines, offset: 0 };
  for (const { hunks, patch } of steps) {
    const next = applyHunks(state.lines, hunks, isReversed ? 'reversed' : patch);
    if (!next) return undefined;
    state = { lines: next.lines, offset: state.offset + next.offset };
  }
  return state;
}

/** The whole series as one change, as `--diff` would see it. A copy is a new file. */
export function changeOf({ steps: [first], before, after }: Versions): Change {
  if (first?.from === undefined || first.isCopy) return WHOLE_FILE;
  const added: LineRange[] = [];
  const deletions: Deletion[] = [];
  let [oldAt, newAt] = [0, 0];
  const kept = new Set(after);
  while (oldAt < before.length || newAt < after.length) {
    const [oldStart, newStart] = [oldAt, newAt];
    while (oldAt < before.length && !kept.has(before[oldAt] as Line)) oldAt++;
    while (after[newAt]?.patch) newAt++;
    if (oldAt > oldStart)
      deletions.push({ afterLine: newStart, lines: before.slice(oldStart, oldAt).map(({ text }) => text) });
    if (newAt > newStart) added.push({ line: newStart + 1, endLine: newAt });
    [oldAt, newAt] = [oldAt + 1, newAt + 1];
  }
  return { isNew: false, added, deletions };
}
