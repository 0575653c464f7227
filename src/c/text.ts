/** Offsets into a text; `end` is excluded. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** Replaces a span with new text, whose line ends are a bare `\n` whatever the file uses. */
export interface Splice extends Span {
  readonly text: string;
}

/** A decoded file, with the arithmetic between offsets and lines. Lines count from 1. */
export class SourceText {
  #lineStarts: number[] | undefined;

  constructor(
    readonly path: string,
    readonly text: string,
  ) {}

  get lineCount(): number {
    return this.lineStarts.length - (this.text.endsWith('\n') ? 1 : 0);
  }

  lineOf(offset: number): number {
    return Math.max(1, countUpTo(this.lineStarts, offset));
  }

  /** The line without its line end. */
  lineSpan(line: number): Span {
    const start = this.lineStarts[line - 1] ?? this.text.length;
    const next = this.lineStarts[line];
    if (next === undefined) return { start, end: this.text.length };
    return { start, end: next - (next - 2 >= start && this.text[next - 2] === '\r' ? 2 : 1) };
  }

  slice(span: Span): string {
    return this.text.slice(span.start, span.end);
  }

  private get lineStarts(): number[] {
    if (this.#lineStarts) return this.#lineStarts;
    const starts = [0];
    for (let at = this.text.indexOf('\n'); at >= 0; at = this.text.indexOf('\n', at + 1)) starts.push(at + 1);
    return (this.#lineStarts = starts);
  }
}

/** How many of the sorted numbers are at most `limit`. */
export function countUpTo(sorted: readonly number[], limit: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((sorted[middle] ?? Infinity) <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function startOfLine(text: string, offset: number): number {
  return offset === 0 ? 0 : text.lastIndexOf('\n', offset - 1) + 1;
}

/** Before the line end. */
export function endOfLine(text: string, offset: number): number {
  const newline = text.indexOf('\n', offset);
  if (newline < 0) return text.length;
  return newline > offset && text[newline - 1] === '\r' ? newline - 1 : newline;
}

export function startOfNextLine(text: string, offset: number): number {
  return text.indexOf('\n', offset) + 1 || text.length;
}

/** From this length on, Node keeps a string from Latin-1 bytes outside the heap, where it is slow to be freed. */
const EXTERNAL_LENGTH = 1_000_000;

export function fromAscii(bytes: Buffer): string {
  return bytes.toString(bytes.length < EXTERNAL_LENGTH ? 'latin1' : 'utf8');
}

/** V8 makes a slice point into its text, which then stays in memory for as long as the slice does. */
export function copyOf(slice: string): string {
  return ` ${slice}`.slice(1);
}
