/** A finding that this change did not make necessary is a notice, and says why. */

import type { Change } from '../../analysis/change.js';
import { groupBy } from '../../c/group-by.js';
import type { SourceFile } from '../../c/source-file.js';
import { editsOf, type Finding } from '../findings/finding.js';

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

/** Checks the file's earlier version with some of the rules. */
export type CheckEarlier = (file: SourceFile, change: Change, rules: ReadonlySet<string>) => Finding[];

/**
 * After fixes, only some files are checked again, and what set a finding aside may be in the others. Findings are
 * followed by line, since fixing one of two equal constructs hands its fingerprint to the other.
 */
export function followingAside(
  left: readonly Finding[],
  fixed: readonly Finding[],
  findings: readonly Finding[],
): Finding[] {
  const edited = groupBy(fixed.flatMap(editsOf), ({ path }) => path);
  const lineNow = ({ path, line }: Finding): number => {
    const edits = edited.get(path)?.flatMap((part) => part.edits) ?? [];
    // Two fixes may share an edit, such as a new `#include`.
    const distinct = new Map(
      edits.filter(({ endLine }) => endLine < line).map((edit) => [JSON.stringify(edit), edit]),
    );
    return [...distinct.values()].reduce(
      (at, edit) => at + edit.lines.length - (edit.endLine - edit.line + 1),
      line,
    );
  };
  const reasons = new Map(
    left
      .filter((old) => old.setAside)
      .map((old) => [`${old.rule} ${lineNow(old)} ${old.path}`, old.setAside]),
  );
  return setAsideEach(findings, ({ rule, line, path }) => reasons.get(`${rule} ${line} ${path}`));
}

/** The same for another version of the files, in which nothing was fixed. */
export function keepingAside(earlier: readonly Finding[], findings: readonly Finding[]): Finding[] {
  const keyOf = ({ path, fingerprint }: Finding): string => `${fingerprint} ${path}`;
  const reasons = new Map(earlier.map((finding) => [keyOf(finding), finding.setAside]));
  return setAsideEach(findings, (finding) => reasons.get(keyOf(finding)));
}

function setAsideEach(
  findings: readonly Finding[],
  reasonFor: (finding: Finding) => Reason | undefined,
): Finding[] {
  return findings.map((finding) => {
    const reason = reasonFor(finding);
    return reason && earnsComment(finding) ? setAside(finding, reason) : finding;
  });
}
