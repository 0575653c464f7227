import type { SizeSite } from '../../analysis/allocations/size-sites.js';
import type { Splice } from '../../c/text.js';
import type { ProposedFix } from '../rule.js';

/** `safe`, unless there is something to confirm. */
export function fixWith(splices: Splice[] | undefined, caveat: string | undefined): ProposedFix | undefined {
  return splices && { splices, relies: [], caveat };
}

/** How a message names the place of the size. */
export function describeSite({ allocation, variable }: SizeSite): string {
  const passed = `passed to \`${allocation.call.name}()\``;
  return variable ? `The size in \`${variable.name}\`, ${passed},` : `The size ${passed}`;
}

/** What to do first where a helper's saturated result would be cut short; else ''. */
export function narrowingAdvice({ narrowedBy }: SizeSite): string {
  return narrowedBy === undefined
    ? ''
    : `, and keep the result in a \`size_t\` all the way, which ${narrowedBy} may not do`;
}
