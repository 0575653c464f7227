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
  /** The comment in which it starts. */
  readonly comment: Comment;
  /** The expression goes on in the next line. The span then takes that in, and `expression` is the whole. */
  readonly isWrapped: boolean;
}

export const KEYWORD = 'SPDX-License-Identifier:';

/** Misspellings count, since the cure for them is to mend the tag and not to add a second. */
const ANY_KEYWORD = /\bSPDX[-_ ]Licen[cs]e[-_ ]Identifi?er(?:[ \t]*:|(?=[ \t]+\S*(?:\d|MIT|ISC)))[ \t]*/i;

const TAG_LINES = new RegExp(`${ANY_KEYWORD.source}(.*)`, 'gi');

/** The next line of the same comment, or the next one-line comment, without its margin. */
const NEXT_LINE =
  /[ \t*]*(?:\/[ \t]*(?=\r?\n[ \t]*\/\*))?\r?\n[ \t]*(\/\*|\/\/|[#@;!|]|\*(?!\/)|)[ \t]*((?:(?!\*\/).)*)/y;
const OPERATOR_FIRST = /^(?:OR|AND|WITH)(?![\w-])/i;
const OPERATOR_LAST = /(?:\b(?:OR|AND|WITH)|\()$/i;
const MOST_WRAPPED_LINES = 4;

/** The file's first tag. One in a string or a here-document belongs to what the program writes. */
export const findTag = once((file: SourceText): Tag | undefined => {
  const { text } = file;
  const kind = kindOf(file);
  if (!kind) return undefined;
  const [inHead] = headTags(text, kind);
  const [tag] = inHead || !ANY_KEYWORD.test(text) ? [inHead] : allTags(text, kind);
  return tag;
});

export function headTags(text: string, kind: FileKind): Generator<Tag> {
  return tagsIn(text, headComments(text, kind));
}

export function allTags(text: string, kind: FileKind): Generator<Tag> {
  return tagsIn(text, leadingComments(text, kind.language));
}

function* tagsIn(text: string, candidates: Iterable<Comment>): Generator<Tag> {
  for (const comment of candidates) {
    const body = text.slice(comment.body.start, comment.body.end);
    for (const keyword of body.matchAll(TAG_LINES)) {
      const written = keyword[1] ?? '';
      const expression = withoutFrame(written);
      // After other words it may be prose about tags, unless an expression and nothing else follows.
      const followsWords = /[\w"'`]/.test(body.slice(startOfLine(body, keyword.index), keyword.index));
      if (followsWords && !(/\d|MIT|ISC/.test(expression) && termsOf(expression))) continue;
      const start = comment.body.start + keyword.index;
      const expressionStart = start + keyword[0].length - written.length;
      const end = expressionStart + expression.length;
      yield withNextLines(text, { start, end, expression, expressionStart, comment, isWrapped: false });
    }
  }
}

/** Takes in the lines in which the expression goes on. Prose that begins with "and" or "with" is not such a line. */
function withNextLines(text: string, tag: Tag, linesLeft = MOST_WRAPPED_LINES): Tag {
  NEXT_LINE.lastIndex = tag.end;
  const { 0: matched = '', 1: margin = '', 2: written = '' } = NEXT_LINE.exec(text) ?? [];
  const line = withoutFrame(written);
  const end = tag.end + matched.length - written.length + line.length;
  const isComment = end <= tag.comment.body.end || margin === tag.comment.opener;
  const expression = `${tag.expression} ${line}`.trim();
  const startsWithOperator =
    OPERATOR_FIRST.test(line) && (/^(?:[A-Z]{2}|[Oo]r)/.test(line) || isOfIdentifiers(expression, line));
  const goesOn = startsWithOperator || OPERATOR_LAST.test(tag.expression) || line === ')';
  if (linesLeft === 0 || line === '' || !isComment || !goesOn) return tag;
  return withNextLines(text, { ...tag, end, expression, isWrapped: true }, linesLeft - 1);
}

function isOfIdentifiers(expression: string, line: string): boolean {
  return /\d|MIT|ISC|-/.test(line) && termsOf(expression) !== undefined;
}

/** The expression of a tag on a line that holds nothing else, in a text that has no comments. */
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
