/** What the types say of the values that a size is computed from. */
import { argumentsOf, calleeOf } from '../../c/calls.js';
import { decay } from '../../c/declarations.js';
import { literalValue, operandsOf, withoutParentheses } from '../../c/expressions.js';
import type { Node } from '../../c/source-file.js';
import { typesOf, type Types } from '../../c/type-resolver.js';
import { ROUNDING, SATURATING_HELPER } from '../../kernel/known-names.js';
import type { FileContext } from '../context.js';
import { constness, mayVary } from './constness.js';
import { INT_LIMIT, rangeByTypes } from './range.js';

/** Room for a terminator or a separator or two, as in `len + 1`. */
const SMALL_ADDEND = 8;

export function isSaturating(node: Node): boolean {
  return SATURATING_HELPER.test(calleeOf(withoutParentheses(node)));
}

/** Whether the types leave room for some operation in the expression to wrap around. */
export function canOverflow(expression: Node, context: FileContext): boolean {
  return wrappingPart(expression, context) !== undefined;
}

/** The first such operation. */
export function wrappingPart(expression: Node, context: FileContext): Node | undefined {
  const types = typesOf(context);
  const node = withoutParentheses(expression);
  const firstOf = (parts: readonly Node[]): Node | undefined =>
    parts.flatMap((part) => wrappingPart(part, context) ?? [])[0];
  if (ROUNDING.test(calleeOf(node))) return firstOf(argumentsOf(node).filter(hasProduct));
  const [left, right] = operandsOf(node, '+', '-', '*', '<<', '/', '>>', '&', '%') ?? [];
  if (!left || !right || isPointerDifference(node, types)) return undefined;
  const inner = firstOf([left, right]);
  if (inner || ['/', '>>', '&', '%'].includes(node.operator)) return inner;
  if (node.operator === '+' || node.operator === '-') {
    const isSmall = (side: Node): boolean => (literalValue(side) ?? Infinity) <= SMALL_ADDEND;
    const other = isSmall(right) ? left : node.operator === '+' && isSmall(left) ? right : undefined;
    // A saturated size is SIZE_MAX, to which even 1 cannot be added.
    if (other) return isSaturating(other) && constness(other, types) !== 'constant' ? node : undefined;
  }
  if (!mayVary(node, types)) return undefined;
  // What is taken from a sum of constants and lengths is most often a part of that sum.
  if (node.operator === '-' && !mayVary(right, types) && operandsOf(withoutParentheses(left), '+'))
    return undefined;
  const { high } = rangeByTypes(node, context);
  return node.operator === '-' || high >= INT_LIMIT ? node : undefined;
}

function hasProduct(node: Node): boolean {
  return node.descendants().some((part) => operandsOf(part, '*'));
}

export function isPointerDifference(node: Node, types: Types): boolean {
  return operandsOf(node, '-')?.some((side) => decay(types.of(side)).kind === 'pointer') ?? false;
}
