import { isOlder } from '../../kernel/releases.js';
import type { Kernels } from '../../kernel/target.js';
import type { CheckResult } from '../findings/finding.js';
import { MAX_FETCH_ROUNDS } from '../limits.js';
import type { Outcome } from './check-file.js';

const STILL_WAITING = `its headers were not all found within the limit of ${MAX_FETCH_ROUNDS} rounds of fetching`;

export function toResult(outcomes: ReadonlyMap<string, Outcome>, kernels: Kernels): CheckResult {
  const sorted = [...outcomes].sort(([one], [other]) => (one < other ? -1 : 1));
  return {
    findings: sorted.flatMap(([, outcome]) => (outcome.kind === 'checked' ? outcome.findings : [])),
    skipped: sorted.flatMap(([path, outcome]) => {
      if (outcome.kind === 'waiting') return { path, reason: STILL_WAITING };
      return outcome.kind === 'skipped' ? { path, reason: outcome.reason } : [];
    }),
    checkedFiles: sorted.filter(([, { kind }]) => kind === 'checked').length,
    target: targetOf(
      sorted.map(([, outcome]) => outcome),
      kernels,
    ),
  };
}

/** Where drivers state their own oldest kernels, one that all the files with findings share is the target. */
function targetOf(outcomes: readonly Outcome[], kernels: Kernels): CheckResult['target'] {
  const own = outcomes.flatMap((outcome) => (outcome.kind === 'checked' ? (outcome.target ?? []) : []));
  const distinct = [...new Map(own.map((target) => [target.statedIn, target])).values()];
  const [only] = distinct;
  const target = only && distinct.length === 1 ? only : kernels.target;
  const exceptions = distinct.filter(({ statedIn }) => statedIn !== target.statedIn);
  const newest = kernels.newest;
  return {
    ...target,
    ...(newest !== undefined && isOlder(target.version, newest) && { newest }),
    ...(exceptions.length > 0 && { exceptions }),
  };
}
