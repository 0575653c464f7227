/** Small questions about masked code (`SourceFile.code`) that need no parser. */
import type { Span } from './text.js';

export function isWordCode(code: number): boolean {
  return (
    (code >= 97 && code <= 122) || (code >= 65 && code <= 90) || code === 95 || (code >= 48 && code <= 57)
  );
}

/** The first offset from `offset` on that is not white space. */
export function skipSpace(code: string, offset: number): number {
  let at = offset;
  while (code.charCodeAt(at) <= 32) at++;
  return at;
}

/** The end of whatever precedes `offset`, white space apart. */
export function skipSpaceBack(code: string, offset: number): number {
  let at = offset;
  while (code.charCodeAt(at - 1) <= 32) at--;
  return at;
}

/** The word or the single character that precedes `offset`; '' at the start. */
export function tokenBefore(code: string, offset: number): string {
  const end = skipSpaceBack(code, offset);
  let start = end;
  while (isWordCode(code.charCodeAt(start - 1))) start--;
  return start < end ? code.slice(start, end) : code.charAt(end - 1);
}

/** The word or the single character at or after `offset`; '' at the end. */
export function tokenAfter(code: string, offset: number): string {
  const start = skipSpace(code, offset);
  let end = start;
  while (isWordCode(code.charCodeAt(end))) end++;
  return start < end ? code.slice(start, end) : code.charAt(start);
}

export function trimSpan(code: string, span: Span): Span {
  const start = Math.min(skipSpace(code, span.start), span.end);
  return { start, end: Math.max(start, skipSpaceBack(code, span.end)) };
}

export interface BracketedList {
  readonly elements: Span[];
  /** Just after the closing bracket. */
  readonly end: number;
}

/** What stands between the bracket at `open` and its partner, split at commas. */
export function bracketedList(code: string, open: number, limit = code.length): BracketedList | undefined {
  const elements: Span[] = [];
  let start = open + 1;
  let depth = 0;
  for (let at = open; at < limit; at++) {
    const char = code[at];
    if (char === '(' || char === '[' || char === '{') depth++;
    else if (char === ')' || char === ']' || char === '}') depth--;
    else if (char !== ',') continue;
    if (depth === 0 || (depth === 1 && char === ',')) {
      const element = trimSpan(code, { start, end: at });
      if (depth > 0 || elements.length > 0 || element.end > element.start) elements.push(element);
      if (depth === 0) return { elements, end: at + 1 };
      start = at + 1;
    }
  }
  return undefined;
}

/** Where `word` stands as a whole word. */
export function occurrences(code: string, word: string, within?: Span): number[] {
  const base = within?.start ?? 0;
  const searched = within ? code.slice(within.start, within.end) : code;
  const found: number[] = [];
  for (
    let at = searched.indexOf(word);
    at >= 0 && word !== '';
    at = searched.indexOf(word, at + word.length)
  ) {
    const isPart =
      isWordCode(searched.charCodeAt(at - 1)) || isWordCode(searched.charCodeAt(at + word.length));
    if (!isPart) found.push(base + at);
  }
  return found;
}

/** What the pattern's first group matches, wherever it does. */
export function captures(text: string, pattern: RegExp): Set<string> {
  return new Set(Array.from(text.matchAll(pattern), (match) => match[1] ?? ''));
}

/** Whether the name at `offset` follows `.` or `->`. */
export function isMemberName(code: string, offset: number): boolean {
  const end = skipSpaceBack(code, offset);
  return code[end - 1] === '.' || code.startsWith('->', end - 2);
}

export function squeeze(text: string): string {
  return text.replace(/\s+/g, '');
}

export function contains(outer: Span, inner: Span): boolean {
  return outer.start <= inner.start && inner.end <= outer.end;
}

/** The index of the first of the sorted, disjoint spans that ends after `offset`. */
export function indexFrom(spans: readonly Span[], offset: number): number {
  let low = 0;
  let high = spans.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((spans[middle]?.end ?? Infinity) <= offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function spanAt<T extends Span>(spans: readonly T[], offset: number): T | undefined {
  const span = spans[indexFrom(spans, offset)];
  return span && span.start <= offset ? span : undefined;
}

/** Those of the sorted, disjoint spans that share a character with `range`. */
export function spansIn<T extends Span>(spans: readonly T[], range: Span): T[] {
  const first = indexFrom(spans, range.start);
  let last = first;
  while ((spans[last]?.start ?? Infinity) < range.end) last++;
  return spans.slice(first, last);
}

/** Sorted, without those that start within another. */
export function outermost(spans: readonly Span[]): Span[] {
  const kept: Span[] = [];
  for (const span of spans.toSorted((one, other) => one.start - other.start)) {
    if (span.start >= (kept.at(-1)?.end ?? 0)) kept.push(span);
  }
  return kept;
}

export function wordsIn(code: string): string[] {
  return code.match(/\w+/g) ?? [];
}
