import { headComments } from '../c/comments.js';
import { endOfLine, startOfLine, type SourceText } from '../c/text.js';
import { meaningOfExpression, termsOf } from './expression.js';
import type { FileKind } from './file-kind.js';
import { firstInclude, headNotice, headProse } from './notice/file-notice.js';
import { holdsOnlyCredits } from './notice/left-over.js';
import { BREAK, COMMENT_BREAK, divided, phrasesOf } from './notice/phrases.js';
import { ABOUT_A_PIECE, ABOUT_ORIGIN, MAY_QUALIFY, UNFINISHED } from './notice/vocabulary.js';
import { allTags, homeOfTag, type Tag } from './tag.js';
import { describeNotice, noticeContradicts } from './witnesses.js';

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

/** There a tag may be the file's, or that of the first definition. */
export function isBelowIncludes({ text }: SourceText, kind: FileKind, tag: Tag): boolean {
  return tag.start > firstInclude(text, [...headComments(text, kind)]);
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
  const wordsOf = (part: string): string[] => phrasesOf(part).map(({ words }) => words);
  if (isBelowIncludes(file, kind, tag)) return !holdsOnlyCredits(`${above}\n${below}`);
  if (!holdsOnlyCredits(above.slice(startOfLine(above, above.length)))) return true;
  if (ABOUT_A_PIECE.test(wordsOf(prose.slice(0, tag.start)).join(''))) return true;

  // The tag's own paragraph: "Taken from libsum, which is", the tag, "except for the table".
  const inParagraph = (part: string): string[] => part.split(/\n[^\p{L}\d\n]*\n/u);
  const leading = wordsOf(inParagraph(above).at(-1) ?? '').join('');
  const [following = []] = divided(phrasesOf(inParagraph(below)[0] ?? ''), BREAK.sentence);
  const trailing = following.map(({ words }) => words).join('');
  return (
    /:[^\w:]*$/.test(above) ||
    UNFINISHED.test(leading) ||
    ABOUT_ORIGIN.test(leading) ||
    ABOUT_A_PIECE.test(trailing) ||
    (MAY_QUALIFY.test(trailing) && !headNotice(file, kind))
  );
}
