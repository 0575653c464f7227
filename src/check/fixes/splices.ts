import { linesOfSpan } from '../../analysis/change.js';
import type { SourceText, Splice } from '../../c/text.js';
import { splitLines } from '../change/line-diff.js';
import type { LineEdit } from '../findings/finding.js';

/** By position; an insertion comes before a replacement that starts at the same place. */
export function sortSplices(splices: readonly Splice[]): Splice[] {
  return splices.toSorted((one, other) => one.start - other.start || one.end - other.end);
}

/** The splices are sorted and do not overlap. */
export function applySplices(source: SourceText, splices: readonly Splice[]): string {
  const pieces: string[] = [];
  let at = 0;
  for (const splice of splices) {
    pieces.push(source.text.slice(at, splice.start), insertedText(source, splice));
    at = splice.end;
  }
  return pieces.join('') + source.text.slice(at);
}

/** New lines end as the line that they are spliced into does. */
export function insertedText(source: SourceText, { start, text }: Splice): string {
  if (!text.includes('\n')) return text;
  const next = source.text.indexOf('\n', start);
  const isCrlf = source.text[(next < 0 ? source.text.lastIndexOf('\n') : next) - 1] === '\r';
  return text.replace(/\r?\n/g, isCrlf ? '\r\n' : '\n');
}

/** The same change as whole lines, an edit for each run of splices that share lines. */
export function toLineEdits(source: SourceText, splices: readonly Splice[]): LineEdit[] {
  const edits: LineEdit[] = [];
  let index = 0;
  for (let first = splices[0]; first; first = splices[index]) {
    const { line } = linesOfSpan(source, first);
    let endLine = line;
    let at = source.lineSpan(line).start;
    let text = '';
    for (;;) {
      const splice = splices[index];
      const lines = splice && linesOfSpan(source, splice);
      if (splice && lines && lines.line <= endLine) {
        text += source.text.slice(at, splice.start) + splice.text;
        at = splice.end;
        endLine = Math.max(endLine, lines.endLine);
        index++;
        continue;
      }
      const nextLineStart = source.lineSpan(endLine + 1).start;
      text += source.text.slice(at, nextLineStart);
      at = nextLineStart;
      if (text === '' || text.endsWith('\n') || at === source.text.length) break;
      // The line end is gone, so the next line has joined this one.
      endLine++;
    }
    edits.push({ line, endLine, lines: splitLines(text) });
  }
  return edits;
}
