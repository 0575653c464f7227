import { together } from '../../check/run/together.js';
import type { CheckReport, CheckRun, Conclusion } from '../../github/check-runs.js';
import type { GitHub, Repo } from '../../github/client.js';
import { isFailure } from '../../github/errors.js';
import { readHead } from '../../github/pull-request.js';
import { ownConclusionIn, subjectOf, withOwnConclusion } from '../markers.js';
import { sharedHeadNote } from '../wording/check-summary.js';
import { paragraphs } from '../wording/markdown.js';

// A check run belongs to a commit, and the newest counts for every pull request that has it as its head. With
// other bases they have other findings, so each one's run shows the worst result among those that are open.

/** Another open pull request with the same head. */
export interface Sharer {
  readonly number: number;
  /** Its newest. */
  readonly run: CheckRun;
  readonly ownConclusion: Conclusion;
}

const BEST_FIRST: readonly Conclusion[] = ['success', 'neutral', 'failure'];

/** `runs` are ours at `sha`, newest first. This makes no request unless one is of another pull request. */
export async function findSharers(
  github: GitHub,
  repo: Repo,
  sha: string,
  runs: readonly CheckRun[],
  own: number,
): Promise<Sharer[]> {
  const others = new Map<number, CheckRun>();
  for (const run of runs.toReversed()) {
    const subject = subjectOf(run.external_id);
    if (subject?.kind === 'pull' && subject.number !== own) others.set(subject.number, run);
  }
  const lookUps = [...others].map(async ([number, run]): Promise<Sharer[]> => {
    const head = await readHead(github, { ...repo, number }).catch((error: unknown) => {
      if (!isFailure(error, 'not-found')) throw error;
    });
    const stated = ownConclusionIn(run.external_id) ?? run.conclusion;
    const ownConclusion = BEST_FIRST.find((conclusion) => conclusion === stated) ?? 'success';
    return head?.isOpen && head.headSha === sha ? [{ number, run, ownConclusion }] : [];
  });
  return (await together(lookUps)).flat();
}

export function worstOf(sharers: readonly Sharer[], own: Conclusion = 'success'): Conclusion {
  const all = [own, ...sharers.map(({ ownConclusion }) => ownConclusion)];
  return BEST_FIRST.findLast((conclusion) => all.includes(conclusion)) ?? own;
}

export function withWorstResult(report: CheckReport, sharers: readonly Sharer[]): CheckReport {
  const conclusion = worstOf(sharers, report.conclusion);
  const worse = sharers.find(({ ownConclusion }) => ownConclusion === conclusion);
  if (!worse || conclusion === report.conclusion) return report;
  return {
    ...report,
    conclusion,
    externalId: withOwnConclusion(report.externalId, report.conclusion),
    title: `${report.title}; pull request ${worse.number} has the same head and a worse result`,
    summary: paragraphs(sharedHeadNote(worse.number, worse.run.output.title ?? ''), report.summary),
  };
}
