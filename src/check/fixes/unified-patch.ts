import { Buffer } from 'node:buffer';
import { diffLines, type Replacement } from '../change/line-diff.js';
import { asBuffer } from '../files/encoding.js';

const CONTEXT_LINES = 3;

/** A patch that `git apply` accepts, with the file's own bytes and line ends. Empty where nothing changed. */
export function unifiedPatch(path: string, before: Uint8Array, after: Uint8Array): Uint8Array {
  const [oldLines, newLines] = [rawLines(before), rawLines(after)];
  const hunks = groupIntoHunks(diffLines(oldLines, newLines));
  if (hunks.length === 0) return Buffer.alloc(0);
  const [oldName, newName] = [quotePath(`a/${path}`), quotePath(`b/${path}`)];
  // The tab tells `patch` where a name with spaces ends.
  const tab = path.includes(' ') ? '\t' : '';
  const header = `diff --git ${oldName} ${newName}\n--- ${oldName}${tab}\n+++ ${newName}${tab}\n`;
  const body = hunks.map((hunk) => formatHunk(hunk, oldLines, newLines)).join('');
  return Buffer.concat([Buffer.from(header), Buffer.from(body, 'latin1')]);
}

/** A character for each byte, and each line with its end. */
function rawLines(bytes: Uint8Array): string[] {
  return (
    asBuffer(bytes)
      .toString('latin1')
      .match(/[^\n]*\n|[^\n]+/g) ?? []
  );
}

function groupIntoHunks(replacements: readonly Replacement[]): Replacement[][] {
  const hunks: Replacement[][] = [];
  let previousEnd = -Infinity;
  for (const replacement of replacements) {
    if (replacement.oldStart - previousEnd > 2 * CONTEXT_LINES) hunks.push([]);
    hunks.at(-1)?.push(replacement);
    previousEnd = replacement.oldEnd;
  }
  return hunks;
}

function formatHunk(hunk: readonly Replacement[], oldLines: string[], newLines: string[]): string {
  const [first, last] = [hunk[0], hunk.at(-1)];
  if (!first || !last) return '';
  const leading = Math.min(CONTEXT_LINES, first.oldStart);
  const trailing = Math.min(CONTEXT_LINES, oldLines.length - last.oldEnd);
  const range = (start: number, end: number): string => {
    const count = end + trailing - (start - leading);
    return `${start - leading + (count > 0 ? 1 : 0)},${count}`;
  };

  let text = `@@ -${range(first.oldStart, last.oldEnd)} +${range(first.newStart, last.newEnd)} @@\n`;
  let at = first.oldStart - leading;
  for (const { oldStart, oldEnd, newStart, newEnd } of hunk) {
    text += rows(' ', oldLines.slice(at, oldStart));
    text += rows('-', oldLines.slice(oldStart, oldEnd)) + rows('+', newLines.slice(newStart, newEnd));
    at = oldEnd;
  }
  return text + rows(' ', oldLines.slice(at, at + trailing));
}

function rows(sign: string, lines: readonly string[]): string {
  return lines
    .map((line) => sign + line + (line.endsWith('\n') ? '' : '\n\\ No newline at end of file\n'))
    .join('');
}

/** As git quotes it with `core.quotePath` off. */
function quotePath(path: string): string {
  const escaped = path.replace(/["\\]|[^ -~\u0080-\uffff]/g, (character) =>
    /["\\]/.test(character) ? `\\${character}` : `\\${character.charCodeAt(0).toString(8).padStart(3, '0')}`,
  );
  return escaped === path ? path : `"${escaped}"`;
}
