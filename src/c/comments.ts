import { endOfLine, type Span } from './text.js';

export type Language = 'c' | 'assembly' | 'rust' | 'script' | 'build';

export interface Comment extends Span {
  /** What opens it: `/*`, `//`, `#`, a docstring's quotes, or an assembler's own comment sign. */
  readonly opener: string;
  /** The text between the delimiters. */
  readonly body: Span;
}

/** What may stand above a notice, since it defines nothing: an include guard, includes, imports or `set -e`. */
const PREAMBLE =
  /^(?:#\s*(?:include|ifndef|if\s*!\s*defined|pragma|define\s+(?:\w+|\w+_H_*\s+1)\s*$)|\/dts-v1\/|set -|use |import |from \S+ import )/;

const OPENERS: Record<Language, RegExp> = {
  // A tag in another language's comment has to be found too, so that it can be restyled.
  c: /\/\*|\/\/|#(?=\s*SPDX)/y,
  rust: /\/\*|\/\/|#(?=\s*SPDX)/y,
  assembly: /\/\*|\/\/|[@;!|]|#(?!\s*(?:include|define|undef|if|ifn?def|elif|else|endif|error|pragma)\b)/y,
  script: /#|[ru]?(?:"""|''')|\/[/*](?=\s*SPDX)/y,
  build: /#|\/[/*](?=\s*SPDX)/y,
};
const CLOSERS: Record<string, string> = { '/*': '*/', '"""': '"""', "'''": "'''" };

/** After such a line, what looks like a comment may be text that the program prints. */
const OPENS_TEXT: Partial<Record<Language, RegExp>> = {
  script: /<<|"""|'''|^[^"]*"[^"]*$|^[^']*'[^']*$/,
  build: /^define\s/,
  rust: /^[^"]*"[^"]*$/,
};

/** The comments above a file's code, where its tag and its notice stand. */
export function headComments(text: string, { language }: { language: Language }): Generator<Comment> {
  return commentsUntil(text, language, (line) => !PREAMBLE.test(line));
}

/** The comments that begin a line, for as long as they can be told from printed text. */
export function leadingComments(text: string, language: Language): Generator<Comment> {
  return commentsUntil(text, language, (line) => OPENS_TEXT[language]?.test(line) ?? false);
}

function* commentsUntil(
  text: string,
  language: Language,
  stops: (line: string) => boolean,
): Generator<Comment> {
  for (const piece of pieces(text, language, false)) {
    if ('opener' in piece) yield piece;
    else if (stops(text.slice(piece.start, piece.end))) return;
  }
}

/** Those that follow code too. Comment marks within literals are not comments. */
export function allComments(text: string, language: Language): Comment[] {
  return [...pieces(text, language, true)].filter((piece) => 'opener' in piece);
}

/** A literal, or what may open a comment after code. */
const WITHIN_CODE = /(["'])(?:\\\r?\n|\\.|(?!\1).)*\1?|\/[*/]|(?<=\s)#/g;

/** The comments, and the lines of code between them. */
function* pieces(text: string, language: Language, looksWithinCode: boolean): Generator<Comment | Span> {
  const openers = OPENERS[language];
  const openerAt = (offset: number): string | undefined => {
    openers.lastIndex = offset;
    return openers.exec(text)?.[0];
  };
  const codeAt = (start: number): Span => {
    let end = endOfLine(text, start);
    while (text[end - 1] === '\\' && end < text.length) end = endOfLine(text, text.indexOf('\n', end) + 1);
    const marks = looksWithinCode ? [...text.slice(start, end).matchAll(WITHIN_CODE)] : [];
    const trailing = marks.find(({ 1: quote, index }) => !quote && openerAt(start + index));
    return { start, end: trailing ? start + trailing.index : end };
  };
  for (const nonSpace = /\S/g; nonSpace.test(text);) {
    const start = nonSpace.lastIndex - 1;
    const opener = openerAt(start);
    const piece = opener === undefined ? codeAt(start) : commentAt(text, start, opener);
    nonSpace.lastIndex = piece.end;
    yield piece;
  }
}

function commentAt(text: string, start: number, opener: string): Comment {
  const from = start + opener.length;
  const closer = CLOSERS[opener.replace(/^[ru]/, '')];
  const bodyEnd = closer === undefined ? endOfLine(text, from) : text.indexOf(closer, from);
  if (bodyEnd < 0) return { start, end: text.length, opener, body: { start: from, end: text.length } };
  return { start, end: bodyEnd + (closer?.length ?? 0), opener, body: { start: from, end: bodyEnd } };
}
