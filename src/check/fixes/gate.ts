/** The one place where a fix gets its safety: it is `safe` only if all that it relies on is shown. */

import type { FileContext } from '../../analysis/context.js';
import { namesAreTheKernels, namesChangedBy } from '../../analysis/obligations/names.js';
import type { Obligation } from '../../analysis/obligations/obligation.js';
import { leavesNothingUnused } from '../../analysis/obligations/unused.js';
import type { ProposedFix, Rule } from '../../rules/rule.js';

export type Passage =
  | { readonly safety: 'safe' }
  | { readonly safety: 'review'; readonly caveat: string }
  | { readonly safety: 'none'; readonly reason: string };

export type Gate = (fix: ProposedFix, rule: Rule, context: FileContext) => Passage;

export const gate: Gate = (fix, rule, context) => {
  const caveats = new Set(fix.caveat === undefined ? [] : [fix.caveat]);
  for (const obligation of [...(rule.isConvention ? [] : obligationsOfAnyFix(fix, context)), ...fix.relies]) {
    const proof = obligation(context);
    if (proof.kind === 'broken') return { safety: 'none', reason: proof.reason };
    if (proof.kind === 'open') caveats.add(proof.caveat);
  }
  return caveats.size === 0 ? { safety: 'safe' } : { safety: 'review', caveat: [...caveats].join(' ') };
};

/** Those that follow from the new text alone. */
function obligationsOfAnyFix({ splices }: ProposedFix, { file }: FileContext): Obligation[] {
  return [...namesAreTheKernels(namesChangedBy(file, splices)), leavesNothingUnused(splices)];
}
