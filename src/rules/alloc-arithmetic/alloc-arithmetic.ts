import { sizesOfKind } from '../../analysis/allocations/classify.js';
import type { SizeSite } from '../../analysis/allocations/size-sites.js';
import { mayVary } from '../../analysis/values/constness.js';
import { canOverflow, wrappingPart } from '../../analysis/values/magnitude.js';
import { INT_LIMIT, rangeOf } from '../../analysis/values/range.js';
import { termsOf, type Term } from '../../analysis/values/terms.js';
import { literalValue, operandsOf } from '../../c/expressions.js';
import { code, listed } from '../../c/quoting.js';
import type { Node } from '../../c/source-file.js';
import { typesOf } from '../../c/type-resolver.js';
import { buildAt } from '../../kernel/build.js';
import { ARITHMETIC_LINK } from '../../kernel/links.js';
import { describeSite, narrowingAdvice, noticeFor } from '../common/allocation-reports.js';
import { withSizeHelpers } from '../common/saturating-sum.js';
import { sizeFix } from '../common/size-fix.js';
import type { Report, Rule, RuleContext } from '../rule.js';

export const allocArithmetic: Rule = {
  id: 'alloc-arithmetic',
  severity: 'warning',
  summary: 'Other arithmetic that can overflow in the size of an allocation',
  link: ARITHMETIC_LINK,
  kernelOnly: true,
  check: (context) => sizesOfKind(context, 'arithmetic').map((site) => report(site, context)),
};

function report(site: SizeSite, context: RuleContext): Report {
  const { call, takesCount } = site.allocation;
  const hasHelpers = ['size_add', 'size_mul', 'size_sub'].every((helper) =>
    buildAt(context, site.size.start).has(helper),
  );
  const rewritten = hasHelpers ? withSizeHelpers(site.size, context, site) : undefined;
  const part = wrappingPart(site.size, context) ?? site.size;
  const notice =
    noticeFor(site, context) ??
    (takesCount || onlyFails(site.size, context) || isCommonForm(site.size, hasHelpers, context));
  const problem =
    typeof notice === 'string'
      ? `${describeSite(site)} is open-coded arithmetic.`
      : takesCount
        ? `The count passed to \`${call.name}()\` can wrap around before the allocator checks it.`
        : `${describeSite(site)} can wrap around in ${code(context.file.oneLine(part))}, which would allocate less memory than the code goes on to use.`;
  return {
    start: site.span.start,
    end: site.span.end,
    notice,
    remedies: ['size_add', 'check_add_overflow'],
    message: `${problem} ${remedy(site, rewritten?.helpers, part, context)}`,
    fix: rewritten && sizeFix(site, rewritten, context),
  };
}

/** A plain difference that goes below zero asks for too much, not for too little. */
function onlyFails(size: Node, context: RuleContext): string | false {
  const [first, ...rest] = termsOf(size);
  const isPlain = ({ node }: Term): boolean => !canOverflow(node, context);
  const onlySubtracts =
    first &&
    isPlain(first) &&
    rest.length > 0 &&
    rest.every((term) => isPlain(term) && (term.isSubtracted || (literalValue(term.node) ?? 9) <= 8));
  return onlySubtracts ? 'A difference below zero only makes the allocation fail.' : false;
}

/** Forms for which no helper would be written, and which take more than a large operand to go wrong. */
function isCommonForm(size: Node, hasHelpers: boolean, context: RuleContext): string | false {
  const varies = (node: Node): boolean => mayVary(node, typesOf(context));
  const [shifted] = operandsOf(size, '<<') ?? [];
  if (shifted && !varies(shifted)) return 'It is a power of two by its order, which no helper improves on.';
  const variables = termsOf(size).filter(({ node }) => varies(node));
  const isInt = ({ node, isSubtracted }: Term): boolean =>
    !isSubtracted &&
    !canOverflow(node, context) &&
    rangeOf(node, context).high < INT_LIMIT &&
    !rangeOf(node, context).dip;
  const isSumOfInts = !hasHelpers && variables.length <= 2 && variables.every(isInt);
  return (
    isSumOfInts &&
    'Unless an `int` in it is negative, it can only ask for too much, and the target has no `size_add()`.'
  );
}

const CHECKS: Readonly<Record<string, string>> = {
  '+': 'check_add_overflow',
  '-': 'check_sub_overflow',
  '*': 'check_mul_overflow',
  '<<': 'check_shl_overflow',
};

function remedy(
  site: SizeSite,
  helpers: readonly string[] | undefined,
  part: Node,
  context: RuleContext,
): string {
  if (helpers) {
    const names = helpers.map((helper) => code(`${helper}()`));
    return `Use ${listed(names, 'and')}, so that the allocation fails on overflow${narrowingAdvice(site)}.`;
  }
  const check = CHECKS[part.operator];
  if (check === undefined || !buildAt(context, site.size.start).has(check))
    return 'Check the operands against a limit first.';
  const rest = part === site.size ? '' : ' and check each further step too';
  return `Check the operands against a limit first, or compute that with \`${check}()\`${rest}.`;
}
