import { headComments } from '../../c/comments.js';
import type { SourceText } from '../../c/text.js';
import type { FileKind } from '../file-kind.js';
import { firstUnexplained } from './description.js';
import { firstInclude, headProse } from './head.js';
import { phrasesOf } from './phrases.js';
import { readNotice, type Notice } from './read-notice.js';
import { ABOUT_ORIGIN, CREDIT, LEGAL_TEXT, MARKING, MAY_QUALIFY } from './vocabulary.js';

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

/** The same where only a grant matters. Most heads hold just a tag and credits, and are spared the reading. */
export function headGrant(file: SourceText, kind: FileKind): Notice | undefined {
  const end = [...headComments(file.text, kind)].at(-1)?.end;
  return MAY_GRANT.test(file.text.slice(0, end ?? 0).replace(/SPDX-License-Identifier:[\w .+()-]*/, ''))
    ? headNotice(file, kind)
    : undefined;
}

const MAY_GRANT = /licen[cs]|gpl|gnu|bsd|\b(?:mit|isc|mpl)\b|x ?11|zlib|apache|permission|redistribut/i;

/** The notice at the top, unless terms stand elsewhere too: those may cover only a part of the file. */
export function wholeFileNotice(file: SourceText, kind: FileKind): Notice | undefined {
  const notice = headNotice(file, kind);
  if (notice?.kind === 'unrecognised') return notice;
  const doubt = notice ? undefined : doubtWithoutNotice(file.text, kind);
  if (doubt) return doubt;
  const unexplained = notice?.kind === 'no-grant' ? undefined : firstUnexplained(file, kind);
  if (unexplained !== undefined) return { kind: 'unrecognised', offset: unexplained };
  const headEnd = [...headComments(file.text, kind)].at(-1)?.end ?? 0;
  const below = file.text.slice(headEnd);
  // In a file that states no terms, a holder named further down is one whose terms are not known.
  const found = [LEGAL_TEXT, MARKING, ...(notice ? [] : [/\bCopyright\b|\u00a9/])]
    .map((words) => below.search(words))
    .find((at) => at >= 0);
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
