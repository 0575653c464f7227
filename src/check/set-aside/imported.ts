/** Findings in other people's commits, which a change merges or picks from upstream. */

import type { Change, LineRange } from '../../analysis/change.js';
import type { Finding } from '../findings/finding.js';
import { earnsComment, setAside } from './set-aside.js';

export interface Commit {
  readonly sha: string;
  readonly parents: readonly string[];
  readonly message: string;
}

/** As the stable trees, `git cherry-pick -x` and the vendors' own backports write them. */
const UPSTREAM_PICK =
  /^\s*(?:\[\s*upstream commit\s+[\da-f]{7,}\s*\]|commit [\da-f]{7,} upstream\b|\(cherry[ -]picked from commit [\da-f]{7,}\b)/im;

/**
 * @param commits Those of the change: what the head has and the base has not.
 * @returns Those that a merge brought in, and the picks. A merge itself is the change's own, and so is what it resolved.
 */
export function importedCommits(commits: readonly Commit[], head: string): Set<string> {
  const bySha = new Map(commits.map((commit) => [commit.sha, commit]));
  const own = new Set<string>();
  for (
    let commit = bySha.get(head);
    commit && !own.has(commit.sha);
    commit = bySha.get(commit.parents[0] ?? '')
  )
    own.add(commit.sha);
  // Without the head the list is cut short, and nothing shows which commits are on its side.
  const isMerged = (sha: string): boolean => own.size > 0 && !own.has(sha);
  const isPick = ({ parents, message }: Commit): boolean => parents.length < 2 && UPSTREAM_PICK.test(message);
  return new Set(commits.filter((commit) => isMerged(commit.sha) || isPick(commit)).map(({ sha }) => sha));
}

/** The added lines within a finding, whose origin decides. */
export function addedLinesOf({ line, endLine }: LineRange, { added }: Change): number[] {
  const lines = Array.from({ length: endLine - line + 1 }, (_, step) => line + step);
  return lines.filter(
    (at) => added === 'all' || added.some((range) => range.line <= at && at <= range.endLine),
  );
}

/** A finding is imported if all its added lines are. One that a deletion caused has none, and stays. */
export function setAsideImported(
  findings: readonly Finding[],
  changeOf: (path: string) => Change | undefined,
  isImported: (path: string, line: number) => boolean,
): Finding[] {
  return findings.map((finding) => {
    const change = earnsComment(finding) ? changeOf(finding.path) : undefined;
    const lines = change ? addedLinesOf(finding, change) : [];
    return lines.length > 0 && lines.every((line) => isImported(finding.path, line))
      ? setAside(finding, 'imported')
      : finding;
  });
}
