/** A finding's code, in a form that does not change when the code is moved, indented or wrapped. */

import { callAround } from '../../c/enclosing-code.js';
import { squeeze } from '../../c/lexical.js';
import type { SourceFile } from '../../c/source-file.js';
import type { Span } from '../../c/text.js';

const LITERAL = /" *"|' *'|"/g;
const TOKEN = /" *"|' *'|\w+|\S/g;

/** Less than this says too little by itself: any two `BUG()` are alike. */
const SHORTEST_TELLING = 20;
const CONTEXT_REACH = 200;

/** Without white space and comments. Literals that stand side by side are one. */
export function tokensOf(file: SourceFile, span: Span): string[] {
  const tokens = Array.from(file.codeOf(span).matchAll(TOKEN), ({ 0: token, index }) =>
    file.text.slice(span.start + index, span.start + index + token.length),
  );
  return tokens.flatMap((token) =>
    token.startsWith('"') ? (token.slice(1, -1).match(/\w+|\S/g) ?? []) : token,
  );
}

/** The same as one text, and quick enough for a whole file. */
export function spellingOf(file: SourceFile, span: Span): string {
  const withLiterals = file.codeOf(span).replace(LITERAL, (literal, index: number) => {
    const written = file.text.slice(span.start + index, span.start + index + literal.length);
    return literal.startsWith('"') ? written.slice(1, -1) : written;
  });
  return squeeze(withLiterals);
}

/** The span with the call that holds it, or with its declaration. */
export function constructAround(file: SourceFile, span: Span): Span {
  const { code } = file;
  if (file.codeOf(span).includes('(')) return span;
  const call = callAround(code, span.start);
  if (call) return call;
  const before = code.slice(Math.max(0, span.start - CONTEXT_REACH), span.start);
  return {
    start: span.start - (/[\w\s*]*$/.exec(before.slice(before.lastIndexOf('\n') + 1))?.[0].length ?? 0),
    end: span.end,
  };
}

/** Texts of which one has to be found elsewhere for the construct to have come from there. */
export function tracesOf(file: SourceFile, span: Span): string[] {
  const construct = constructAround(file, span);
  const own = spellingOf(file, construct);
  // A tag is all comment.
  if (own === '') return [squeeze(file.slice(span))];
  if (own.length >= SHORTEST_TELLING) return [own];
  const around = (start: number, end: number): string =>
    spellingOf(file, { start: file.lineSpan(file.lineOf(Math.max(0, start))).start, end });
  const before = around(construct.start - CONTEXT_REACH, construct.end);
  const after = spellingOf(file, { start: construct.start, end: construct.end + CONTEXT_REACH });
  return [before.slice(-SHORTEST_TELLING), after.slice(0, SHORTEST_TELLING)];
}

/** From 0 to 1: the share of their tokens that two constructs have in common. */
export function likeness(one: readonly string[], other: readonly string[]): number {
  const counts = new Map<string, number>();
  for (const token of one) counts.set(token, (counts.get(token) ?? 0) + 1);
  const shared = other.filter(
    (token) => (counts.get(token) ?? 0) > 0 && counts.set(token, (counts.get(token) ?? 0) - 1),
  );
  return (2 * shared.length) / (one.length + other.length || 1);
}
