import type { SizeSite } from '../../analysis/allocations/size-sites.js';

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
