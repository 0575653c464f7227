/** Finds the pointer conversions in printk-style formats, without parsing. */
import { openerBefore } from '../../c/enclosing-code.js';
import { bracketedList, indexFrom, isWordCode, skipSpaceBack, tokenBefore } from '../../c/lexical.js';
import type { SourceFile } from '../../c/source-file.js';
import type { Span } from '../../c/text.js';

/** From the `%` to the `p`, or to the `x` of `%px`. */
export interface PointerConversion extends Span {
  readonly isRaw: boolean;
  /** What is called with the format; '' for one that stands alone in a macro. */
  readonly callee: string;
  /** The name of a macro that follows at once, and so may hold an extension. */
  readonly continuedBy: Span | undefined;
  /** What it prints, where the arguments can be counted. */
  readonly argument: Span | undefined;
}

/** String literals side by side, with any macros between them. */
interface Format extends Span {
  readonly literals: Span[];
}

interface List {
  readonly callee: string;
  readonly elements: readonly Span[];
}

/** How far back from a format the parenthesis of its call is looked for. */
const CALL_REACH = 2000;

/** A `%p` without an extension, a `%px`, or a literal that ends within a conversion. */
const TRIGGER = /%[-+ #\d.*]{0,16}(?:p(?![A-Za-wyz\d])|["\\])/;
const CONVERSION = /%([-+ #\d.*]{0,16})(?:(p[A-Za-z\d]*)|[hlLzZtjq]{0,2}[^])/g;
const TAKES_NO_FORMAT =
  /scanf$|^_*(?:asm|volatile|goto|inline)_*$|^asm_|^(?:k?str(?!eam)|mem)[a-z]*$|puts$|^(?:MODULE_|KUNIT_\w+_STR)|^(?:if|while|return|sizeof)$/;
const TAKES_VA_LIST = /(?:^k?|_)v(?:s|sn|scn|as)?print[fk]/;
const LOG_LEVEL = /\bKERN_[A-Z]+\b/g;

/** The conversions of each format that `isWanted` lets through. */
export function pointerConversions(
  file: SourceFile,
  isWanted: (span: Span) => boolean,
): PointerConversion[][] {
  if (!TRIGGER.test(file.text)) return [];
  const lists = new Map<number, List | undefined>();
  return formatsIn(file).flatMap((format) => {
    if (!TRIGGER.test(file.slice(format)) || !isWanted(format)) return [];
    const limit = Math.max(file.directiveAt(format.start)?.start ?? 0, format.start - CALL_REACH);
    const open = openerBefore(file.code, format.start, limit);
    if (file.code[open] !== '(') {
      const isNamedFormat = /fmt|format/i.test(file.macroAt(format.start)?.name ?? '');
      return isNamedFormat ? [conversionsIn(file, format, '', [])] : [];
    }
    if (!lists.has(open)) lists.set(open, listAt(file, open));
    const list = lists.get(open);
    if (!list || TAKES_NO_FORMAT.test(list.callee)) return [];
    const position = indexFrom(list.elements, format.start);
    const holder = list.elements[position];
    // A string that nothing follows is printed as it is, if it is printed at all.
    if (!holder || position === list.elements.length - 1) return [];
    const isCountable =
      holdsNoConversion(file.codeOf({ start: holder.start, end: format.start })) &&
      !TAKES_VA_LIST.test(list.callee);
    // Each conversion takes at least one character of the format, which bounds the arguments that matter.
    const values = isCountable
      ? list.elements.slice(position + 1, position + 1 + format.end - format.start)
      : [];
    return [conversionsIn(file, format, list.callee, values)];
  });
}

function formatsIn({ code }: SourceFile): Format[] {
  const formats: { start: number; end: number; literals: Span[] }[] = [];
  for (let start = code.indexOf('"'); start >= 0;) {
    const end = code.indexOf('"', start + 1) + 1;
    if (end === 0) break;
    const last = formats.at(-1);
    if (last && areJoined(code, last.end, start)) {
      last.end = end;
      last.literals.push({ start, end });
    } else formats.push({ start, end, literals: [{ start, end }] });
    start = code.indexOf('"', end);
  }
  return formats;
}

function areJoined(code: string, from: number, to: number): boolean {
  for (let at = from; at < to; at++) {
    const char = code.charCodeAt(at);
    if (char > 32 && !isWordCode(char) && (code[at] !== '#' || code[at - 1] === '\n')) return false;
  }
  return true;
}

function listAt(file: SourceFile, open: number): List | undefined {
  const { code } = file;
  const list = bracketedList(code, open, (file.directiveAt(open) ?? file.itemAt(open))?.end);
  const before = tokenBefore(code, open);
  // Older debugging macros take the whole list in a second pair of parentheses.
  const callee = before === '(' ? tokenBefore(code, skipSpaceBack(code, open) - 1) : before;
  return list && { callee, elements: list.elements };
}

function holdsNoConversion(code: string): boolean {
  return code.replace(LOG_LEVEL, '').trim() === '';
}

function conversionsIn(
  file: SourceFile,
  format: Format,
  callee: string,
  values: readonly Span[],
): PointerConversion[] {
  const conversions: PointerConversion[] = [];
  let known = values;
  let used = 0;
  for (const { text, offsets, next } of piecesOf(file, format)) {
    for (const { 0: whole, 1: flags = '', 2: pointer, index } of text.matchAll(CONVERSION)) {
      if (whole === '%%') continue;
      used += flags.split('*').length;
      const [start, last] = [offsets[index], offsets[index + whole.length - 1]];
      if (start === undefined || last === undefined || (pointer !== 'p' && pointer !== 'px')) continue;
      const continuedBy = index + whole.length === text.length ? next : undefined;
      conversions.push({
        start,
        end: last + 1,
        isRaw: pointer === 'px',
        callee,
        continuedBy,
        argument: known[used - 1],
      });
    }
    // A macro may hold conversions of its own.
    known = [];
  }
  return conversions;
}

interface Piece {
  text: string;
  /** Where each character stands in the file. */
  readonly offsets: number[];
  next: Span | undefined;
}

/** The format's text, cut wherever a macro stands. Each escape becomes a line break. */
function piecesOf(file: SourceFile, { literals }: Format): Piece[] {
  const pieces: Piece[] = [];
  const following = /\s*(#?\w+)/y;
  for (const { start, end } of literals) {
    let piece = pieces.at(-1);
    if (!piece || piece.next) pieces.push((piece = { text: '', offsets: [], next: undefined }));
    for (const { 0: char, index } of file.text.slice(start + 1, end - 1).matchAll(/\\\r?\n|\\[^]|[^]/g)) {
      if (char.endsWith('\n')) continue;
      piece.text += char.length > 1 ? '\n' : char;
      piece.offsets.push(start + 1 + index);
    }
    following.lastIndex = end;
    const name = following.exec(file.code)?.[1];
    const isInReach = following.lastIndex <= (file.directiveAt(start)?.end ?? Infinity);
    if (name && isInReach && !/^#(?:if|el|endif)/.test(name)) {
      piece.next = { start: following.lastIndex - name.length, end: following.lastIndex };
    }
  }
  return pieces;
}
