import type { Finding } from '../../check/findings/finding.js';

const RANKS = { error: 0, warning: 1, notice: 2 } as const;

export function severityRank({ severity }: Finding): number {
  return RANKS[severity];
}

export function mostSevereFirst(findings: readonly Finding[]): Finding[] {
  return findings.toSorted((a, b) => severityRank(a) - severityRank(b));
}
