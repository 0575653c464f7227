import { Scratch } from './scratch.js';
import type { Span } from './text.js';

export interface Masked {
  /**
   * The text at the same offsets, in ASCII, with spaces in place of comments, the insides of literals and
   * escaped line ends. A directive is therefore always one line. Valid until the next file is masked.
   */
  readonly bytes: Buffer;
  readonly comments: Span[];
  /** Where each directive's `#` stands. */
  readonly directiveStarts: number[];
}

const SPACE = 32;
const NEWLINE = 10;
const BACKSLASH = 92;
const LINE_COMMENT = /(?:[^\\\r\n]+|\\\r?\n|\\|\r(?!\n))*/y;
const ESCAPED_LINE_END = /\\[ \t]*\r?\n/y;

const scratch = new Scratch();

export function mask(text: string): Masked {
  const bytes = scratch.take(text.length);
  bytes.write(text.replace(/[\u0080-\uffff]/g, '$'), 'latin1');
  const comments: Span[] = [];
  const directiveStarts: number[] = [];
  const landmarks = /\/[*/]|["'#\\]/g;

  while (landmarks.test(text)) {
    const last = landmarks.lastIndex - 1;
    const landmark = text[last];
    if (landmark === '*' || landmark === '/') {
      const comment = { start: last - 1, end: commentEnd(text, last) };
      comments.push(comment);
      landmarks.lastIndex = blank(bytes, comment.start, comment.end);
    } else if (landmark === '#') {
      if (startsLine(bytes, last)) directiveStarts.push(last);
    } else if (landmark === '\\') {
      ESCAPED_LINE_END.lastIndex = last;
      if (ESCAPED_LINE_END.test(text)) blank(bytes, last, ESCAPED_LINE_END.lastIndex);
    } else {
      const close = closingQuote(bytes, last);
      // A lone apostrophe is prose, in `#error` or under `#if 0`.
      if (close < 0) bytes[last] = SPACE;
      else landmarks.lastIndex = blank(bytes, last + 1, close) + 1;
    }
  }
  return { bytes, comments, directiveStarts };
}

/** A loop, because most spans are too short to pay for a call of `Buffer.fill`. */
export function blank(bytes: Uint8Array, start: number, end: number): number {
  for (let at = start; at < end; at++) bytes[at] = SPACE;
  return end;
}

function commentEnd(text: string, second: number): number {
  if (text[second] === '*') {
    const close = text.indexOf('*/', second + 1);
    return close < 0 ? text.length : close + 2;
  }
  LINE_COMMENT.lastIndex = second;
  LINE_COMMENT.test(text);
  return LINE_COMMENT.lastIndex;
}

function closingQuote(bytes: Buffer, open: number): number {
  for (let at = open + 1; at < bytes.length && bytes[at] !== NEWLINE; at++) {
    if (bytes[at] === bytes[open]) return at;
    if (bytes[at] === BACKSLASH) at += bytes[at + 1] === 13 ? 2 : 1;
  }
  return -1;
}

function startsLine(bytes: Buffer, offset: number): boolean {
  let at = offset - 1;
  while (at >= 0 && bytes[at] !== NEWLINE && (bytes[at] ?? 0) <= SPACE) at--;
  return at < 0 || bytes[at] === NEWLINE;
}
