import { constness } from '../../c/constants.js';
import type { Node } from '../../c/syntax.js';
import type { Splice } from '../../c/text.js';
import { typesOf } from '../../c/type-resolver.js';
import type { Report, Rule, RuleContext } from '../rule.js';
import { ARITHMETIC_LINK, isRedefined } from './allocators.js';
import { describeSite, fixWith, narrowingAdvice, sizesOfKind } from './classify.js';
import { canOverflow } from './magnitude.js';
import { isWholeArgument, replaceSize, rewriteAllocation, type SizeSite } from './size-sites.js';
import { asArgument, countFirst, expansionCaveat, isUnfitForHelpers, saturatingProduct } from './terms.js';

export const allocMultiply: Rule = {
  id: 'alloc-multiply',
  severity: 'error',
  summary: 'A product as the size of an allocation',
  link: ARITHMETIC_LINK,
  kernelOnly: true,
  page: {
    why: `A product that wraps around asks for less memory than the code goes on to use. The two-factor allocators and \`array_size()\` make the allocation fail instead.

The rule reads the \`kmalloc\`, \`kvmalloc\`, \`vmalloc\` and \`krealloc\` families with their \`_node\` and \`devm_\` forms, the DMA allocators, \`sock_kmalloc()\`, \`kmemdup()\` and \`memdup_user()\`. It follows a size that was put into a local variable shortly before. A product of literals is not reported, and any other that is shown to be constant is a notice.`,
    fixes: `The fix takes the two-factor allocator if the target has it, else \`array_size()\`; three factors take \`array3_size()\`. The count goes first. \`sizeof(char)\`, \`unsigned char\`, \`u8\` and \`__u8\` are dropped.

It is \`safe\`, except where a factor is a macro or a macro's parameter without parentheses, whose expansion the \`*\` may have split: that is \`review\`. A variable that is no \`size_t\` would cut a saturated size short, so the fix removes it if it is new and only carries the size to the next statement. There is no fix where the size passes through any other such variable or cast, where a comment or a directive would be lost, or for a fraction.`,
    example: {
      before: `struct slot *alloc_slots(size_t count)\n{\n\treturn kzalloc(sizeof(struct slot) * count, GFP_KERNEL);\n}\n`,
      after: `struct slot *alloc_slots(size_t count)\n{\n\treturn kcalloc(count, sizeof(struct slot), GFP_KERNEL);\n}\n`,
    },
    notes: `A factor in parentheses stays one factor, as maintainers write it: \`(rows * cols) * sizeof(*p)\` gives \`kcalloc(rows * cols, sizeof(*p), …)\`. The comment then says that the count can still wrap, and \`alloc-arithmetic\` has a notice with a fix for it.

The tests hold a table of 29 \`kvzalloc()\` sizes, which was also put through the semantic patch of Linux commit 778e1cdd81. The two agree on 21. The others:

| Size | The semantic patch | allocfix | Why |
| --- | --- | --- | --- |
| \`n * m\`, \`count * size\`, \`n * (m) * k\` | swaps the first two names, whatever they are | keeps the order, unless the first is named as a size | \`kvcalloc(size, count)\` misleads |
| \`sizeof(__u8) * n * m\` | \`array3_size(n, m, sizeof(__u8))\` | \`kvcalloc(n, m)\` | a byte's size is 1 wherever it stands |
| \`n * m * k * sizeof(*p)\` | \`kvcalloc(n * m * k, sizeof(*p))\` | \`array3_size(array_size(n, m), k, sizeof(*p))\` | no product is left unchecked |
| \`sizeof(int) * sizeof(*p) * n\` | stops with an error | \`array3_size(n, sizeof(int), sizeof(*p))\` | |
| \`(size_t)(n * m)\`, \`k ? n * m : n\` | leaves them | \`kvcalloc(n, m)\`, \`k ? array_size(n, m) : n\` | they wrap just the same |`,
  },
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
  return { ...common, message: `${describeSite(site)} ${problem} ${remedy}${rest}` };
}

function rewrite(
  site: SizeSite,
  args: readonly string[],
  { file, target }: RuleContext,
): { helper?: string; splices?: Splice[] | undefined } {
  const { call, sizeAt, arrayForm } = site.allocation;
  if (args.length === 1) return { splices: replaceSize(site, args.join()) };
  const isPlainPair = args.length === 2 && isWholeArgument(site) && site.narrowedBy === undefined;
  if (isPlainPair && arrayForm !== undefined && !isRedefined(file, call.name) && target.has(arrayForm)) {
    return {
      helper: arrayForm,
      splices: rewriteAllocation(site, { name: arrayForm, args: { [sizeAt]: args } }),
    };
  }
  const helper = args.length === 2 ? 'array_size' : 'array3_size';
  return target.has(helper) ? { helper, splices: replaceSize(site, saturatingProduct(args)) } : {};
}
