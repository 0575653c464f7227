import { isWordCode } from './lexical.js';
import { scratch } from './scratch.js';
import { addWord, HASH_FACTOR, newWordFilter } from './word-filter.js';

/** All that one pass over a text learns of it. */
export interface Masked {
  /**
   * The text at the same offsets, in ASCII, with spaces in place of comments, the insides of literals and
   * escaped line ends. A directive is therefore always one line. Valid until the next file is read or masked.
   */
  readonly bytes: Buffer;
  /** The start and the end of each comment, in turn. */
  readonly commentBounds: readonly number[];
  /** Where each directive's `#` stands. */
  readonly directiveStarts: readonly number[];
  /** Where each round bracket, brace and semicolon stands. */
  readonly landmarks: Int32Array;
  /** A filter of the words outside comments and literals. */
  readonly words: Int32Array;
}

const NEWLINE = 10;
const RETURN = 13;
const SPACE = 32;
const HASH = 35;
const DOLLAR = 36;
const STAR = 42;
const SLASH = 47;
const BACKSLASH = 92;
const LINE_COMMENT = /(?:[^\\\r\n]+|\\\r?\n|\\|\r(?!\n))*/y;
const ESCAPED_LINE_END = /\\[ \t]*\r?\n/y;

const PLAIN = 0;
const LANDMARK = 1;
const IN_WORD = 2;
const SPECIAL = 3;
const CLASSES = Uint8Array.from({ length: 256 }, (_, char) => {
  if (isWordCode(char)) return IN_WORD;
  if (char > 127 || '/"\'#\\'.includes(String.fromCharCode(char))) return SPECIAL;
  return '(){};'.includes(String.fromCharCode(char)) ? LANDMARK : PLAIN;
});

/** A special character, so that the hot loop need not look out for the end. */
const ENDING = '#';

const KEPT_LANDMARKS = 64 * 1024;

const scanner = { landmarks: new Int32Array(KEPT_LANDMARKS), landmarkCount: 0 };

export function mask(text: string): Masked {
  const bytes = scratch(text.length + ENDING.length).subarray(0, text.length + ENDING.length);
  bytes.write(text.replace(/[\u0100-\uffff]/g, '$'), 'latin1');
  bytes.write(ENDING, text.length, 'latin1');
  const commentBounds: number[] = [];
  const directiveStarts: number[] = [];
  const words = newWordFilter(text.length);
  scanner.landmarkCount = 0;

  for (let at = passPlain(bytes, 0, words); at < text.length; at = passPlain(bytes, at, words)) {
    const char = bytes[at] ?? 0;
    if (CLASSES[char] !== SPECIAL) growLandmarks();
    else if (char === SLASH && (bytes[at + 1] === STAR || bytes[at + 1] === SLASH)) {
      const end = commentEnd(text, at);
      commentBounds.push(at, end);
      at = blank(bytes, at, end);
    } else {
      if (char === HASH) {
        if (startsLine(bytes, at)) directiveStarts.push(at);
      } else if (char === BACKSLASH) {
        ESCAPED_LINE_END.lastIndex = at;
        if (ESCAPED_LINE_END.test(text)) blank(bytes, at, ESCAPED_LINE_END.lastIndex);
      } else if (char > 127) bytes[at] = DOLLAR;
      else if (char !== SLASH) {
        const close = closingQuote(bytes, at);
        // A lone apostrophe is prose, in `#error` or under `#if 0`.
        if (close < 0) bytes[at] = SPACE;
        else at = blank(bytes, at + 1, close);
      }
      at++;
    }
  }
  const landmarks = scanner.landmarks.slice(0, scanner.landmarkCount);
  if (scanner.landmarks.length > KEPT_LANDMARKS) scanner.landmarks = new Int32Array(KEPT_LANDMARKS);
  return { bytes: bytes.subarray(0, text.length), commentBounds, directiveStarts, landmarks, words };
}

/** Notes words and landmarks, up to a special character or until there is no room for another landmark. */
function passPlain(bytes: Uint8Array, from: number, words: Int32Array): number {
  const { landmarks } = scanner;
  // The bundler turns a constant of the module into a variable, which the loop would load for each character.
  const classes = CLASSES;
  let count = scanner.landmarkCount;
  let at = from;
  for (; count < landmarks.length; at++) {
    let char = bytes[at] as number;
    if (classes[char] === IN_WORD) {
      let hash = 0;
      for (; classes[char] === IN_WORD; char = bytes[++at] as number)
        hash = Math.imul(hash + char, HASH_FACTOR);
      addWord(words, hash);
    }
    const kind = classes[char] as number;
    if (kind === SPECIAL) break;
    // Counted only for a landmark. A branch here would be mispredicted all the time.
    landmarks[count] = at;
    count += kind;
  }
  scanner.landmarkCount = count;
  return at;
}

function growLandmarks(): void {
  const more = new Int32Array(2 * scanner.landmarks.length);
  more.set(scanner.landmarks);
  scanner.landmarks = more;
}

/** A loop, because most spans are too short to pay for a call of `Buffer.fill`. */
export function blank(bytes: Uint8Array, start: number, end: number): number {
  for (let at = start; at < end; at++) bytes[at] = SPACE;
  return end;
}

function commentEnd(text: string, start: number): number {
  if (text[start + 1] === '*') {
    const close = text.indexOf('*/', start + 2);
    return close < 0 ? text.length : close + 2;
  }
  LINE_COMMENT.lastIndex = start;
  LINE_COMMENT.test(text);
  return LINE_COMMENT.lastIndex;
}

function closingQuote(bytes: Buffer, open: number): number {
  for (let at = open + 1; at < bytes.length && bytes[at] !== NEWLINE; at++) {
    if (bytes[at] === bytes[open]) return at;
    if (bytes[at] === BACKSLASH) at += bytes[at + 1] === RETURN ? 2 : 1;
  }
  return -1;
}

function startsLine(bytes: Buffer, offset: number): boolean {
  let at = offset - 1;
  while (at >= 0 && bytes[at] !== NEWLINE && (bytes[at] ?? 0) <= SPACE) at--;
  return at < 0 || bytes[at] === NEWLINE;
}
