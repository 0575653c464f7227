/** Tells the declaration of an array from a subscript, by the few tokens before it. */
import { afterBrackets, codeJustBefore, openerBefore } from '../../c/enclosing-code.js';
import { isWordCode, skipSpace, skipSpaceBack, tokenAfter, tokenBefore } from '../../c/lexical.js';
import type { SourceFile } from '../../c/source-file.js';
import type { Span } from '../../c/text.js';
import {
  ANNOTATIONS_WITH_ARGUMENTS,
  isName,
  isQualifier,
  KEYWORDS,
  TYPE_KEYWORDS,
  TYPEOF,
} from '../../c/vocabulary.js';

/** From the name to the last bracket. */
export interface ArrayDeclarator extends Span {
  readonly name: string;
  readonly lengths: readonly Span[];
}

const MAX_DECLARATION_LENGTH = 1000;
const SPECIFIERS = new Set([...TYPE_KEYWORDS, 'auto', 'register', 'typedef']);
const MAY_PRECEDE_NAME = new Set(Array.from('*,)}#', (char) => char.charCodeAt(0)));

/** The arrays that a function or a macro declares with automatic storage, or as a type. */
export function automaticArrays(file: SourceFile): ArrayDeclarator[] {
  const { code } = file;
  const found: ArrayDeclarator[] = [];
  for (let open = code.indexOf('['); open >= 0; open = code.indexOf('[', open + 1)) {
    const nameEnd = skipSpaceBack(code, open);
    let start = nameEnd;
    while (isWordCode(code.charCodeAt(start - 1))) start--;
    const before = code.charCodeAt(skipSpaceBack(code, start) - 1);
    if (start === nameEnd || !(isWordCode(before) || MAY_PRECEDE_NAME.has(before))) continue;

    const lengths: Span[] = [];
    let end = open;
    for (let next = open; code[next] === '['; next = skipSpace(code, end)) {
      end = afterBrackets(code, next);
      lengths.push({ start: next + 1, end: end - 1 });
    }
    const name = code.slice(start, nameEnd);
    if (!isName(name) || !lengths.some((length) => /\b[A-Za-z_]/.test(file.codeOf(length)))) continue;
    const macro = file.macroAt(start);
    const item = macro ? undefined : file.itemAt(start);
    const body =
      macro?.body ?? (item?.kind === 'function' ? { start: item.bodyStart, end: item.end } : undefined);
    if (!body || start < body.start || !endsDeclarator(code, end, body)) continue;
    if (isDeclared(file, start, body)) found.push({ name, start, end, lengths });
  }
  return found;
}

/** The only initialiser that such an array can have is `{}`. */
function endsDeclarator(code: string, end: number, body: Span): boolean {
  const next = skipSpace(code, end);
  if (next >= body.end) return true;
  if (code[next] === '=') return tokenAfter(code, next + 1) === '{';
  return /[;,\w]/.test(code.charAt(next));
}

function isDeclared(file: SourceFile, nameStart: number, body: Span): boolean {
  const { code } = file;
  const words: string[] = [];
  let hasStar = false;
  let at = skipSpaceBack(code, nameStart);
  while (at > body.start && nameStart - at < MAX_DECLARATION_LENGTH) {
    const token = tokenBefore(code, at);
    if (token === ',') return words.every(isQualifier) && continuesDeclaration(file, at - 1, body);
    if (
      file.directiveAt(at - 1) !== file.directiveAt(nameStart) ||
      token === ';' ||
      token === '{' ||
      token === ':'
    )
      break;
    if (token === '}') {
      if (words.length > 0) break;
      return /\b(?:struct|union|enum)\s*\w*\s*$/.test(codeJustBefore(code, openerBefore(code, at - 1)));
    }
    if (token === '#') {
      // `a ## b` is one name.
      const pasted = tokenBefore(code, at - 2);
      at = skipSpaceBack(code, skipSpaceBack(code, at - 2) - pasted.length);
    } else if (token === ')') {
      const open = openerBefore(code, at - 1);
      const callee = open < 0 ? '' : tokenBefore(code, open);
      // Anything else is the head of a loop or a macro that needs no semicolon.
      if (!TYPEOF.has(callee) && !ANNOTATIONS_WITH_ARGUMENTS.has(callee)) return !hasStar && isType(words);
      if (TYPEOF.has(callee)) words.push(callee);
      at = skipSpaceBack(code, skipSpaceBack(code, open) - callee.length);
    } else if (token === '*' || /^[A-Za-z_]/.test(token)) {
      if (token !== '*') words.push(token);
      else if (words.every(isQualifier)) hasStar = true;
      else return false;
      at = skipSpaceBack(code, at - token.length);
    } else return false;
  }
  if (!isType(words)) return false;
  // `a * b[i]` is a product where it is the value of a macro, of `?:` or of a table.
  const isSurelyType = words.some((word) => SPECIFIERS.has(word));
  return !hasStar || isSurelyType || (at > body.start && code[at - 1] !== ':' && !isInValue(code, at));
}

function isType(words: readonly string[]): boolean {
  return (
    words.some((word) => !isQualifier(word)) &&
    words.every((word) => SPECIFIERS.has(word) || !KEYWORDS.has(word))
  );
}

/** Whether the offset follows the brace of an initialiser. */
function isInValue(code: string, offset: number): boolean {
  return (
    code[offset - 1] === '{' &&
    /(?:[=,]|[=,]\s*\{|[=,(]\s*\([\w\s[\]]*\))\s*$/.test(codeJustBefore(code, offset - 1))
  );
}

/** Whether the comma stands between two declarators. */
function continuesDeclaration({ code }: SourceFile, comma: number, body: Span): boolean {
  let depth = 0;
  let at = comma;
  for (; at > body.start; at--) {
    const char = code.charAt(at - 1);
    if (comma - at > MAX_DECLARATION_LENGTH) return false;
    if (depth === 0 && (char === ';' || char === '{')) break;
    if (')]}'.includes(char)) depth++;
    else if ('([{'.includes(char) && depth-- === 0) return false;
  }
  const head = /^\s*((?:[A-Za-z_]\w*\s+)*[A-Za-z_]\w*)[\s*]+[A-Za-z_]\w*\s*[,=[]/.exec(
    code.slice(at, comma + 1).replace(/^[ \t]*#.*/gm, ''),
  );
  return isType(head?.[1]?.split(/\s+/) ?? []) && !isInValue(code, at);
}
