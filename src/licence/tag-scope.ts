import { headComments } from '../c/comments.js';
import { endOfLine, startOfLine, type SourceText } from '../c/text.js';
import { meaningOfExpression, termsOf } from './expression.js';
import type { FileKind } from './file-kind.js';
import { headNotice } from './notice/file-notice.js';
import { firstInclude, headProse, isAboveDefinition } from './notice/head.js';
import { holdsOnlyCredits } from './notice/left-over.js';
import { BREAK, COMMENT_BREAK, divided, phrasesOf, wordsOf } from './notice/phrases.js';
import { ABOUT_A_PIECE, ABOUT_ORIGIN, CREDIT, MAY_QUALIFY, UNFINISHED } from './notice/vocabulary.js';
import { allTags, homeOfTag, type Tag } from './tag.js';
import { describeNotice, noticeContradicts } from './witnesses.js';

const PARAGRAPH_END = /\n[^\p{L}\d\n]*\n[^\p{L}\d]*$/u;

/**
 * Why the tag may cover only a part of the file, or be only a part of the terms, as a clause for a message.
 * Undefined if it is the whole file's, as one on the file's first line is by every tool's reading.
 */
export function doubtAbout(file: SourceText, kind: FileKind, tag: Tag): string | undefined {
  const { text } = file;
  if (sharesItsLines(text, tag)) return 'it runs through several comments';
  const lineStart = startOfLine(text, tag.start);
  if (lineStart <= homeOfTag(text, kind) && !/\w/.test(text.slice(lineStart, tag.start))) return undefined;
  if (isBelowCode(file, kind, tag)) return 'it stands below code';

  if (isInSnippet(text, tag)) return 'it stands in a snippet';

  const rival = [...allTags(text, kind)].find(
    ({ expression }) => meaningOfExpression(expression) !== meaningOfExpression(tag.expression),
  );
  if (rival) return `line ${file.lineOf(rival.start)} has another tag`;

  const notice = headNotice(file, kind);
  const ids = termsOf(tag.expression)?.map(({ id }) => id) ?? [];
  if (notice && (notice.kind === 'unrecognised' || noticeContradicts(notice, ids)))
    return describeNotice(file, notice);
  return isQualified(file, kind, tag) ? 'the words around it may limit it' : undefined;
}

export function isBelowCode({ text }: SourceText, kind: FileKind, tag: Tag): boolean {
  return ![...headComments(text, kind)].some(({ start }) => start === tag.comment.start);
}

/** SPDX's own way to tag a part of a file. */
export function isInSnippet(text: string, { start }: Tag): boolean {
  return text.lastIndexOf('SPDX-SnippetBegin', start) > text.lastIndexOf('SPDX-SnippetEnd', start);
}

/** Below the includes, or directly on the first definition, a tag may be that definition's and not the file's. */
export function mayBeOfDefinition({ text }: SourceText, kind: FileKind, tag: Tag): boolean {
  const head = [...headComments(text, kind)];
  return tag.start > firstInclude(text, head) || isAboveDefinition(text, head, tag.start);
}

/** A wrapped tag can be taken out of one comment, or as whole lines. */
function sharesItsLines(text: string, { start, end, comment }: Tag): boolean {
  if (end <= comment.end) return false;
  const margins = text.slice(startOfLine(text, start), start) + text.slice(end, endOfLine(text, end));
  return !/^\s*(?:\/\*\s*\*\/|\/\/|[#@;!|])\s*$/.test(margins);
}

function isQualified(file: SourceText, kind: FileKind, tag: Tag): boolean {
  const prose = headProse(file.text, kind);
  const end = prose.indexOf(COMMENT_BREAK, tag.end);
  const above = prose.slice(prose.lastIndexOf(COMMENT_BREAK, tag.start) + 1, tag.start);
  const below = prose.slice(tag.end, end < 0 ? undefined : end);
  if (mayBeOfDefinition(file, kind, tag)) return !holdsOnlyCredits(`${above}\n${below}`);
  if (!holdsOnlyCredits(above.slice(startOfLine(above, above.length)))) return true;
  if (ABOUT_A_PIECE.test(wordsOf(phrasesOf(prose.slice(0, tag.start))))) return true;

  // "Taken from libsum, which is", the tag, "except for the table".
  const paragraphs = divided(phrasesOf(above), BREAK.paragraph);
  const leading = wordsOf(paragraphs.at(-1));
  const isSetApart = PARAGRAPH_END.test(above);
  if (/:[^\w:]*$/.test(above) || UNFINISHED.test(leading)) return true;
  if (!isSetApart && ABOUT_ORIGIN.test(leading)) return true;
  const hasNotice = headNotice(file, kind) !== undefined;
  // Words directly above the tag are its heading, unless they are the file's title, a credit or its notice.
  const heading = isSetApart || hasNotice || paragraphs.length < 2 ? undefined : paragraphs.at(-1)?.at(-1);
  const isInSameComment = (at: number): boolean =>
    !file.text.slice(tag.start - above.length + at, tag.start).includes('*/');
  if (heading && !CREDIT.test(heading.words) && isInSameComment(heading.end)) return true;

  const [following = []] = divided(phrasesOf(below), BREAK.sentence);
  const gap = below.slice(0, following[0]?.start);
  const trailing = wordsOf(following);
  if (CREDIT.test(following[0]?.words ?? '') && PARAGRAPH_END.test(gap)) return false;
  if (gap.endsWith('(') && !CREDIT.test(trailing)) return true;
  // A paragraph of its own is mostly a description, so there only its opening counts.
  const opening = PARAGRAPH_END.test(gap) ? trailing.split(' ', 4).join(' ') : trailing;
  return ABOUT_A_PIECE.test(opening) || (MAY_QUALIFY.test(opening) && !hasNotice);
}
