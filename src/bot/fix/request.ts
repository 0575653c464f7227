import { suggestName } from '../../check/config/nearest-name.js';
import type { Finding } from '../../check/findings/finding.js';
import { selectFixes, type FixSelection } from '../../check/fixes/apply.js';
import type { PullRequest } from '../../github/pull-request.js';
import { rules } from '../../rules/index.js';
import type { Analysis } from '../analysis.js';
import { findingsIn } from '../markers.js';
import { isBeneath, matchThreads } from '../review/match-threads.js';
import { HELP, unknownWord } from '../wording/replies.js';

/** The fixes that a command's words ask for, or the reply to words that ask for none. */
export function readWords(words: readonly string[]): FixSelection | string {
  if (words.includes('help')) return HELP;
  const known = ['all', ...rules.map(({ id }) => id)];
  const unknown = words.find((word) => !known.includes(word));
  if (unknown !== undefined) return unknownWord(unknown, suggestName(unknown, ['help', ...known]));
  return { all: words.includes('all'), rules: words.filter((word) => word !== 'all') };
}

/** The findings of a review thread, and those among them that a command in it fixes. */
export function threadScope(
  pull: PullRequest,
  analysis: Analysis,
  threadId: number,
  selection: FixSelection,
): { findings: Finding[]; chosen: Finding[] } {
  const thread = pull.threads.find(({ opening }) => opening.id === threadId);
  if (!thread) return { findings: [], chosen: [] };
  const all = analysis.result.findings;
  if (findingsIn(thread.opening).length === 0) {
    const findings = all.filter((finding) => finding.path === thread.path && isBeneath(thread, finding));
    return { findings, chosen: selectFixes(findings, selection) };
  }
  const threadOf = matchThreads(analysis, pull.threads);
  const findings = all.filter((finding) => threadOf.get(finding) === thread);
  // Whoever answers our comment has its caveat in front of them. A licence still takes the word `all`.
  const isLicence = ({ rule, fix }: Finding): boolean => rule.startsWith('spdx-') && fix?.safety === 'review';
  const chosen = selectFixes(findings, { ...selection, all: true });
  return { findings, chosen: chosen.filter((finding) => selection.all || !isLicence(finding)) };
}
