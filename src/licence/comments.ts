import type { Span } from '../c/text.js';
import type { FileKind } from './file-kind.js';

export interface Comment extends Span {
  /** What opens it: `/*`, `//`, `#`, a docstring's quotes, or an assembler's own comment sign. */
  readonly opener: string;
  /** The text between the delimiters. */
  readonly body: Span;
}

/** An include guard, a few includes or `set -e` may stand above a notice. */
const CODE_LINES_IN_HEAD = 12;

const OPENERS: Record<FileKind['language'], RegExp> = {
  // A tag in another language's comment has to be found too, so that it can be restyled.
  c: /\/\*|\/\/|#(?=\s*SPDX)/y,
  rust: /\/\*|\/\/|#(?=\s*SPDX)/y,
  assembly: /\/\*|\/\/|[@;!|]|#(?!\s*(?:include|define|undef|if|ifn?def|elif|else|endif|error|pragma)\b)/y,
  script: /#|[ru]?(?:"""|''')|\/[/*](?=\s*SPDX)/y,
  build: /#|\/[/*](?=\s*SPDX)/y,
};
const CLOSERS: Record<string, string> = { '/*': '*/', '"""': '"""', "'''": "'''" };

/** After such a line, what looks like a comment may be text that the program prints. */
const OPENS_TEXT: Partial<Record<FileKind['language'], RegExp>> = {
  script: /<<|"""|'''|^[^"]*"[^"]*$|^[^']*'[^']*$/,
  build: /^define\s/,
  rust: /^[^"]*"[^"]*$/,
};

/** The comments at the top of a file, where its tag and its notice stand. */
export function headComments(text: string, kind: FileKind): Generator<Comment> {
  return comments(text, kind, CODE_LINES_IN_HEAD);
}

/** The comments that begin a line, for as long as they can be told from printed text. */
export function* comments(text: string, kind: FileKind, codeLines = Infinity): Generator<Comment> {
  const openers = OPENERS[kind.language];
  const nonSpace = /\S/g;
  for (let seen = 0; seen <= codeLines && nonSpace.test(text);) {
    const start = (openers.lastIndex = nonSpace.lastIndex - 1);
    const opener = openers.exec(text)?.[0];
    if (opener === undefined) {
      let end = endOfLine(text, start);
      while (text[end - 1] === '\\' && end < text.length) end = endOfLine(text, text.indexOf('\n', end) + 1);
      if (OPENS_TEXT[kind.language]?.test(text.slice(start, end))) return;
      nonSpace.lastIndex = end;
      seen++;
    } else {
      const comment = commentAt(text, start, opener);
      nonSpace.lastIndex = comment.end;
      yield comment;
    }
  }
}

function commentAt(text: string, start: number, opener: string): Comment {
  const from = start + opener.length;
  const closer = CLOSERS[opener.replace(/^[ru]/, '')];
  const bodyEnd = closer === undefined ? endOfLine(text, from) : text.indexOf(closer, from);
  if (bodyEnd < 0) return { start, end: text.length, opener, body: { start: from, end: text.length } };
  return { start, end: bodyEnd + (closer?.length ?? 0), opener, body: { start: from, end: bodyEnd } };
}

// These spare a large file the index of all its lines, when only its first few are needed.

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
