/** Findings that only follow what their file has always done. */

import { earlierVersion, type Change } from '../../analysis/change.js';
import type { SourceFile } from '../../c/source-file.js';
import type { Rule } from '../../rules/rule.js';
import { WHOLE_FILE } from '../change/change.js';
import type { Finding } from '../findings/finding.js';
import { earnsComment, setAside, type CheckEarlier } from './set-aside.js';

const LEAST_PRECEDENTS = 5;
/** How many times more often than the modern form the old one must occur. */
const LEAST_MAJORITY = 4;

/** @param rules Those that yield to a habit here. */
export function setAsideHabits(
  findings: Finding[],
  file: SourceFile,
  change: Change,
  rules: readonly Rule[],
  check: CheckEarlier,
): Finding[] {
  const open = rules.filter(({ id }) =>
    findings.some((finding) => finding.rule === id && earnsComment(finding)),
  );
  if (change.added === 'all' || open.length === 0) return findings;
  const earlier = earlierVersion(file, change).file;
  const precedents = check(earlier, WHOLE_FILE, new Set(open.map(({ id }) => id)));
  const habits = open.filter(({ id, modernForm }) => {
    const count = precedents.filter(({ rule }) => rule === id).length;
    const modern = modernForm ? earlier.text.split(modernForm).length - 1 : Infinity;
    return count >= LEAST_PRECEDENTS && count >= LEAST_MAJORITY * modern;
  });
  return findings.map((finding) =>
    earnsComment(finding) && habits.some(({ id }) => id === finding.rule)
      ? setAside(finding, 'habit')
      : finding,
  );
}
