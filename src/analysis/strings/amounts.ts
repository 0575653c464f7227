import { argumentsOf, calleeOf } from '../../c/calls.js';
import { constantValue } from '../../c/constants.js';
import { literalValue, operandsOf, withoutParentheses } from '../../c/expressions.js';
import { squeeze } from '../../c/lexical.js';
import type { Node } from '../../c/source-file.js';
import type { Types } from '../../c/type-resolver.js';
import type { BoundedCopy } from './copy.js';
import { literalLength } from './literals.js';
import { operandOf, type Operand } from './operands.js';

/** A number of bytes as `base + offset`, so that `NAME_LEN - 1` compares with `NAME_LEN` whatever its value. */
export interface Amount {
  /** Equal keys mean equal bases; '' is zero. */
  readonly key: string;
  readonly base?: Node;
  readonly offset: number;
}

function exactly(count: number): Amount {
  return { key: '', offset: count };
}

export function amountOf(expression: Node, types: Types): Amount {
  const node = withoutParentheses(expression);
  const literal = literalValue(node);
  if (literal !== undefined) return exactly(literal);

  const [left, right] = operandsOf(node, '+', '-') ?? [];
  const step = right && literalValue(right);
  if (left && step !== undefined) {
    const amount = amountOf(left, types);
    return { ...amount, offset: amount.offset + (node.operator === '+' ? step : -step) };
  }
  const measured = measuredBy(node);
  // A length in a header cannot be looked into again without the risk of `char a[sizeof(a)]`.
  if (measured && !node.ancestor('array_declarator')) return sizeOf(operandOf(measured, types), types);
  return { key: squeeze(node.file.slice(node)), base: node, offset: 0 };
}

/** What `sizeof` gives for the operand. */
export function sizeOf({ node, length, kind }: Operand, types: Types): Amount {
  if (length) return amountOf(length, types);
  const characters = kind === 'pointer' ? undefined : literalLength(node, types);
  return characters === undefined
    ? { key: `sizeof ${squeeze(node.text)}`, offset: 0 }
    : exactly(characters + 1);
}

/** `one - other`, where that is known. */
export function difference(one: Amount, other: Amount, types: Types): number | undefined {
  if (one.key === other.key) return one.offset - other.offset;
  const first = valueOf(one, types);
  const second = first === undefined ? undefined : valueOf(other, types);
  return first === undefined || second === undefined ? undefined : first - second;
}

export function valueOf({ key, base, offset }: Amount, types: Types): number | undefined {
  if (key === '') return offset;
  const value = base && constantValue(base, types);
  return value === undefined ? undefined : value + offset;
}

/** The `a` of `sizeof(a)` and `ARRAY_SIZE(a)`. */
export function measuredBy(node: Node): Node | undefined {
  if (calleeOf(node) === 'ARRAY_SIZE') return argumentsOf(node)[0];
  if (node.type !== 'sizeof_expression') return undefined;
  const descriptor = node.child('type');
  // The grammar reads `sizeof(names[i])` as a type.
  const value = descriptor ? node.file.parseExpression(descriptor) : node.child('value');
  return value && withoutParentheses(value);
}

/** The bound less the length of a literal source: above 0, the terminator is copied too. */
export function roomAfterLiteral({ source, bound, types }: BoundedCopy): number | undefined {
  const length = literalLength(source, types);
  return length === undefined ? undefined : difference(amountOf(bound, types), exactly(length), types);
}
