import type { SourceText, Span, Splice } from '../../c/text.js';
import { type Comment, comments, endOfLine, headComments, startOfNextLine } from './comments.js';
import type { CommentStyle, FileKind } from './file-kind.js';

/** The span runs from the keyword to the end of the expression. */
export interface Tag extends Span {
  readonly expression: string;
  readonly expressionStart: number;
  readonly comment: Comment;
}

export const KEYWORD = 'SPDX-License-Identifier:';

/** Misspellings count, since the cure for them is to mend the tag and not to add a second. */
const ANY_KEYWORD = /\bSPDX[-_ ]Licen[cs]e[-_ ]Identifi?er(?:[ \t]*:|(?=[ \t]+\S*(?:\d|MIT|ISC)))[ \t]*/i;

const tags = new WeakMap<SourceText, Tag | undefined>();

/** The file's first tag. One in a string or a here-document belongs to what the program writes. */
export function findTag(file: SourceText, kind: FileKind): Tag | undefined {
  if (!tags.has(file)) {
    const { text } = file;
    const tag =
      firstTag(text, headComments(text, kind)) ??
      (text.includes(KEYWORD) ? firstTag(text, comments(text, kind)) : undefined);
    tags.set(file, tag);
  }
  return tags.get(file);
}

function firstTag(text: string, candidates: Iterable<Comment>): Tag | undefined {
  for (const comment of candidates) {
    const keyword = ANY_KEYWORD.exec(text.slice(comment.body.start, comment.body.end));
    if (!keyword) continue;
    const start = comment.body.start + keyword.index;
    if (/["'`]/.test(text[start - 1] ?? '') && start > comment.body.start) continue;
    const expressionStart = start + keyword[0].length;
    const end = Math.min(endOfLine(text, expressionStart), comment.body.end);
    const expression = withoutFrame(text.slice(expressionStart, end));
    return { start, end: expressionStart + expression.length, expression, expressionStart, comment };
  }
  return undefined;
}

/** The expression of a tag on a comment line that stands alone, as a deleted line does. */
export function expressionOnLine(line: string): string | undefined {
  const keyword = ANY_KEYWORD.exec(line);
  if (!keyword || /[\w"'`]/.test(line.slice(0, keyword.index))) return undefined;
  return withoutFrame(line.slice(keyword.index + keyword[0].length));
}

/** Drops the right edge of a boxed comment, or a stray comment end. */
function withoutFrame(text: string): string {
  let end = text.length;
  while (end > 0 && /[\s*/#]/.test(text.charAt(end - 1))) end--;
  return text.slice(0, end);
}

/** What stands before and after the expression on a well-formed line. */
export function tagFrame(style: CommentStyle): { readonly before: string; readonly after: string } {
  return { before: `${style} ${KEYWORD} `, after: style === '/*' ? ' */' : '' };
}

export function tagLine(style: CommentStyle, expression: string): string {
  const { before, after } = tagFrame(style);
  return before + expression + after;
}

/** The offset of the line on which the tag belongs. */
export function homeOfTag(text: string, kind: FileKind): number {
  if (kind.style !== '#') return 0;
  const second = startOfNextLine(text, 0);
  if (pinsEncoding(text, second)) return startOfNextLine(text, second);
  return text.startsWith('#!') ? second : 0;
}

/** Python reads an encoding from the first two lines only, so one that matters must not be pushed down. */
function pinsEncoding(text: string, second: number): boolean {
  const line = text.slice(second, endOfLine(text, second));
  const encoding = /^[ \t]*#.*?coding[:=][ \t]*([\w.-]+)/.exec(line)?.[1];
  if (encoding === undefined || !/[\u0080-\uffff]/.test(text)) return false;
  return !(/^utf-?8$/i.test(encoding) && /^#!.*python3/.test(text));
}

export function insertTag(text: string, kind: FileKind, expression: string): Splice {
  const home = homeOfTag(text, kind);
  const line = tagLine(kind.style, expression);
  return { start: home, end: home, text: home > 0 && text[home - 1] !== '\n' ? `\n${line}` : `${line}\n` };
}
