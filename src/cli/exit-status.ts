import type { Config } from '../check/config/config.js';
import type { CheckResult } from '../check/findings/finding.js';
import { fails } from '../check/findings/verdict.js';

export const PASSED = 0;
export const FINDINGS_FAIL = 1;
export const COULD_NOT_RUN = 2;

/** A mistake of the user's or a fault of their set-up. Its message is all that they need to see. */
export class CommandError extends Error {
  override readonly name = 'CommandError';
}

/** A file that was not checked may hold anything, so a run that skipped one has not passed. */
export function exitStatus(result: CheckResult, failOn: Config['failOn']): number {
  if (fails(result.findings, failOn)) return FINDINGS_FAIL;
  return result.skipped.length > 0 ? COULD_NOT_RUN : PASSED;
}
