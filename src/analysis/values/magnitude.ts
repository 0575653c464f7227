/** What the types say of the values that a size is computed from. */
import { argumentsOf, calleeOf } from '../../c/calls.js';
import { constantValue } from '../../c/constants.js';
import { decay } from '../../c/declarations.js';
import { literalValue, operandsOf, withoutParentheses } from '../../c/expressions.js';
import type { Node } from '../../c/source-file.js';
import type { Types } from '../../c/type-resolver.js';
import { ROUNDING, SATURATING_HELPER } from '../../kernel/known-names.js';
import { constness, mayVary } from './constness.js';

/** The first value that an `int` cannot hold. */
const INT_LIMIT = 2 ** 31;
/** Generous stand-ins for what only the compiler, or the memory that holds a string, puts a limit to. */
const ANY_CONSTANT = 2 ** 14;
const ANY_STRING_LENGTH = 2 ** 24;
/** Room for a terminator or a separator or two, as in `len + 1`. */
const SMALL_ADDEND = 8;

export function isSaturating(node: Node): boolean {
  return SATURATING_HELPER.test(calleeOf(withoutParentheses(node)));
}

/** Whether some operation in the expression can wrap around. */
export function canOverflow(expression: Node, types: Types): boolean {
  const node = withoutParentheses(expression);
  if (ROUNDING.test(calleeOf(node))) {
    return argumentsOf(node).some((value) => hasProduct(value) && canOverflow(value, types));
  }
  const [left, right] = operandsOf(node, '+', '-', '*', '<<', '/', '>>', '&', '%') ?? [];
  if (!left || !right || isPointerDifference(node, types)) return false;
  if (canOverflow(left, types) || canOverflow(right, types)) return true;
  if (['/', '>>', '&', '%'].includes(node.operator)) return false;
  if (node.operator === '+' || node.operator === '-') {
    const isSmall = (side: Node): boolean => (literalValue(side) ?? Infinity) <= SMALL_ADDEND;
    const other = isSmall(right) ? left : node.operator === '+' && isSmall(left) ? right : undefined;
    // A saturated size is SIZE_MAX, to which even 1 cannot be added.
    if (other) return isSaturating(other) && constness(other, types) !== 'constant';
  }
  if (!mayVary(node, types)) return false;
  // What is taken from a sum of constants and lengths is most often a part of that sum.
  if (node.operator === '-' && !mayVary(right, types) && operandsOf(withoutParentheses(left), '+'))
    return false;
  return node.operator === '-' || upperBound(node, types) >= INT_LIMIT;
}

function hasProduct(node: Node): boolean {
  return node.descendants().some((part) => operandsOf(part, '*'));
}

export function isPointerDifference(node: Node, types: Types): boolean {
  return operandsOf(node, '-')?.some((side) => decay(types.of(side)).kind === 'pointer') ?? false;
}

function upperBound(expression: Node, types: Types): number {
  const node = withoutParentheses(expression);
  if (!mayVary(node, types)) return constantValue(node, types) ?? ANY_CONSTANT;
  const [left, right] = (operandsOf(node, '+', '-', '*', '<<', '/', '>>', '&', '%') ?? []).map((side) =>
    upperBound(side, types),
  );
  if (left !== undefined && right !== undefined) return combinedBound(left, node.operator, right);
  const callee = calleeOf(node);
  if (/^strn?len$/.test(callee)) return ANY_STRING_LENGTH;
  if (/^(?:[lb]e16_to_cpu|ntohs|num_\w+_(?:cpus|nodes))$/.test(callee)) return 2 ** 16;
  const type = types.of(node);
  return type.kind === 'integer' && !type.isSigned && type.bytes !== undefined
    ? 2 ** (8 * type.bytes)
    : Infinity;
}

function combinedBound(left: number, operator: string, right: number): number {
  if (operator === '+') return left + right;
  if (operator === '*') return left * right;
  if (operator === '<<') return left * 2 ** right;
  return operator === '&' || operator === '%' ? Math.min(left, right) : left;
}
