import { typesOf } from '../../c/type-resolver.js';
import type { Report, Rule, RuleContext } from '../rule.js';
import { ARITHMETIC_LINK } from './allocators.js';
import { describeSite, fixWith, narrowingAdvice, sizesOfKind } from './classify.js';
import { withSizeHelpers } from './saturating-sum.js';
import { replaceSize, type SizeSite } from './size-sites.js';
import { isUnfitForHelpers } from './terms.js';

export const allocArithmetic: Rule = {
  id: 'alloc-arithmetic',
  severity: 'warning',
  summary: 'Other arithmetic that can overflow in the size of an allocation',
  link: ARITHMETIC_LINK,
  kernelOnly: true,
  page: {
    why: `A sum, a difference or a shift can wrap around just as a product can. Adding to the result of \`struct_size()\` or \`array_size()\` undoes its saturation, and is reported too.

Not reported: constants, a literal up to 8 added or taken away (\`len + 1\`), the distance between two pointers, and sums that the types keep small, such as those of \`u16\` values and \`strlen()\` results. Arithmetic in the count of a two-factor allocator is a notice.`,
    fixes: `The fix composes \`size_add()\`, \`size_mul()\` and \`size_sub()\`, which need Linux 5.18 or a backport. It is \`safe\` where every addend is shown to be unsigned.

It is \`review\` with a signed addend or one of unknown type, since a negative value turns huge, and with any difference, since \`size_sub()\` saturates upwards. There is none for a shift by a variable, for a product that is then divided or rounded, which would undo its saturation, for more than four helper calls, or where the size passes through something narrower than \`size_t\`.`,
    example: {
      kernel: '6.1',
      before: `void *frame_alloc(size_t head, size_t rows, size_t pitch)\n{\n\treturn kmalloc(head + rows * pitch, GFP_KERNEL);\n}\n`,
      after: `void *frame_alloc(size_t head, size_t rows, size_t pitch)\n{\n\treturn kmalloc(size_add(head, size_mul(rows, pitch)), GFP_KERNEL);\n}\n`,
    },
  },
  check: (context) => sizesOfKind(context, 'arithmetic').map((site) => report(site, context)),
};

function report(site: SizeSite, context: RuleContext): Report {
  const { call, takesCount } = site.allocation;
  const hasHelpers = ['size_add', 'size_mul', 'size_sub'].every((helper) => context.target.has(helper));
  const isFit = hasHelpers && !isUnfitForHelpers(site.size, typesOf(context));
  const rewritten = isFit ? withSizeHelpers(site, context) : undefined;
  const problem = takesCount
    ? `The count passed to \`${call.name}()\` can wrap around before the allocator checks it.`
    : `${describeSite(site)} is computed with arithmetic that can wrap around, which would allocate less memory than the code goes on to use.`;
  return {
    start: site.span.start,
    end: site.span.end,
    notice: takesCount,
    message: `${problem} ${remedy(site, rewritten?.text, context)}`,
    fix: rewritten && fixWith(replaceSize(site, rewritten.text), rewritten.caveat),
  };
}

function remedy(site: SizeSite, rewritten: string | undefined, { target }: RuleContext): string {
  if (rewritten !== undefined) {
    const helpers = [...new Set(rewritten.match(/\bsize_(?:add|mul|sub)\(/g))].map(
      (helper) => `\`${helper})\``,
    );
    return `Use ${helpers.join(' and ')}, so that the allocation fails on overflow${narrowingAdvice(site)}.`;
  }
  if (!target.has('check_add_overflow')) return 'Check the operands against a limit first.';
  const operators = site.size
    .descendants()
    .flatMap((node) => (node.type === 'binary_expression' ? node.operator : []));
  const names = { '<<': 'shl', '*': 'mul', '-': 'sub', '+': 'add' };
  const operation = Object.entries(names).find(([operator]) => operators.includes(operator))?.[1] ?? 'add';
  return `Check the operands against a limit first, or compute it with \`check_${operation}_overflow()\`.`;
}
