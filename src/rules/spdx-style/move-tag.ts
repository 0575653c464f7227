import { endOfLine, startOfLine, startOfNextLine, type Span, type Splice } from '../../c/text.js';
import type { FileKind } from '../../licence/file-kind.js';
import { homeOfTag, tagFrame, tagLine, type Tag } from '../../licence/tag.js';

/** A tag this near the top is moved in one piece, which a review can offer as a single suggestion. */
const MOST_LINES_CARRIED = 40;
const BLANK_COMMENT_LINE = /^[ \t]*(?:\*|\/\/|#)[ \t]*\r?\n$/;

/** Puts the tag alone on its proper line, in the proper comment. Every other word stays. */
export function moveTag(text: string, kind: FileKind, tag: Tag): Splice[] {
  const home = homeOfTag(text, kind);
  const cut = cutOf(text, tag);
  const carried = text.slice(home, cut.start);
  const hasMixedLineEnds = carried.includes('\r') && /(?<!\r)\n/.test(carried);
  if (
    tag.isWrapped ||
    cut.start < home ||
    hasMixedLineEnds ||
    carried.split('\n').length > MOST_LINES_CARRIED
  ) {
    const insertion = { start: home, end: home, text: `${tagLine(kind.style, tag.expression)}\n` };
    if (cut.start === home) return [{ ...cut, text: insertion.text }];
    return [insertion, { ...cut, text: '' }].sort((one, other) => one.start - other.start);
  }

  // The lines above go round the expression, so that a fix to the expression itself still merges with this one.
  const { before, after } = tagFrame(kind.style);
  const endsLine = text[cut.end - 1] === '\n' || cut.end === text.length;
  const following = `\n${carried.replaceAll('\r\n', '\n')}`;
  const end = text[cut.end - 1] === '\n' ? endOfLine(text, startOfLine(text, cut.end - 1)) : cut.end;
  return [
    { start: home, end: tag.expressionStart, text: before },
    { start: tag.end, end, text: after + (endsLine ? following.replace(/\n$/, '') : following) },
  ];
}

/** Swaps a tag on the first line with the `#!` line below it. */
export function moveBelowShebang(text: string, kind: FileKind, tag: Tag): Splice[] {
  const second = startOfNextLine(text, 0);
  const end = endOfLine(text, second);
  return [
    {
      start: 0,
      end: tag.expressionStart,
      text: `${text.slice(second, end)}\n${tagFrame(kind.style).before}`,
    },
    { start: tag.end, end, text: '' },
  ];
}

/** What goes with the tag: its whole comment if that says nothing else, else its line, else only itself. */
function cutOf(text: string, tag: Tag): Span {
  // A wrapped tag may run through several one-line comments.
  if (tag.end > tag.comment.end) return withSpareBlank(text, linesOf(text, tag));
  const { comment } = tag;
  const rest = text.slice(comment.body.start, tag.start) + text.slice(tag.end, comment.body.end);
  if (saysNothing(rest) && !/["']/.test(comment.opener)) {
    const lines = linesOf(text, comment);
    const isAlone =
      (text.slice(lines.start, comment.start) + text.slice(comment.end, lines.end)).trim() === '';
    if (isAlone) return withSpareBlank(text, lines);
    return { start: comment.start, end: comment.end + text.slice(comment.end, lines.end).search(/[^ \t]|$/) };
  }

  const line = linesOf(text, tag);
  const before = text.slice(line.start, tag.start);
  const opensHere = line.start <= comment.start;
  const closesHere = line.end > comment.body.end;
  if (!opensHere && saysNothing(before)) {
    if (!closesHere) return withSpareBlank(text, line);
    return { start: line.start + before.search(/\S|$/), end: comment.body.end };
  }
  return { start: line.start + before.trimEnd().length, end: tag.end };
}

/** An empty comment line that only set the tag apart goes with it. */
function withSpareBlank(text: string, lines: Span): Span {
  const above = text.slice(startOfLine(text, Math.max(0, lines.start - 1)), lines.start);
  const below = text.slice(lines.end, startOfNextLine(text, lines.end));
  const blankAbove = BLANK_COMMENT_LINE.test(above);
  if (BLANK_COMMENT_LINE.test(below) && (blankAbove || above.trim() === '/*'))
    return { start: lines.start, end: lines.end + below.length };
  if (blankAbove && (below.trim() === '*/' || below.trim() === ''))
    return { start: lines.start - above.length, end: lines.end };
  return lines;
}

function linesOf(text: string, span: Span): Span {
  return { start: startOfLine(text, span.start), end: startOfNextLine(text, span.end) };
}

function saysNothing(text: string): boolean {
  return /^[\s*/#!]*$/.test(text);
}
