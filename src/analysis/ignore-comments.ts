import { allComments } from '../c/comments.js';
import { groupBy } from '../c/group-by.js';
import { once } from '../c/once.js';
import type { SourceText, Span } from '../c/text.js';
import { linesOfSpan, type LineRange } from './change.js';

/** `allocfix-ignore RULE, RULE: reason` in a comment, from that word to its last id. */
export interface IgnoreComment extends Span {
  readonly rules: readonly string[];
  /** The comment's first and last line. */
  readonly lines: LineRange;
}

const DIRECTIVE =
  /(?<![\w-])allocfix-ignore(?![\w-])(?:(?:[ \t]*:[ \t]*|[ \t]+)(\w[\w-]*(?:[ \t]*,[ \t]*\w[\w-]*)*))?/g;
const HAS_SLASH_COMMENTS = /\.([chSs]|dts[io]?|rs|lds|cc|cpp|hpp)$/;

export const ignoreCommentsIn = once((source: SourceText): IgnoreComment[] => {
  if (!source.text.includes('allocfix-ignore')) return [];
  return allComments(source.text, HAS_SLASH_COMMENTS.test(source.path) ? 'c' : 'build').flatMap((comment) =>
    Array.from(source.slice(comment).matchAll(DIRECTIVE), ({ 0: whole, 1: ids, index }) => ({
      start: comment.start + index,
      end: comment.start + index + whole.length,
      rules: ids?.split(',').map((id) => id.trim()) ?? [],
      lines: linesOfSpan(source, comment),
    })),
  );
});

/** A comment counts on a finding's lines, or just above them. */
export function covers({ lines }: IgnoreComment, { line, endLine }: LineRange): boolean {
  return [lines.line, lines.endLine].some((at) => line - 1 <= at && at <= endLine);
}

const commentsByLine = once((source: SourceText) => {
  const ends = ignoreCommentsIn(source).flatMap((comment) =>
    [comment.lines.line, comment.lines.endLine].map((line) => ({ line, comment })),
  );
  return groupBy(ends, ({ line }) => line);
});

export function isSilenced(source: SourceText, rule: string, { line, endLine }: LineRange): boolean {
  const byLine = commentsByLine(source);
  for (let at = line - 1; at <= endLine && byLine.size > 0; at++) {
    if (byLine.get(at)?.some(({ comment }) => comment.rules.includes(rule))) return true;
  }
  return false;
}
