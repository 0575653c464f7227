import { diffArrays } from 'diff';

/** Old lines `[oldStart, oldEnd)` became new lines `[newStart, newEnd)`, counted from 0. */
export interface Replacement {
  readonly oldStart: number;
  readonly oldEnd: number;
  readonly newStart: number;
  readonly newEnd: number;
}

/** The search is quadratic in this. Past it, the whole stretch between the first and last change counts. */
const MAX_MOVED_LINES = 3000;

export function diffLines(oldLines: readonly string[], newLines: readonly string[]): Replacement[] {
  const replacements: Replacement[] = [];
  let [oldStart, newStart] = [0, 0];
  const keep = (oldEnd: number, newEnd: number): void => {
    if (oldEnd > oldStart || newEnd > newStart) replacements.push({ oldStart, oldEnd, newStart, newEnd });
    [oldStart, newStart] = [oldEnd + 1, newEnd + 1];
  };

  let [oldEnd, newEnd] = [oldLines.length, newLines.length];
  while (oldStart < oldEnd && newStart < newEnd && oldLines[oldStart] === newLines[newStart]) {
    oldStart = ++newStart;
  }
  while (oldStart < oldEnd && newStart < newEnd && oldLines[oldEnd - 1] === newLines[newEnd - 1]) {
    oldEnd--;
    newEnd--;
  }
  const offset = oldStart;
  for (const [oldAt, newAt] of commonLines(oldLines.slice(offset, oldEnd), newLines.slice(offset, newEnd))) {
    keep(offset + oldAt, offset + newAt);
  }
  keep(oldEnd, newEnd);
  return replacements;
}

function* commonLines(oldLines: readonly string[], newLines: readonly string[]): Generator<[number, number]> {
  // Like git, leave out the lines that only one side has: what remains differs little, however large the change.
  const oldShared = sharedLines(oldLines, newLines);
  const newShared = sharedLines(newLines, oldLines);
  if (oldShared.length === 0) return;
  const parts = diffArrays(oldShared, newShared, {
    comparator: (oldAt, newAt) => oldLines[oldAt] === newLines[newAt],
    maxEditLength: MAX_MOVED_LINES,
  });
  let [oldAt, newAt] = [0, 0];
  for (const { added, removed, count } of parts ?? []) {
    for (let step = 0; step < count && !added && !removed; step++) {
      yield [oldShared[oldAt + step] ?? 0, newShared[newAt + step] ?? 0];
    }
    if (!added) oldAt += count;
    if (!removed) newAt += count;
  }
}

function sharedLines(lines: readonly string[], otherLines: readonly string[]): number[] {
  const others = new Set(otherLines);
  return lines.flatMap((line, index) => (others.has(line) ? index : []));
}

/** The lines without their ends, be they LF or CRLF. */
export function splitLines(text: string): string[] {
  const lines = text.split(/\r?\n/);
  if (lines.at(-1) === '') lines.pop();
  return lines;
}
