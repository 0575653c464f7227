/** A finding that this change did not make necessary is a notice, and says why. */

import type { Change } from '../../analysis/change.js';
import type { SourceFile } from '../../c/source-file.js';
import type { Finding } from '../findings/finding.js';

export type Reason = NonNullable<Finding['setAside']>;

const REASONS: Readonly<Record<Reason, string>> = {
  moved: 'This change only moves or lays out the code, so it is not new.',
  edited: 'The code was like this before this change edited it.',
  habit: 'The file does it this way throughout; name the rule in the configuration to enforce it.',
  imported: 'It came in with an upstream commit, which is meant to stay as it is.',
};

export function setAside(finding: Finding, reason: Reason): Finding {
  return {
    ...finding,
    severity: 'notice',
    message: `${finding.message} ${REASONS[reason]}`,
    setAside: reason,
  };
}

export function earnsComment({ severity }: Pick<Finding, 'severity'>): boolean {
  return severity !== 'notice';
}

/** After fixes, only some files are checked again, and what set a finding aside may be in the others. */
export function keepingAside(earlier: readonly Finding[], findings: readonly Finding[]): Finding[] {
  const keyOf = ({ path, fingerprint }: Finding): string => `${fingerprint} ${path}`;
  const reasons = new Map(earlier.map((finding) => [keyOf(finding), finding.setAside]));
  return findings.map((finding) => {
    const reason = reasons.get(keyOf(finding));
    return reason && earnsComment(finding) ? setAside(finding, reason) : finding;
  });
}

/** Checks the file's earlier version with some of the rules. */
export type CheckEarlier = (file: SourceFile, change: Change, rules: ReadonlySet<string>) => Finding[];
