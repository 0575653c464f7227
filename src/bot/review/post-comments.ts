import type { Finding } from '../../check/findings/finding.js';
import type { PullRequest } from '../../github/pull-request.js';
import { postReview } from '../../github/reviews.js';
import { setResolved } from '../../github/threads.js';
import { together } from '../../github/together.js';
import type { Analysis } from '../analysis.js';
import { isLasting, unlessRefused, type Session } from '../session.js';
import { explainFailure } from '../wording/check-summary.js';
import { reviewBody } from '../wording/review-comment.js';
import type { ReviewOutcome } from './check-report.js';
import { planReview, type PlannedComment } from './plan.js';

export interface PostedComments extends ReviewOutcome {
  /** What kept the threads from their wanted state. It must not keep the check from its result. */
  readonly failure?: Error;
}

/** Posts what is new as one review, resolves the threads whose findings are gone, and reopens those that are back. */
export async function postComments(
  session: Session,
  pull: PullRequest,
  analysis: Analysis,
): Promise<PostedComments> {
  const { github, isApp } = session;
  const plan = planReview(pull, analysis, isApp);
  const inline = new Set([...plan.commented, ...findingsOf(plan.comments)]);
  const rest = analysis.result.findings.filter(
    (finding) => finding.severity !== 'notice' && !inline.has(finding),
  );
  try {
    const [posted] = await together([
      postReview(github, pull, plan.comments, (comments) => reviewBody(findingsOf(comments), rest, isApp)),
      unlessRefused(session, 'Threads could not be resolved', setResolved(github, plan.resolve, true)),
      unlessRefused(session, 'Threads could not be reopened', setResolved(github, plan.reopen, false)),
    ]);
    if (posted.length < plan.comments.length) {
      session.warn(
        `GitHub refused ${plan.comments.length - posted.length} of ${plan.comments.length} comments.`,
      );
    }
    const note =
      pull.isDraft && rest.length > 0
        ? 'Comments follow when the draft is marked ready for review.'
        : undefined;
    return { commented: new Set([...plan.commented, ...findingsOf(posted)]), takesCommands: isApp, note };
  } catch (error) {
    if (!isLasting(session, error) || !(error instanceof Error)) throw error;
    const note = `The review comments could not be brought up to date. ${explainFailure(error)}`;
    return { commented: new Set(plan.commented), takesCommands: isApp, note, failure: error };
  }
}

function findingsOf(comments: readonly PlannedComment[]): Finding[] {
  return comments.flatMap(({ findings }) => findings);
}
