import { sizesOfKind } from '../analysis/allocations/classify.js';
import type { SizeSite } from '../analysis/allocations/size-sites.js';
import { isNeverNegative, staysOneOperand } from '../analysis/obligations/operands.js';
import { canOverflow } from '../analysis/values/magnitude.js';
import { INT_LIMIT, rangeOf } from '../analysis/values/range.js';
import { asArgument, countFirst, saturatingProduct } from '../analysis/values/terms.js';
import type { Node } from '../c/source-file.js';
import { buildAt } from '../kernel/build.js';
import { ARITHMETIC_LINK } from '../kernel/links.js';
import { describeSite, narrowingAdvice, noticeFor } from './common/allocation-reports.js';
import { arrayFormAt, sizeFix } from './common/size-fix.js';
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
  const notice = noticeFor(site, context);
  const args = countFirst(factors).map(asArgument);
  const pair = args.length === 2 ? args : undefined;
  const hasHelpers = buildAt(context, site.size.start).has('array_size');
  const text = args.length === 1 ? args.join() : hasHelpers ? saturatingProduct(args) : undefined;
  // One negative factor made the size huge before too. Two made it small, and a variable may show which it was.
  const signed = factors.filter((factor) => rangeOf(factor, context).low < 0);
  const signs =
    signed.length > 1 || site.followed || signed.some((factor) => rangeOf(factor, context).high < 0)
      ? signed.map((factor) => isNeverNegative(factor, 'count'))
      : [];
  const fix = sizeFix(site, { text, pair, relies: [...factors.map(staysOneOperand), ...signs] }, context);
  const arrayForm = pair && (!fix || !hasHelpers) ? arrayFormAt(site, context) : fix?.arrayForm;
  const helper = arrayForm ?? (hasHelpers ? (pair ? 'array_size' : 'array3_size') : undefined);
  const common = { start: site.span.start, end: site.span.end, notice, fix };
  const remedies = [site.allocation.arrayForm ?? 'array_size', 'array_size'];

  if (factors.length === 1) {
    const message = `${describeSite(site)} is multiplied by the size of a byte, which is always 1. Drop that factor, so that the size is plainly free of arithmetic.`;
    return { ...common, message, notice: true };
  }
  const problem = notice
    ? 'is an open-coded product.'
    : 'is a product that can wrap around, which would allocate less memory than the code goes on to use.';
  const remedy =
    helper === undefined
      ? 'The target kernel has no helper for this, so check the factors against a limit first.'
      : `Use \`${helper}()\`, so that the allocation fails on overflow${narrowingAdvice(site)}.`;
  const inner = notice
    ? undefined
    : factors.find((factor) => canOverflow(factor, context) && rangeOf(factor, context).high >= INT_LIMIT);
  const rest = inner ? ` \`${asArgument(inner)}\` is computed before that check and can still wrap.` : '';
  return {
    ...common,
    remedies: helper === undefined ? ['array_size'] : remedies,
    message: `${describeSite(site)} ${problem} ${remedy}${rest}`,
  };
}
