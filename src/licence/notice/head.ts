import { headComments, type Comment } from '../../c/comments.js';
import { replaceSpans } from '../expression.js';
import type { FileKind } from '../file-kind.js';
import { headTags } from '../tag.js';
import { COMMENT_BREAK } from './phrases.js';

/** Whether the offset is in a comment that stands directly on the first definition, and apart from an earlier one. */
export function isAboveDefinition(text: string, head: readonly Comment[], offset: number): boolean {
  const last = head.at(-1);
  if (!last || !/^[ \t\r]*\n?[ \t]*\w/.test(text.slice(last.end))) return false;
  const first = head.findLast(
    ({ start }, at) => at > 0 && !/^[ \t\r]*\n?[ \t]*$/.test(text.slice(head[at - 1]?.end, start)),
  );
  return first !== undefined && offset >= first.start;
}

/** Below it, a comment may be about the definition that follows and not about the file. */
export function firstInclude(text: string, head: readonly Comment[]): number {
  const gaps = head.map(({ start }, at) => ({ start: head[at - 1]?.end ?? 0, end: start }));
  return (
    gaps.find(({ start, end }) => /\b(?:include|import|use)\b/.test(text.slice(start, end)))?.start ??
    Infinity
  );
}

/** The text with all blanked but the prose of the comments above the code, so that every offset holds. */
export function headProse(text: string, kind: FileKind): string {
  let prose = '';
  for (const { start, body, opener } of headComments(text, kind)) {
    const gap = text.slice(prose.length, body.start);
    // One-line comments on consecutive lines are one text.
    const runsOn = /^(?:\*\/)?[ \t\r]*\n?[ \t]*$/.test(text.slice(prose.length, start));
    const isBlock = opener === '/*' && text.slice(body.start, body.end).includes('\n');
    const blank = gap.replace(/[^\n]/g, ' ');
    prose += (runsOn && !isBlock ? blank : COMMENT_BREAK + blank.slice(1)) + text.slice(body.start, body.end);
  }
  const tags = [...headTags(text, kind)];
  return replaceSpans(
    prose,
    tags.map((tag) => ({ ...tag, text: text.slice(tag.start, tag.end).replace(/./g, ' ') })),
  );
}
