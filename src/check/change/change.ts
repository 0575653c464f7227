import type { Change, Deletion, LineRange } from '../../analysis/change.js';
import { decode } from '../files/encoding.js';
import { diffLines, splitLines } from './line-diff.js';

export const WHOLE_FILE: Change = { isNew: true, added: 'all', deletions: [] };

export const UNTOUCHED: Change = { isNew: false, added: [], deletions: [] };

const HUNK_HEADER = /^@@ -\d+(?:,\d+)? \+(\d+)(?:,(\d+))? @@/;

/** @param patch The hunks of one file, as in GitHub's `patch` field. Anything before the first is passed over. */
export function changeFromPatch(patch: string, isNew: boolean): Change {
  if (isNew) return WHOLE_FILE;
  const added: { line: number; endLine: number }[] = [];
  const deletions: { afterLine: number; lines: string[] }[] = [];
  let next: number | undefined;
  for (const row of patch.split('\n')) {
    const hunk = parseHunkHeader(row);
    if (hunk) next = hunk.line;
    else if (next === undefined || row.startsWith('\\')) continue;
    else if (row.startsWith('-')) {
      if (deletions.at(-1)?.afterLine !== next - 1) deletions.push({ afterLine: next - 1, lines: [] });
      deletions.at(-1)?.lines.push(row.slice(1).replace(/^\uFEFF|\r$/g, ''));
    } else {
      const last = added.at(-1);
      if (row.startsWith('+') && last?.endLine === next - 1) last.endLine = next;
      else if (row.startsWith('+')) added.push({ line: next, endLine: next });
      next++;
    }
  }
  return { isNew, added, deletions };
}

/** The lines of the new version that the patch shows, context included. */
export function hunksOf(patch: string): LineRange[] {
  return patch
    .split('\n')
    .flatMap((row) => parseHunkHeader(row) ?? [])
    .filter(({ line, endLine }) => endLine >= line);
}

function parseHunkHeader(row: string): LineRange | undefined {
  const match = HUNK_HEADER.exec(row);
  if (!match) return undefined;
  const count = Number(match[2] ?? 1);
  // A hunk with no new lines names the line before it.
  const line = Number(match[1]) + (count === 0 ? 1 : 0);
  return { line, endLine: line + count - 1 };
}

/** For a file that comes without a patch. A line whose end alone changed is not touched. */
export function changeBetween(oldBytes: Uint8Array, newBytes: Uint8Array): Change {
  return changeOfLines(linesOf(oldBytes), linesOf(newBytes));
}

/** The change from the same base, once the file has been edited further. */
export function changeAfterEdit(change: Change, before: Uint8Array, after: Uint8Array): Change {
  if (change.added === 'all') return change;
  const deleted = new Map(change.deletions.map(({ afterLine, lines }) => [afterLine, lines]));
  const lines = linesOf(before);
  const isAdded = new Uint8Array(lines.length);
  for (const { line, endLine } of change.added) isAdded.fill(1, line - 1, endLine);
  const kept = lines.flatMap((line, index) => [
    ...(isAdded[index] ? [] : [line]),
    ...(deleted.get(index + 1) ?? []),
  ]);
  return changeOfLines([...(deleted.get(0) ?? []), ...kept], linesOf(after));
}

function linesOf(bytes: Uint8Array): string[] {
  return splitLines(decode(bytes).text);
}

function changeOfLines(oldLines: readonly string[], newLines: readonly string[]): Change {
  const added: LineRange[] = [];
  const deletions: Deletion[] = [];
  for (const { oldStart, oldEnd, newStart, newEnd } of diffLines(oldLines, newLines)) {
    if (newEnd > newStart) added.push({ line: newStart + 1, endLine: newEnd });
    if (oldEnd > oldStart) deletions.push({ afterLine: newStart, lines: oldLines.slice(oldStart, oldEnd) });
  }
  return { isNew: false, added, deletions };
}

export function addedPaths(files: readonly { path: string; change: Change }[]): Set<string> {
  return new Set(files.flatMap(({ path, change }) => (change.isNew ? path : [])));
}
