import { sizesOfKind } from '../../analysis/allocations/classify.js';
import type { SizeSite } from '../../analysis/allocations/size-sites.js';
import { buildAt } from '../../kernel/build.js';
import { ARITHMETIC_LINK } from '../../kernel/links.js';
import { describeSite, narrowingAdvice } from '../common/allocation-reports.js';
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
  const problem = takesCount
    ? `The count passed to \`${call.name}()\` can wrap around before the allocator checks it.`
    : `${describeSite(site)} is computed with arithmetic that can wrap around, which would allocate less memory than the code goes on to use.`;
  return {
    start: site.span.start,
    end: site.span.end,
    notice: takesCount,
    remedies: ['size_add', 'check_add_overflow'],
    message: `${problem} ${remedy(site, rewritten?.text, context)}`,
    fix: rewritten && sizeFix(site, rewritten, context),
  };
}

function remedy(site: SizeSite, rewritten: string | undefined, context: RuleContext): string {
  if (rewritten !== undefined) {
    const helpers = [...new Set(rewritten.match(/\bsize_(?:add|mul|sub)\(/g))].map(
      (helper) => `\`${helper})\``,
    );
    return `Use ${helpers.join(' and ')}, so that the allocation fails on overflow${narrowingAdvice(site)}.`;
  }
  if (!buildAt(context, site.size.start).has('check_add_overflow'))
    return 'Check the operands against a limit first.';
  const operators = site.size
    .descendants()
    .flatMap((node) => (node.type === 'binary_expression' ? node.operator : []));
  const names = { '<<': 'shl', '*': 'mul', '-': 'sub', '+': 'add' };
  const operation = Object.entries(names).find(([operator]) => operators.includes(operator))?.[1] ?? 'add';
  return `Check the operands against a limit first, or compute it with \`check_${operation}_overflow()\`.`;
}
