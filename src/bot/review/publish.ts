import type { Finding } from '../../check/findings/finding.js';
import { together } from '../../check/run/together.js';
import type { CheckReport } from '../../github/check-runs.js';
import type { PullRequest } from '../../github/pull-request.js';
import { postReview } from '../../github/reviews.js';
import { setResolved } from '../../github/threads.js';
import type { Analysis } from '../analysis.js';
import { isInterruption, isLasting, unlessRefused, type Session } from '../session.js';
import { explainFailure } from '../wording/check-summary.js';
import { reviewBody } from '../wording/review-comment.js';
import { checkReport } from './check-report.js';
import type { HeadCheck } from './head-check.js';
import { planReview, type PlannedComment, type ReviewPlan } from './plan.js';

/** Neither keeps the other from being published. */
export interface Failures {
  readonly ofCheck: Error | undefined;
  readonly ofReview: Error | undefined;
}

interface UpdatedThreads {
  readonly posted: readonly PlannedComment[];
  readonly note?: string | undefined;
  readonly failure?: Error;
}

/**
 * The check comes first, since a merge waits for it and a review can take many pauses. Its summary counts on
 * the comments, and is put right if some fail.
 */
export async function publishResult(
  session: Session,
  pull: PullRequest,
  analysis: Analysis,
  check: HeadCheck,
  isRecheck: boolean,
): Promise<Failures> {
  const plan = planReview(pull, analysis, session.isApp);
  const inline = new Set([...plan.commented, ...findingsOf(plan.comments)]);
  const rest = analysis.result.findings.filter(
    (finding) => finding.severity !== 'notice' && !inline.has(finding),
  );
  const draftNote =
    pull.isDraft && rest.length > 0
      ? 'Comments follow when the draft is marked ready for review.'
      : undefined;
  const reportOf = ({ posted, note = draftNote }: UpdatedThreads): CheckReport => {
    const commented = new Set([...plan.commented, ...findingsOf(posted)]);
    const report = checkReport(check.subject, analysis, { commented, takesCommands: session.isApp, note });
    return session.hasButtons === false ? { ...report, buttons: [] } : report;
  };
  const failureOf = (step: Promise<void>): Promise<Error | undefined> =>
    step.then(
      () => undefined,
      (error: unknown) => {
        if (isInterruption(session, error) || !(error instanceof Error)) throw error;
        return error;
      },
    );

  const early = await failureOf(
    check.publish(reportOf({ posted: plan.comments }), { isRecheck, isProvisional: true }),
  );
  const threads = await updateThreads(session, pull, plan, rest);
  return { ofCheck: early ?? (await failureOf(check.publish(reportOf(threads)))), ofReview: threads.failure };
}

/** Posts what is new, resolves the threads whose findings are gone, and reopens those that are back. */
async function updateThreads(
  session: Session,
  pull: PullRequest,
  plan: ReviewPlan,
  rest: readonly Finding[],
): Promise<UpdatedThreads> {
  const { github, isApp } = session;
  const review = postReview(github, pull, plan.comments, (comments) =>
    reviewBody(findingsOf(comments), rest, isApp),
  );
  try {
    await together([
      review.then(({ failure }) => {
        if (failure) throw failure;
      }),
      unlessRefused(session, 'Threads could not be resolved', setResolved(github, plan.resolve, true)),
      unlessRefused(session, 'Threads could not be reopened', setResolved(github, plan.reopen, false)),
    ]);
  } catch (error) {
    if (!isLasting(session, error) || !(error instanceof Error)) throw error;
    const note = `The review comments could not be brought up to date. ${explainFailure(error)}`;
    return { posted: (await review).posted, note, failure: error };
  }
  const { posted, refusal } = await review;
  if (!refusal || posted.length === plan.comments.length) return { posted };
  const loss = `GitHub refused ${plan.comments.length - posted.length} of ${plan.comments.length} comments.`;
  session.warn(`${loss} ${refusal.message}.`);
  return { posted, note: `${loss} ${explainFailure(refusal)}` };
}

function findingsOf(comments: readonly PlannedComment[]): Finding[] {
  return comments.flatMap(({ findings }) => findings);
}
