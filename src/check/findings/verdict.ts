import type { Config } from '../config/config.js';
import type { Finding } from './finding.js';

/** Whether a finding is at or above `failOn`. A notice never fails. */
export function fails(findings: readonly Pick<Finding, 'severity'>[], failOn: Config['failOn']): boolean {
  if (failOn === 'never') return false;
  return findings.some(({ severity }) => severity === 'error' || severity === failOn);
}
