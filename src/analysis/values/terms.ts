/** A size as a sum of products. */
import { operandsOf, withoutParentheses } from '../../c/expressions.js';
import type { Node } from '../../c/source-file.js';

export interface Term {
  readonly node: Node;
  readonly isSubtracted: boolean;
}

/** `a + (b + c) - d` has four terms. A subtracted sum stays whole. */
export function termsOf(expression: Node): Term[] {
  const node = withoutParentheses(expression);
  const [left, right] = operandsOf(node, '+', '-') ?? [];
  if (!left || !right) return [{ node: expression, isSubtracted: false }];
  const isGroup = operandsOf(withoutParentheses(right), '-') !== undefined;
  if (node.operator === '-' || isGroup)
    return [...termsOf(left), { node: right, isSubtracted: node.operator === '-' }];
  return [...termsOf(left), ...termsOf(right)];
}

/** `a * b * c` has three factors. `(a * b) * c` has two: the author has said what the count is. */
export function factorsOf(expression: Node): Node[] {
  const factors: Node[] = [];
  let rest = withoutParentheses(expression);
  for (let operands = operandsOf(rest, '*'); operands; operands = operandsOf(rest, '*')) {
    factors.unshift(operands[1]);
    rest = operands[0];
  }
  return factors.length > 0 ? [rest, ...factors] : [expression];
}

/** The factors that remain without `sizeof(char)` and its like. */
export function significantFactors(expression: Node): Node[] {
  const all = factorsOf(expression);
  const kept = all.filter((factor) => !isByteSize(factor));
  const [only] = kept;
  if (!only) return all.slice(0, 1);
  return kept.length === 1 && all.length > 1 ? significantFactors(only) : kept;
}

export function isSizeof(node: Node): boolean {
  return withoutParentheses(node).type === 'sizeof_expression';
}

export function isByteSize(factor: Node): boolean {
  return /^sizeof\s*\(\s*(?:(?:unsigned\s+)?char|(?:__)?u8)\s*\)$/.test(withoutParentheses(factor).text);
}

/** Counts before sizes, and otherwise in the author's order. */
export function countFirst(factors: readonly Node[]): Node[] {
  const sizeLikeness = (factor: Node): number => {
    if (isSizeof(factor)) return 3;
    if (/\bsizeof\b/.test(factor.text) && !factor.text.includes('/')) return 2;
    return Number(/(?:size|sz|bytes|stride)\)*$/i.test(factor.text) && !/\bARRAY_SIZE\b/.test(factor.text));
  };
  const ordered = factors.toSorted((one, other) => sizeLikeness(one) - sizeLikeness(other));
  // Beside a `sizeof`, a name such as `ring_size` is a count.
  if (!factors.some(isSizeof)) return ordered;
  return [...factors.filter((factor) => !isSizeof(factor)), ...factors.filter(isSizeof)];
}

/** The text for an argument of its own, without the parentheses that this makes redundant. */
export function asArgument(node: Node): string {
  const inner = withoutParentheses(node);
  const isParameter = node.file.macroAt(node.start)?.parameters?.includes(inner.text) ?? false;
  return node.file.oneLine(inner.type === 'comma_expression' || isParameter ? node : inner);
}

/** The product of two or more arguments, by the saturating helpers. */
export function saturatingProduct(args: readonly string[]): string {
  if (args.length <= 3) return `${args.length === 3 ? 'array3_size' : 'array_size'}(${args.join(', ')})`;
  return saturatingProduct([saturatingProduct(args.slice(0, -2)), ...args.slice(-2)]);
}
