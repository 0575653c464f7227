import { once } from '../../c/once.js';
import type { Hunk, Patch } from './read-patches.js';

/** A line of some version of a file. Each is one object from the version that brings it to the one that drops it. */
export interface Line {
  readonly text: string;
  /** The patch that brought it. */
  readonly patch?: Patch;
}

export interface Applied {
  readonly lines: readonly Line[];
  /** How far the hunks were, in all, from where they said they would be. */
  readonly offset: number;
}

/**
 * Applies hunks, or takes them back. The `diff` library does this too, but gives only text, and here each line's
 * origin is wanted. Undefined where a hunk fits nowhere.
 */
export function applyHunks(
  lines: readonly Line[],
  hunks: readonly Hunk[],
  patch: Patch | 'reversed',
): Applied | undefined {
  const [dropped, brought] = patch === 'reversed' ? ['+', '-'] : ['-', '+'];
  const result: Line[] = [];
  let [at, shift, offset] = [0, 0, 0];
  const keepUpTo = (end: number): void => {
    for (const line of lines.slice(at, end)) result.push(line);
    at = end;
  };
  for (const hunk of hunks) {
    const rows = rowsOf(hunk);
    const expected = rows.filter((row) => row[0] !== brought).map((row) => gist(row.slice(1)));
    const stated = (patch === 'reversed' ? hunk.newStart : hunk.oldStart) - 1;
    const start = nearestMatch(lines, expected, stated + shift, at);
    if (start === undefined) return undefined;
    offset += Math.abs(start - stated - shift);
    shift = start - stated;
    keepUpTo(start);
    for (const row of rows) {
      if (row[0] === brought) result.push({ text: row.slice(1), ...(patch !== 'reversed' && { patch }) });
      else if (row[0] === dropped) at++;
      else keepUpTo(at + 1);
    }
  }
  keepUpTo(lines.length);
  return { lines: result, offset };
}

/** Without the remarks on a missing line end. */
export function rowsOf({ lines }: Hunk): string[] {
  return lines.filter((row) => !row.startsWith('\\')).map((row) => row.replace(/^(.)\uFEFF/, '$1'));
}

/** Mail changes the encoding and the space at the ends of lines. */
function gist(text: string): string {
  return text.replace(/[^\t -~]+/g, '').trimEnd();
}

const gistOf = once(({ text }: Line) => gist(text));

function nearestMatch(
  lines: readonly Line[],
  expected: readonly string[],
  wanted: number,
  first: number,
): number | undefined {
  const last = lines.length - expected.length;
  const matches = (start: number): boolean =>
    start >= first &&
    start <= last &&
    expected.every((text, step) => gistOf(lines[start + step] as Line) === text);
  // A hunk without context fits anywhere, so it is held to its place.
  if (expected.length === 0) return matches(wanted) ? wanted : undefined;
  const centre = Math.max(first, Math.min(wanted, last));
  for (let distance = 0; centre - distance >= first || centre + distance <= last; distance++) {
    if (matches(centre + distance)) return centre + distance;
    if (matches(centre - distance)) return centre - distance;
  }
  return undefined;
}
