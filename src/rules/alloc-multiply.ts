import { sizesOfKind } from '../analysis/allocations/classify.js';
import {
  isWholeArgument,
  replaceSize,
  rewriteAllocation,
  type SizeSite,
} from '../analysis/allocations/size-sites.js';
import { constness } from '../analysis/values/constness.js';
import { canOverflow } from '../analysis/values/magnitude.js';
import {
  asArgument,
  countFirst,
  expansionCaveat,
  isUnfitForHelpers,
  saturatingProduct,
} from '../analysis/values/terms.js';
import type { Node } from '../c/source-file.js';
import type { Splice } from '../c/text.js';
import { typesOf } from '../c/type-resolver.js';
import { buildAt } from '../kernel/build.js';
import { ARITHMETIC_LINK } from '../kernel/links.js';
import { describeSite, fixWith, narrowingAdvice } from './common/allocation-reports.js';
import type { Report, Rule, RuleContext } from './rule.js';

export const allocMultiply: Rule = {
  id: 'alloc-multiply',
  severity: 'error',
  summary: 'A product as the size of an allocation',
  link: ARITHMETIC_LINK,
  kernelOnly: true,
  check: (context) => sizesOfKind(context, 'product').map((size) => report(size, size.factors, context)),
};

function report(site: SizeSite, factors: readonly Node[], context: RuleContext): Report {
  const types = typesOf(context);
  const isConstant = constness(site.size, types) === 'constant';
  const { helper, splices } = rewrite(site, countFirst(factors).map(asArgument), context);
  const fix = isUnfitForHelpers(site.size, types)
    ? undefined
    : fixWith(splices, expansionCaveat(factors, types));
  const common = { start: site.span.start, end: site.span.end, notice: isConstant, fix };
  const remedies = [site.allocation.arrayForm ?? 'array_size', 'array_size'];

  if (factors.length === 1) {
    const message = `${describeSite(site)} is multiplied by the size of a byte, which is always 1. Drop that factor, so that the size is plainly free of arithmetic.`;
    return { ...common, message };
  }
  const problem = isConstant
    ? 'is an open-coded product. It is constant today, but would go unchecked if a factor became a variable.'
    : 'is a product that can wrap around, which would allocate less memory than the code goes on to use.';
  const remedy =
    helper === undefined
      ? 'The target kernel has no helper for this, so check the factors against a limit first.'
      : `Use \`${helper}()\`, so that the allocation fails on overflow${narrowingAdvice(site)}.`;
  const inner = isConstant ? undefined : factors.find((factor) => canOverflow(factor, types));
  const rest = inner ? ` \`${asArgument(inner)}\` is computed before that check and can still wrap.` : '';
  return {
    ...common,
    remedies: helper === undefined ? ['array_size'] : remedies,
    message: `${describeSite(site)} ${problem} ${remedy}${rest}`,
  };
}

function rewrite(
  site: SizeSite,
  args: readonly string[],
  context: RuleContext,
): { helper?: string; splices?: Splice[] | undefined } {
  const { call, sizeAt, arrayForm } = site.allocation;
  if (args.length === 1) return { splices: replaceSize(site, args.join()) };
  const build = buildAt(context, call.start);
  const isPlainPair = args.length === 2 && isWholeArgument(site) && site.narrowedBy === undefined;
  if (isPlainPair && arrayForm !== undefined && !build.redefinitionOf(call.name) && build.has(arrayForm)) {
    return {
      helper: arrayForm,
      splices: rewriteAllocation(site, { name: arrayForm, args: { [sizeAt]: args } }),
    };
  }
  const helper = args.length === 2 ? 'array_size' : 'array3_size';
  return build.has(helper) ? { helper, splices: replaceSize(site, saturatingProduct(args)) } : {};
}
