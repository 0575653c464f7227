import type { StructShape } from '../../analysis/allocations/struct-shape.js';
import { constness } from '../../analysis/values/constness.js';
import { isUnsigned } from '../../analysis/values/magnitude.js';
import { asArgument, saturatingProduct } from '../../analysis/values/terms.js';
import { operandsOf, withoutParentheses } from '../../c/expressions.js';
import type { Node } from '../../c/source-file.js';
import { typesOf } from '../../c/type-resolver.js';
import { buildAt } from '../../kernel/build.js';
import type { RuleContext } from '../rule.js';

/** The `struct_size()` call for a shape and one of its members, if the target has a form that can say it. */
export function structSizeCall(shape: StructShape, member: string, context: RuleContext): string | undefined {
  const { pointer, typeName } = shape.header;
  const [helper, subject] = pointer === undefined ? ['struct_size_t', typeName] : ['struct_size', pointer];
  if (subject === undefined || !buildAt(context, shape.count[0]?.[0]?.start ?? 0).has(helper))
    return undefined;
  return `${helper}(${subject}, ${member}, ${countText(shape, context)})`;
}

function countText({ count }: StructShape, context: RuleContext): string {
  const [factors = [], ...moreTerms] = count;
  if (moreTerms.length > 0)
    return count
      .flat()
      .map((term) => context.file.oneLine(term))
      .join(' + ');
  const [only, ...moreFactors] = factors;
  if (only && moreFactors.length === 0) return checkedSum(only, context) ?? asArgument(only);
  const isPair = factors.length === 2 && buildAt(context, only?.start ?? 0).has('size_mul');
  return isPair
    ? `size_mul(${factors.map(asArgument).join(', ')})`
    : saturatingProduct(factors.map(asArgument));
}

/** The helper cannot see a sum of two variables wrap before it gets it. */
function checkedSum(count: Node, context: RuleContext): string | undefined {
  const types = typesOf(context);
  const addends = operandsOf(withoutParentheses(count), '+');
  const isVariable = (addend: Node): boolean =>
    isUnsigned(addend, types) && constness(addend, types) === 'runtime';
  if (!addends?.every(isVariable) || !buildAt(context, count.start).has('size_add')) return undefined;
  return `size_add(${addends.map(asArgument).join(', ')})`;
}
