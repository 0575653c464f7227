import type { Statement } from '../../analysis/flow/outline.js';
import { indentationAt, padTo, textBefore, widthOf } from '../../c/layout.js';
import { skipSpace, skipSpaceBack } from '../../c/lexical.js';
import type { SourceFile } from '../../c/source-file.js';
import type { Span, Splice } from '../../c/text.js';
import type { FallComment } from './fall-comments.js';
import type { FallThrough } from './fall-groups.js';
import { lastStatement } from './find-falls.js';

/** Puts `mark` where control leaves the case. Undefined where no place suits every configuration. */
export function insertMark(file: SourceFile, fall: FallThrough, mark: string): Splice[] | undefined {
  const { label, previous, markAt } = fall;
  const last = previous.at(-1);
  if (!last) return undefined;
  // The compiler heeds a comment only right before the label.
  const isComment = mark.startsWith('/');
  if (isComment ? hasDirective(file, last.end, label.start) : markAt === 'label') {
    if (!startsLine(file, label.start)) return [insertion(label.start, `${mark} `)];
    return [lineAt(file, file.lineOf(label.start), indentationFor(file, fall, last) + mark)];
  }
  if (isComment) return [markAfter(file, fall, last, mark)];
  return markAt && previous.map((statement) => markAfter(file, fall, anchorIn(file, statement), mark));
}

/** A case that is wrapped in braces takes its mark within them. */
function anchorIn(file: SourceFile, statement: Statement): Statement {
  const last = lastStatement(statement);
  const isWrapped = /^[\s;}]*$/.test(file.code.slice(last.end, statement.end));
  return isWrapped ? last : statement;
}

function markAfter(file: SourceFile, fall: FallThrough, anchor: Span, mark: string): Splice {
  const indentation = indentationFor(file, fall, anchor);
  const line = lastLineOf(file, anchor);
  const isFollowed = file.code.slice(anchor.end, file.lineSpan(line).end).trim() !== '';
  const isOneLiner = !startsLine(file, anchor.start) && file.lineOf(anchor.start) === line;
  return isFollowed || isOneLiner
    ? insertion(anchor.end, ` ${mark}`)
    : lineAt(file, lineAfterRemarks(file, line, fall.label), indentation + mark);
}

/** Puts `fallthrough;` in the comment's stead, and keeps whatever else the comment says. */
export function replaceComment(
  file: SourceFile,
  fall: FallThrough,
  comment: FallComment,
): Splice[] | undefined {
  const previous = fall.previous.at(-1);
  const { remark } = comment;
  const mark = remark ? `fallthrough;\t/* ${remark} */` : 'fallthrough;';
  if (!previous || !canStandAt(file, fall, comment)) return insertMark(file, fall, 'fallthrough;');

  const line = file.lineSpan(file.lineOf(comment.start));
  const restOfLine = file.text.slice(comment.end, file.lineSpan(file.lineOf(comment.end - 1)).end);
  const indentation = indentationFor(
    file,
    fall,
    comment.start < previous.end ? lastStatement(previous) : previous,
  );
  if (startsLine(file, comment.start) && /^\s*\\?$/.test(restOfLine)) {
    if (remark !== undefined) return [{ start: line.start, end: comment.end, text: indentation + mark }];
    return [lineAt(file, file.lineOf(comment.end - 1) + 1, indentation + mark)];
  }
  const inserted = insertMark(file, fall, mark);
  if (!inserted || remark === undefined) return inserted;
  const removed = startsLine(file, comment.start)
    ? { start: comment.start, end: comment.end + restOfLine.search(/\S/) }
    : { start: skipSpaceBack(file.text, comment.start), end: comment.end };
  return [...inserted, { ...removed, text: '' }];
}

/** Whether the comment stands where the mark belongs. */
function canStandAt(file: SourceFile, { previous, label, markAt }: FallThrough, comment: Span): boolean {
  const last = previous.at(-1);
  if (!last || markAt === undefined) return false;
  if (markAt === 'label') return comment.start >= last.end && !hasDirective(file, comment.start, label.start);
  const anchor = anchorIn(file, last);
  return previous.length === 1 && comment.start >= anchor.end && !hasDirective(file, anchor.end, comment.end);
}

function hasDirective(file: SourceFile, start: number, end: number): boolean {
  return file.directivesIn({ start, end }).some(({ name }) => name !== 'define');
}

function startsLine(file: SourceFile, offset: number): boolean {
  return skipSpaceBack(file.text, offset) <= file.lineSpan(file.lineOf(offset)).start;
}

/** The line on which a statement ends, or the comment that trails it. */
function lastLineOf(file: SourceFile, statement: Span): number {
  const rest = { start: statement.end, end: file.lineSpan(file.lineOf(statement.end - 1)).end };
  return file.lineOf((file.commentsIn(rest).at(-1) ?? statement).end - 1);
}

/** Comments that follow the line and are indented beyond the label belong to the case, and so precede its mark. */
function lineAfterRemarks(file: SourceFile, line: number, label: Span): number {
  const { end } = file.lineSpan(line);
  const labelWidth = widthOf(indentationAt(file, label.start));
  let last = line;
  for (const comment of file.commentsIn({ start: end, end: skipSpace(file.code, end) })) {
    const rest = file.text.slice(comment.end, file.lineSpan(file.lineOf(comment.end - 1)).end);
    if (widthOf(indentationAt(file, comment.start)) <= labelWidth || !/^\s*\\?$/.test(rest)) break;
    last = file.lineOf(comment.end - 1);
  }
  return last + 1;
}

function indentationFor(file: SourceFile, { label }: FallThrough, statement: Span): string {
  const ofLabel = indentationAt(file, label.start);
  const own = indentationAt(file, statement.start);
  if (startsLine(file, statement.start) && widthOf(own) >= widthOf(ofLabel)) return own;
  return ofLabel + (/^ +$/.test(ofLabel) ? '    ' : '\t');
}

/** A new line before the given one. In a macro it is continued as the line above it is. */
function lineAt(file: SourceFile, line: number, text: string): Splice {
  const above = file.lineSpan(line - 1);
  const { start } = file.lineSpan(line);
  if (file.text[above.end - 1] !== '\\' || !file.directiveAt(start)) return insertion(start, `${text}\n`);
  const column = widthOf(textBefore(file, above.end - 1));
  const isAligned = file.text[above.end - 2] === '\t' && column > widthOf(text);
  const padding = isAligned ? padTo(column, '\t').slice(Math.floor(widthOf(text) / 8)) : ' ';
  return insertion(start, `${text}${padding}\\\n`);
}

function insertion(offset: number, text: string): Splice {
  return { start: offset, end: offset, text };
}
