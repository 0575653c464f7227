import type { TargetKernel } from '../../kernel/target.js';
import type { CheckResult } from '../findings/finding.js';
import { MAX_FETCH_ROUNDS } from '../limits.js';
import type { Outcome } from './check-file.js';

const STILL_WAITING = `its headers were not all found within the limit of ${MAX_FETCH_ROUNDS} rounds of fetching`;

export function toResult(outcomes: ReadonlyMap<string, Outcome>, target: TargetKernel): CheckResult {
  const sorted = [...outcomes].sort(([one], [other]) => (one < other ? -1 : 1));
  return {
    findings: sorted.flatMap(([, outcome]) => (outcome.kind === 'checked' ? outcome.findings : [])),
    skipped: sorted.flatMap(([path, outcome]) => {
      if (outcome.kind === 'waiting') return { path, reason: STILL_WAITING };
      return outcome.kind === 'skipped' ? { path, reason: outcome.reason } : [];
    }),
    checkedFiles: sorted.filter(([, { kind }]) => kind === 'checked').length,
    target,
  };
}
