import { headComments, type Comment } from '../../c/comments.js';
import type { SourceText } from '../../c/text.js';
import { replaceSpans } from '../expression.js';
import type { FileKind } from '../file-kind.js';
import { headTags } from '../tag.js';
import { COMMENT_BREAK, phrasesOf } from './phrases.js';
import { readNotice, type Notice } from './read-notice.js';
import { ABOUT_ORIGIN, CREDIT, LEGAL_TEXT, MAY_QUALIFY } from './vocabulary.js';

/** Several times the longest notice that is known. It bounds the work on a file that is all comment. */
const LONGEST_HEAD = 64 * 1024;

/** The notice in the comments above the file's code. */
export function headNotice(file: SourceText, kind: FileKind): Notice | undefined {
  const comments = [...headComments(file.text, kind)];
  const tooFar = comments.find(({ end }) => end > LONGEST_HEAD);
  return tooFar
    ? { kind: 'unrecognised', offset: tooFar.start }
    : readNotice(headProse(file.text, kind), firstInclude(file.text, comments));
}

/** The notice at the top, unless terms stand elsewhere too: those may cover only a part of the file. */
export function wholeFileNotice(file: SourceText, kind: FileKind): Notice | undefined {
  const notice = headNotice(file, kind);
  if (notice?.kind === 'unrecognised') return notice;
  const doubt = notice ? undefined : doubtWithoutNotice(file.text, kind);
  if (doubt) return doubt;
  const headEnd = [...headComments(file.text, kind)].at(-1)?.end ?? 0;
  const below = file.text.slice(headEnd);
  // In a file that states no terms, a holder named further down is one whose terms are not known.
  const found = [below.search(LEGAL_TEXT), notice ? -1 : below.search(/\bCopyright\b|©/)].find(
    (at) => at >= 0,
  );
  return found === undefined ? notice : { kind: 'unrecognised', offset: headEnd + found };
}

/** To give a file its neighbours' licence, nothing above its includes may so much as sound like terms. */
function doubtWithoutNotice(text: string, kind: FileKind): Notice | undefined {
  const phrases = phrasesOf(headProse(text, kind));
  const origin = phrases.find(({ words }) => ABOUT_ORIGIN.test(words));
  if (origin) return { kind: 'borrowed', offset: origin.start };
  const end = firstInclude(text, [...headComments(text, kind)]);
  const doubtful = phrases.find(
    ({ start, words }) => start < end && MAY_QUALIFY.test(words) && !CREDIT.test(words),
  );
  return doubtful && { kind: 'unrecognised', offset: doubtful.start };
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
