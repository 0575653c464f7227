import type { CheckResult, Finding } from '../../check/findings/finding.js';
import type { Hint } from '../scope/hint.js';

export interface ReportedFinding extends Finding {
  /** The patch that brings it. */
  readonly patch?: string | undefined;
}

export interface CommandResult extends CheckResult {
  readonly findings: readonly ReportedFinding[];
  /** Files of which only a patch's hunks were seen. */
  readonly hunksOnly?: readonly { readonly path: string; readonly patch: string }[] | undefined;
}

export interface ReportOptions {
  readonly statistics?: boolean | undefined;
  /** Absent where no command can apply the fixes. */
  readonly hint?: Hint | undefined;
}
