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

const commentsByLine = once((source: SourceText) => {
  const ends = ignoreCommentsIn(source).flatMap((comment) =>
    [comment.lines.line, comment.lines.endLine].map((line) => ({ line, comment })),
  );
  return groupBy(ends, ({ line }) => line);
});

/** A comment counts on a finding's lines, or just above them. */
export function commentsCovering(source: SourceText, { line, endLine }: LineRange): IgnoreComment[] {
  const byLine = commentsByLine(source);
  const comments: IgnoreComment[] = [];
  for (let at = line - 1; at <= endLine && byLine.size > 0; at++)
    for (const { comment } of byLine.get(at) ?? []) comments.push(comment);
  return comments;
}

export function isSilenced(source: SourceText, rule: string, lines: LineRange): boolean {
  return commentsCovering(source, lines).some(({ rules }) => rules.includes(rule));
}
