import { argumentsOf, calleeOf } from '../../c/calls.js';
import { constantValue, macroValue } from '../../c/constants.js';
import {
  isSameExpression,
  literalValue,
  operandsOf,
  withoutCasts,
  withoutParentheses,
} from '../../c/expressions.js';
import { squeeze } from '../../c/lexical.js';
import type { Node } from '../../c/source-file.js';
import { typesOf, type Types } from '../../c/type-resolver.js';
import { looksLikeConstant } from '../../c/vocabulary.js';
import type { FileContext } from '../context.js';
import { codeBetween, isWrittenIn } from '../values/uses.js';
import type { BoundedCopy } from './copy.js';
import { expressionBehind } from './earlier-code.js';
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
  if (left && step !== undefined && !isSplitByOperator(left, types)) {
    const amount = amountOf(left, types);
    return { ...amount, offset: amount.offset + (node.operator === '+' ? step : -step) };
  }
  const measured = measuredBy(node);
  // A length in a header cannot be looked into again without the risk of `char a[sizeof(a)]`.
  if (measured && !node.ancestor('array_declarator')) {
    const type = node.type === 'sizeof_expression' ? types.of(measured) : undefined;
    const bytes = type?.kind === 'integer' && type.name !== 'enum' ? type.bytes : undefined;
    return bytes ? exactly(bytes) : sizeOf(operandOf(measured, types), types);
  }
  return { key: squeeze(node.file.slice(node)), base: node, offset: 0 };
}

/** With `#define LEN 1 << 4`, `LEN - 1` is not one less than `LEN`. */
export function isSplitByOperator(operand: Node, types: Types): boolean {
  return (looksLikeConstant(operand.text) ? types.macros(operand.text) : []).some((macro) => {
    const value = macroValue(macro);
    return (
      value?.type === 'conditional_expression' ||
      (value?.type === 'binary_expression' && !'+-*/'.includes(value.operator))
    );
  });
}

/** Follows a local variable to the value that it was given. */
export function settled(amount: Amount, context: FileContext): Amount {
  const value = amount.base && expressionBehind(amount.base, context);
  if (!value) return amount;
  const given = settled(amountOf(value, typesOf(context)), context);
  return { ...given, offset: given.offset + amount.offset };
}

/** How much more than `strlen(source)` the amount is. */
export function beyondLength(amount: Amount, source: Node, context: FileContext): number | undefined {
  const { base, offset } = settled(amount, context);
  const [measured] = base && calleeOf(base) === 'strlen' ? argumentsOf(base) : [];
  if (!measured || !isSameExpression(withoutCasts(measured), withoutCasts(source))) return undefined;
  return isWrittenIn(codeBetween(measured, source), source, context) ? undefined : offset;
}

/** Whether the compiler is likely to know it. */
export function isConstant({ base }: Amount): boolean {
  return (
    (base?.descendants() ?? []).every(
      (node) =>
        node.type !== 'identifier' ||
        node.field === 'function' ||
        /[A-Z]/.test(node.text) ||
        node.ancestor('sizeof_expression'),
    ) && !/\bstrn?len\b/.test(base?.text ?? '')
  );
}

/** What `sizeof` gives for the operand. */
export function sizeOf({ node, length, presumedLength, kind }: Operand, types: Types): Amount {
  if (presumedLength) return { key: presumedLength, offset: 0 };
  // The variable that gave an array its length may have changed since.
  if (length && (!length.ancestor('function_definition') || isConstant(amountOf(length, types))))
    return amountOf(length, types);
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
