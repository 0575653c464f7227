import { holdsAnySize } from '../../analysis/allocations/size-sites.js';
import type { StructShape } from '../../analysis/allocations/struct-shape.js';
import type { Obligation } from '../../analysis/obligations/obligation.js';
import { isNeverNegative, staysOneOperand } from '../../analysis/obligations/operands.js';
import { mayVary } from '../../analysis/values/constness.js';
import { looseNameIn } from '../../analysis/values/expansion.js';
import { INT_LIMIT, rangeOf } from '../../analysis/values/range.js';
import { asArgument, saturatingProduct } from '../../analysis/values/terms.js';
import { operandsOf, withoutParentheses } from '../../c/expressions.js';
import type { Node } from '../../c/source-file.js';
import { typesOf } from '../../c/type-resolver.js';
import { buildAt } from '../../kernel/build.js';
import type { RuleContext } from '../rule.js';

/** The `struct_size()` call for a shape and one of its members, if the target has a form that can say it. */
export function structSizeCall(
  shape: StructShape,
  member: string,
  context: RuleContext,
): { text: string; relies: Obligation[] } | undefined {
  const { pointer, typeName } = shape.header;
  const operands = shape.count.flat();
  const build = buildAt(context, operands[0]?.start ?? 0);
  if (!build.has('struct_size') || (pointer ?? typeName) === undefined) return undefined;
  const head =
    pointer === undefined && build.has('struct_size_t')
      ? `struct_size_t(${typeName}`
      : `struct_size(${pointer ?? `(${typeName} *)NULL`}`;
  const role = shape.isInBytes ? 'amount' : 'count';
  return {
    text: `${head}, ${member}, ${countText(shape, context)})`,
    relies: operands.flatMap((operand) => [staysOneOperand(operand), isNeverNegative(operand, role)]),
  };
}

function countText({ count }: StructShape, context: RuleContext): string {
  const [factors = [], ...moreTerms] = count;
  if (moreTerms.length > 0) return lengthAndConstants(count.flat(), context);
  const [only, ...moreFactors] = factors;
  if (only && moreFactors.length === 0) return checkedSum(only, context) ?? asArgument(only);
  const isPair = factors.length === 2 && buildAt(context, only?.start ?? 0).has('size_mul');
  return isPair
    ? `size_mul(${factors.map(asArgument).join(', ')})`
    : saturatingProduct(factors.map(asArgument));
}

/** Without the `sizeof` beside them, the terms may be added up in a narrower type than before. */
function lengthAndConstants(terms: readonly Node[], context: RuleContext): string {
  const sum = (nodes: readonly Node[]): string => nodes.map((term) => context.file.oneLine(term)).join(' + ');
  const length = terms.find((term) => mayVary(term, typesOf(context)));
  if (!length || rangeOf(length, context).high < INT_LIMIT / 2) return sum(terms);
  const constants = sum(terms.filter((term) => term !== length));
  if (buildAt(context, length.start).has('size_add')) return `size_add(${asArgument(length)}, ${constants})`;
  if (holdsAnySize(typesOf(context).of(length))) return sum(terms);
  return `(size_t)${length.type === 'binary_expression' ? `(${sum([length])})` : sum([length])} + ${constants}`;
}

/** The helper cannot see a sum of two variables wrap before it gets it. */
function checkedSum(count: Node, context: RuleContext): string | undefined {
  const addends = operandsOf(withoutParentheses(count), '+');
  const isVariable = (addend: Node): boolean =>
    mayVary(addend, typesOf(context)) && rangeOf(addend, context).low >= 0 && !looseNameIn(addend, context);
  if (!addends?.every(isVariable) || !buildAt(context, count.start).has('size_add')) return undefined;
  return `size_add(${addends.map(asArgument).join(', ')})`;
}
