import type { Call } from './calls.js';
import { indentationAt, MAX_WIDTH, padTo, textBefore, widthOf } from './layout.js';
import { bracketedList, contains } from './lexical.js';
import { mask } from './mask.js';
import type { SourceFile } from './source-file.js';
import type { Span, Splice } from './text.js';

const PREFERRED_WIDTH = 80;

export interface CallChange {
  readonly name?: string;
  /** By position, the arguments that take the place of an old one: none, one or several, each on one line. */
  readonly args?: Readonly<Record<number, readonly string[]>>;
}

interface Argument {
  /** Holds line breaks where it is the author's text, kept as it was. */
  readonly text: string;
  /** The author started a line with it. */
  readonly startsLine: boolean;
}

interface Page {
  readonly width: number;
  /** What ends a line: in a `#define`, that takes a backslash. */
  readonly lineEnd: (column: number) => string;
  readonly indentation: string;
}

/**
 * Rewrites a call in kernel style: the author's line breaks stay unless only its old length called for them,
 * continuation lines are aligned to the parenthesis, and a line that grew too long is wrapped.
 * Undefined where a comment or a directive would be lost.
 */
export function rewriteCall(file: SourceFile, call: Call, change: CallChange): Splice[] | undefined {
  const isInMacro = file.macroAt(call.start) !== undefined;
  if (!isInMacro && file.directivesIn(call).length > 0) return undefined;
  if (file.commentsIn(call).length > 0) return rewriteInPlace(file, call, change);

  const name = change.name ?? call.name;
  const oldColumn = widthOf(textBefore(file, call.open + 1));
  const column = widthOf(`${name}(`, widthOf(textBefore(file, call.start)));
  const page = pageFor(file, call, isInMacro);
  const args = call.args.flatMap((span, index): Argument[] => {
    const startsLine = file.lineOf(span.start) > file.lineOf(call.args[index - 1]?.end ?? call.open);
    const kept = shiftLines(file.slice(span), column - oldColumn, page);
    return (change.args?.[index] ?? [kept]).map((text, part) => ({
      text,
      startsLine: startsLine && part === 0,
    }));
  });

  const rest = file.text.slice(call.end, file.lineSpan(file.lineOf(call.end - 1)).end);
  const tail = 1 + (/^[^/\\]*/.exec(rest)?.[0].trimEnd().length ?? 0);
  const firstContinued = call.args.find((span) => file.lineOf(span.start) > file.lineOf(call.open));
  const hanging = firstContinued
    ? widthOf(textBefore(file, firstContinued.start))
    : widthOf(`${page.indentation}\t\t`);

  const isOneLine = (text: string): boolean =>
    !text.includes('\n') && widthOf(textBefore(file, call.start) + text) + tail - 1 <= PREFERRED_WIDTH;
  const joined = `${name}(${args.map(({ text }) => text).join(', ')})`;
  if (isOneLine(joined) && !isOneLine(file.oneLine(call)) && !isInMacro) {
    return [smallestSplice(file, { start: call.start, end: call.end, text: joined })];
  }

  const indentedTo = (indent: number): string => `${name}(${layOut(args, column, indent, tail, page)})`;
  const aligned = indentedTo(column);
  const fits = widestLine(textBefore(file, call.start) + aligned + ';'.repeat(tail - 1)) <= MAX_WIDTH;
  const text = fits && !args[0]?.startsLine ? aligned : indentedTo(Math.min(column, hanging));
  return [smallestSplice(file, { start: call.start, end: call.end, text })];
}

/** Puts one-line `text` in place of an expression, wrapped if it is a call that does not fit. */
export function rewriteExpression(file: SourceFile, span: Span, text: string): Splice[] | undefined {
  const isInMacro = file.macroAt(span.start) !== undefined;
  if (file.commentsIn(span).length > 0 || (!isInMacro && file.directivesIn(span).length > 0))
    return undefined;
  const column = widthOf(textBefore(file, span.start));
  const wrapped = wrapArgument(text, column, 1, pageFor(file, span, isInMacro));
  return [{ start: span.start, end: span.end, text: wrapped }];
}

function pageFor(file: SourceFile, call: Span, isInMacro: boolean): Page {
  const lines = { start: file.lineSpan(file.lineOf(call.start)).start, end: call.end + 1 };
  const firstLine = file.slice(file.lineSpan(file.lineOf(call.start)));
  const backslashColumn = /\t\\$/.test(firstLine) ? widthOf(firstLine) - 1 : 0;
  const macroLineEnd = (column: number): string =>
    `${backslashColumn > column ? '\t'.repeat(Math.ceil((backslashColumn - column) / 8)) : ' '}\\\n`;
  return {
    // An author who already writes long lines has chosen the wider limit.
    width:
      widestLine(file.slice(lines).replace(/\s*\\?\r?$/gm, '')) > PREFERRED_WIDTH
        ? MAX_WIDTH
        : PREFERRED_WIDTH,
    lineEnd: isInMacro ? macroLineEnd : (): string => '\n',
    indentation: indentationAt(file, call.start),
  };
}

/** Fills lines with arguments from `start` on. `tail` characters follow the last one. */
function layOut(args: readonly Argument[], start: number, indent: number, tail: number, page: Page): string {
  let text = '';
  let column = start;
  let followsWrapped = false;
  args.forEach((argument, index) => {
    const after = index === args.length - 1 ? tail : 1;
    const firstLine = argument.text.split('\n', 1)[0] ?? '';
    const overflows = column + (index > 0 ? 2 : 0) + firstLine.length + after > page.width;
    const separator = index > 0 ? ',' : '';
    if (argument.startsLine || followsWrapped || (overflows && (index > 0 || indent < start))) {
      text += separator + page.lineEnd(column + separator.length) + padTo(indent, page.indentation);
      column = indent;
    } else if (index > 0) {
      text += ', ';
      column += 2;
    }
    const written = wrapArgument(argument.text, column, after, page);
    text += written;
    followsWrapped = written !== argument.text;
    const lastBreak = written.lastIndexOf('\n');
    column = lastBreak < 0 ? widthOf(written, column) : widthOf(written.slice(lastBreak + 1));
  });
  return text;
}

/** An argument that is too long for any line is broken in turn: a call at its commas, a sum at its signs. */
function wrapArgument(text: string, column: number, tail: number, page: Page): string {
  if (text.includes('\n') || column + text.length + tail <= MAX_WIDTH) return text;
  const code = mask(text).bytes.toString('latin1');
  const open = /^\w+\(/.exec(text)?.[0].length ?? 0;
  const list = open > 0 ? bracketedList(code, open - 1) : undefined;
  if (list?.end === text.length) {
    const args = list.elements.map(({ start, end }) => ({ text: text.slice(start, end), startsLine: false }));
    return `${text.slice(0, open)}${layOut(args, column + open, column + open, tail + 1, page)})`;
  }
  const signs = [...code.matchAll(/ [-+] /g)].map(({ index }) => index + 2);
  const outerSigns = signs.filter(
    (at) => code.slice(0, at).split('(').length === code.slice(0, at).split(')').length,
  );
  const at = outerSigns.findLast((end) => column + end <= page.width) ?? outerSigns[0];
  if (at === undefined) return text;
  const lineBreak = page.lineEnd(column + at) + padTo(column, page.indentation);
  return text.slice(0, at) + lineBreak + wrapArgument(text.slice(at + 1), column, tail, page);
}

/** Moves the continuation lines of a kept argument along with the parenthesis. */
function shiftLines(text: string, columns: number, page: Page): string {
  const unix = text.replaceAll('\r\n', '\n');
  // After a backslash the white space may be part of a string.
  if (columns === 0 || unix.includes('\\\n')) return unix;
  return unix.replace(
    /\n([ \t]*)/g,
    (_, old: string) => `\n${padTo(Math.max(0, widthOf(old) + columns), page.indentation)}`,
  );
}

/** Comments pin the layout, so the line breaks all stay. */
function rewriteInPlace(file: SourceFile, call: Call, change: CallChange): Splice[] | undefined {
  const splices = [{ start: call.start, end: call.start + call.name.length, text: change.name ?? call.name }];
  for (const [index, span] of call.args.entries()) {
    const replacement = change.args?.[index];
    if (!replacement) continue;
    if (replacement.length === 0 || file.commentsIn(span).length > 0) return undefined;
    splices.push({ start: span.start, end: span.end, text: replacement.join(', ') });
  }
  const realigned = realign(file, call, (change.name ?? call.name).length - call.name.length).filter(
    (indent) => !splices.some((splice) => contains(splice, indent)),
  );
  return [...splices, ...realigned].filter((splice) => splice.text !== file.slice(splice));
}

/** Moves the arguments that start a line under the parenthesis along with it. */
function realign(file: SourceFile, call: Call, columns: number): Splice[] {
  const oldColumn = widthOf(textBefore(file, call.open + 1));
  return call.args.flatMap(({ start }) => {
    const indent = textBefore(file, start);
    if (indent.trim() !== '' || widthOf(indent) !== oldColumn) return [];
    return [{ start: start - indent.length, end: start, text: padTo(oldColumn + columns, indent) }];
  });
}

function widestLine(text: string): number {
  return text.split('\n').reduce((widest, line) => Math.max(widest, widthOf(line.replace(/\s*\\$/, ''))), 0);
}

/** Leaves out what stays the same at either end, so that the suggestion covers no more lines than it must. */
function smallestSplice(file: SourceFile, { start, end, text }: Splice): Splice {
  let [oldEnd, newEnd] = [end, text.length];
  while (oldEnd > start + 1 && newEnd > 1 && file.text[oldEnd - 1] === text[newEnd - 1]) {
    const isCrLf = text[newEnd - 1] === '\n' && file.text[oldEnd - 2] === '\r';
    oldEnd -= isCrLf ? 2 : 1;
    newEnd--;
  }
  let same = 0;
  while (start + same < oldEnd - 1 && same < newEnd - 1 && file.text[start + same] === text[same]) same++;
  return { start: start + same, end: oldEnd, text: text.slice(same, newEnd) };
}
