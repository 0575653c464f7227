import type { SourceText, Span } from './text.js';

const TAB_WIDTH = 8;

/** The longest line that checkpatch accepts. */
export const MAX_WIDTH = 100;

/** The column that is reached after `text`, counted from 0. */
export function widthOf(text: string, from = 0): number {
  let column = from;
  for (const char of text) column += char === '\t' ? TAB_WIDTH - (column % TAB_WIDTH) : 1;
  return column;
}

/** The text of the offset's line up to the offset. */
export function textBefore(file: SourceText, offset: number): string {
  return file.text.slice(file.lineSpan(file.lineOf(offset)).start, offset);
}

/** The white space that starts the offset's line. */
export function indentationAt(file: SourceText, offset: number): string {
  return /^[ \t]*/.exec(file.slice(file.lineSpan(file.lineOf(offset))))?.[0] ?? '';
}

/** White space up to a column: tabs and then spaces, or spaces alone where `model` is indented so. */
export function padTo(column: number, model: string): string {
  if (model.startsWith(' ') && !model.includes('\t')) return ' '.repeat(column);
  return '\t'.repeat(Math.floor(column / TAB_WIDTH)) + ' '.repeat(column % TAB_WIDTH);
}

/** Whether nothing but a comment shares its lines. */
export function hasOwnLines(file: SourceText, span: Span): boolean {
  const before = textBefore(file, span.start);
  const after = file.text.slice(span.end, lineEndAfter(file, span));
  return before.trim() === '' && /^\s*(?:\/\*(?:(?!\*\/).)*\*\/\s*|\/\/.*[^\\])?$/.test(after);
}

export function lineEndAfter(file: SourceText, { end }: Span): number {
  return file.lineSpan(file.lineOf(end - 1)).end;
}

/** One more level of indentation, in the manner of the given one. */
export function indentedFurther(indentation: string): string {
  return indentation + (/^ +$/.test(indentation) ? ' '.repeat(Math.min(indentation.length, 4)) : '\t');
}
