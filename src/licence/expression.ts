import type { Span } from '../c/text.js';
import { parseWithLibrary } from './spdx-list.js';

export const SYSCALL_NOTE = 'Linux-syscall-note';
/** Longer than any real expression, and short enough to bound the work on a line of junk. */
export const LONGEST_EXPRESSION = 500;

/** An identifier, with its offsets in the expression. */
export interface Identifier extends Span {
  readonly id: string;
}

/** One licence of an expression. */
export interface Term extends Identifier {
  readonly exception: Identifier | undefined;
}

export interface GnuLicense {
  readonly family: 'GPL' | 'LGPL' | 'AGPL';
  readonly version: string;
  readonly orLater: boolean;
}

const IDENTIFIER = /^(?:DocumentRef-[\w.-]+:)?[A-Za-z0-9.-]+\+?$/;
const PUNCTUATION = /^(?:[()]|AND|OR|WITH)$/i;

/** The licences of an expression, whether or not they exist; undefined when its grammar is wrong. */
export function termsOf(expression: string): Term[] | undefined {
  if (expression.length > LONGEST_EXPRESSION) return undefined;
  const terms: Term[] = [];
  // The library rejects identifiers that it does not know, so it is given the grammar with stand-ins.
  const shape: string[] = [];
  for (const { 0: id, index: start } of expression.matchAll(/[()]|[^ \t()]+/g)) {
    const identifier = { id, start, end: start + id.length };
    if (PUNCTUATION.test(id)) {
      shape.push(id.toUpperCase());
    } else if (!IDENTIFIER.test(id)) {
      return undefined;
    } else if (shape.at(-1) === 'WITH') {
      const licensed = terms.pop();
      if (licensed) terms.push({ ...licensed, exception: identifier });
      shape.push(SYSCALL_NOTE);
    } else {
      terms.push({ ...identifier, exception: undefined });
      shape.push('MIT');
    }
  }
  const isSingle = shape.length === 1 && terms.length === 1;
  return isSingle || parseWithLibrary(shape.join(' ')) ? terms : undefined;
}

export function gnuLicense(id: string): GnuLicense | undefined {
  const match = /^([AL]?GPL)-(\d\.\d)(?:-ONLY|(\+|-OR-LATER))?$/.exec(id.toUpperCase());
  if (!match) return undefined;
  return {
    family: match[1] as GnuLicense['family'],
    version: match[2] ?? '',
    orLater: match[3] !== undefined,
  };
}

/** Every identifier that means the same licence, today's spelling first. */
export function spellingsOf(id: string): string[] {
  const gnu = gnuLicense(id);
  if (!gnu) return [id];
  const base = `${gnu.family}-${gnu.version}`;
  return gnu.orLater ? [`${base}-or-later`, `${base}+`] : [`${base}-only`, base];
}

/** Equal for identifiers that mean the same. */
export function meaningOf(id: string): string {
  return (spellingsOf(id)[0] ?? id).toUpperCase();
}

/** Equal for expressions that differ only in how their licences are spelt. */
export function meaningOfExpression(expression: string): string {
  return (expression.match(/[^\s()]+/g) ?? []).map(meaningOf).join(' ');
}

export function replaceSpans(text: string, changes: readonly (Span & { readonly text: string })[]): string {
  return changes.reduceRight(
    (result, { start, end, text }) => result.slice(0, start) + text + result.slice(end),
    text,
  );
}

/** Whether `A WITH B` needs parentheses where this term stands: it has neighbours, and none of its own. */
function isBareAmongOthers(expression: string, term: Term, terms: readonly Term[]): boolean {
  const isWrapped =
    expression.slice(0, term.start).trimEnd().endsWith('(') &&
    expression
      .slice((term.exception ?? term).end)
      .trimStart()
      .startsWith(')');
  return terms.length > 1 && !isWrapped;
}

/** Gives each GPL-family identifier that has no exception the system-call note. */
export function withSyscallNote(expression: string): string {
  const terms = termsOf(expression) ?? [];
  const changes = terms
    .filter((term) => gnuLicense(term.id) && !term.exception)
    .map((term) => {
      const noted = `${term.id} WITH ${SYSCALL_NOTE}`;
      return { ...term, text: isBareAmongOthers(expression, term, terms) ? `(${noted})` : noted };
    });
  return replaceSpans(expression, changes);
}
