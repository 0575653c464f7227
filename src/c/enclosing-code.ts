/** What stands around a place in masked code. Each look is bounded, so a huge table costs no more than its size. */
import { bracketedList, isWordCode, skipSpace, skipSpaceBack, tokenBefore } from './lexical.js';
import type { Span } from './text.js';
import { ANNOTATIONS_WITH_ARGUMENTS, isName, isQualifier } from './vocabulary.js';

const REACH = 1000;

/** The innermost bracket that is still open at `offset`; -1 where it is far off, or in another statement. */
export function openerBefore(code: string, offset: number, limit = offset - REACH): number {
  const stopsAtStatement = code[offset] !== '}';
  let depth = 0;
  for (let at = offset - 1; at >= Math.max(0, limit); at--) {
    const char = code[at];
    if (char === ')' || char === ']' || char === '}') depth++;
    else if (char === '(' || char === '[' || char === '{') {
      if (depth-- === 0) return at;
    } else if (char === ';' && depth === 0 && stopsAtStatement) break;
  }
  return -1;
}

/** Just after the partner of the bracket at `open`; just after the bracket itself if it has none nearby. */
export function afterBrackets(code: string, open: number): number {
  return bracketedList(code, open, Math.min(code.length, open + REACH))?.end ?? open + 1;
}

/** The start of the next token that is neither a qualifier nor an attribute. */
export function skipQualifiers(code: string, offset: number): number {
  for (let at = skipSpace(code, offset); ;) {
    let end = at;
    while (isWordCode(code.charCodeAt(end))) end++;
    const word = code.slice(at, end);
    const next = skipSpace(code, end);
    if (ANNOTATIONS_WITH_ARGUMENTS.has(word) && code[next] === '(')
      at = skipSpace(code, afterBrackets(code, next));
    else if (isQualifier(word)) at = next;
    else return at;
  }
}

/** Where the chain such as `f(a)->b[i].c`, of which a name starts at `offset`, begins. */
export function chainStart(code: string, offset: number): number {
  let start = offset;
  while (offset - start < REACH) {
    let end = skipSpaceBack(code, start);
    if (code[end - 1] === '.') end -= 1;
    else if (code.startsWith('->', end - 2)) end -= 2;
    else break;
    start = operandStart(code, end);
  }
  return start;
}

/** The start of the name, with its subscripts or arguments, or of the parentheses that end at `end`. */
export function operandStart(code: string, end: number): number {
  let start = end;
  for (;;) {
    const before = skipSpaceBack(code, start);
    const token = tokenBefore(code, start);
    if (isName(token)) return before - token.length;
    const open =
      token === ']' || (token === ')' && code[start] !== '(') ? openerBefore(code, before - 1) : -1;
    if (open < 0) return start;
    start = open;
  }
}

/** The span with any parentheses that only group it. */
export function withParentheses(code: string, span: Span): Span {
  let { start, end } = span;
  for (;;) {
    const open = skipSpaceBack(code, start) - 1;
    const close = skipSpace(code, end);
    const callee = tokenBefore(code, open);
    if (code[open] !== '(' || code[close] !== ')' || isName(callee) || callee === 'sizeof')
      return { start, end };
    [start, end] = [open, close + 1];
  }
}

export interface Passing extends Span {
  /** A function, a macro, `sizeof` or `typeof`. */
  readonly callee: string;
  readonly args: readonly Span[];
  readonly index: number;
}

/** The call of which the span is one whole argument. */
export function passingOf(code: string, operand: Span): Passing | undefined {
  const span = withParentheses(code, operand);
  const before = tokenBefore(code, span.start);
  if (before === 'sizeof') {
    const start = skipSpaceBack(code, span.start) - before.length;
    return { callee: before, start, end: span.end, args: [span], index: 0 };
  }
  const isWhole = (before === '(' || before === ',') && /[,)]/.test(code.charAt(skipSpace(code, span.end)));
  return isWhole ? callAround(code, span.start) : undefined;
}

/** The call whose parentheses are the innermost brackets around the offset. */
export function callAround(code: string, offset: number): Passing | undefined {
  const open = openerBefore(code, offset);
  const callee = code[open] === '(' ? tokenBefore(code, open) : '';
  if (!isName(callee) && callee !== 'sizeof') return undefined;
  const list = bracketedList(code, open, Math.min(code.length, offset + REACH));
  if (!list) return undefined;
  const index = list.elements.findIndex(({ end }) => offset < end);
  return {
    callee,
    start: skipSpaceBack(code, open) - callee.length,
    end: list.end,
    args: list.elements,
    index,
  };
}

/** Enough of what precedes the offset to hold the head of a declaration. */
export function codeJustBefore(code: string, offset: number): string {
  return code.slice(Math.max(0, offset - 80), Math.max(0, offset));
}
