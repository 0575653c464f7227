import { headComments, leadingComments, type Comment } from '../c/comments.js';
import { once } from '../c/once.js';
import {
  endOfLine,
  startOfLine,
  startOfNextLine,
  type SourceText,
  type Span,
  type Splice,
} from '../c/text.js';
import { termsOf } from './expression.js';
import { kindOf, type CommentStyle, type FileKind } from './file-kind.js';

/** The span runs from the keyword to the end of the expression. */
export interface Tag extends Span {
  readonly expression: string;
  readonly expressionStart: number;
  readonly comment: Comment;
}

export const KEYWORD = 'SPDX-License-Identifier:';

/** Misspellings count, since the cure for them is to mend the tag and not to add a second. */
const ANY_KEYWORD = /\bSPDX[-_ ]Licen[cs]e[-_ ]Identifi?er(?:[ \t]*:|(?=[ \t]+\S*(?:\d|MIT|ISC)))[ \t]*/i;

const TAG_LINES = new RegExp(`${ANY_KEYWORD.source}.*`, 'gi');

/** The file's first tag. One in a string or a here-document belongs to what the program writes. */
export const findTag = once((file: SourceText): Tag | undefined => {
  const { text } = file;
  const kind = kindOf(file);
  if (!kind) return undefined;
  const [inHead] = headTags(text, kind);
  const [tag] =
    inHead || !text.includes(KEYWORD) ? [inHead] : tagsIn(text, leadingComments(text, kind.language));
  return tag;
});

export function headTags(text: string, kind: FileKind): Generator<Tag> {
  return tagsIn(text, headComments(text, kind));
}

function* tagsIn(text: string, candidates: Iterable<Comment>): Generator<Tag> {
  for (const comment of candidates) {
    const body = text.slice(comment.body.start, comment.body.end);
    const keyword = ANY_KEYWORD.exec(body);
    if (!keyword) continue;
    const from = keyword.index + keyword[0].length;
    const expression = withoutFrame(body.slice(from, endOfLine(body, from)));
    // After other words it may be prose about tags, unless an expression and nothing else follows.
    const followsWords = /[\w"'`]/.test(body.slice(startOfLine(body, keyword.index), keyword.index));
    if (followsWords && !(/\d|MIT|ISC/.test(expression) && termsOf(expression))) continue;
    const start = comment.body.start + keyword.index;
    const expressionStart = comment.body.start + from;
    yield { start, end: expressionStart + expression.length, expression, expressionStart, comment };
  }
}

/** Blanks the tags in a comment, and keeps every offset. */
export function withoutTags(comment: string): string {
  return comment.replace(TAG_LINES, (tag) => ' '.repeat(tag.length));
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
