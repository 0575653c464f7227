import { harmlessnessOf, type Harmlessness } from '../../analysis/allocations/guards.js';
import { saturationOf } from '../../analysis/allocations/saturation.js';
import type { SizeSite } from '../../analysis/allocations/size-sites.js';
import { contains } from '../../c/lexical.js';
import type { RuleContext } from '../rule.js';

/** How a message names the place of the size. */
export function describeSite({ allocation, followed }: SizeSite): string {
  const passed = `passed to \`${allocation.call.name}()\``;
  return followed ? `The size in \`${followed.variable.name}\`, ${passed},` : `The size ${passed}`;
}

/** What to do first where a helper's saturated result would be cut short; else ''. */
export function narrowingAdvice({ narrowCast, followed, isInNarrowVariable }: SizeSite): string {
  if (narrowCast)
    return `, and drop the cast to \`${narrowCast.child('type')?.text ?? ''}\`, which would cut the result short`;
  return isInNarrowVariable
    ? `, and do not pass the result through \`${followed?.variable.name ?? ''}\` unless that is a \`size_t\``
    : '';
}

const REASONS: Readonly<Record<Harmlessness, string>> = {
  constant: 'It is made of constants, so it cannot overflow today.',
  bounded: 'Its operands are too small for it to overflow today.',
  objects: "It only adds up the sizes of the kernel's own objects, which are far too small to overflow.",
  string: "It is a string's length plus a little, which cannot overflow.",
  guarded: 'The code tests for the overflow itself.',
};

/** Why the size earns no comment, if so. */
export function noticeFor(site: SizeSite, context: RuleContext): string | undefined {
  const harmlessness = harmlessnessOf(site, context);
  if (harmlessness) return REASONS[harmlessness];
  const isMisuse = saturationOf(site.size, context)?.losses.some(({ node }) => contains(site.size, node));
  return isMisuse ? 'It undoes the work of a size helper, which `size-helper-misuse` reports.' : undefined;
}
