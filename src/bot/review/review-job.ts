import { together } from '../../check/run/together.js';
import { readConfigFiles } from '../../github/config-files.js';
import { readCommitDiff, readFilePage, type FileNode } from '../../github/diffs.js';
import { GitHubError, isFailure, isRefusal } from '../../github/errors.js';
import { HeadLook } from '../../github/head-and-runs.js';
import { hasMoved, readPullRequest, type PullRequest } from '../../github/pull-request.js';
import { analyse, analysePullRequest } from '../analysis.js';
import { outwaitLag } from '../lag.js';
import type { MergeGroupPayload, ReviewPayload } from '../payload.js';
import { unlessRefused, type Session } from '../session.js';
import { checkReport } from './check-report.js';
import { HeadCheck } from './head-check.js';
import { publishResult } from './publish.js';

/** In which a push that GitHub has announced may still be missing from its API. */
const LAG_ATTEMPTS = 2;

/**
 * Brings the pull request's threads and check to the state that its current head calls for, whatever the event
 * said and whatever an earlier job got done.
 */
export async function runReview(session: Session, payload: ReviewPayload): Promise<void> {
  const { repo, number, headSha, beforeSha, isRecheck } = payload;
  const ref = { ...repo, number };
  const checkAt = (sha: string): HeadCheck => new HeadCheck(session, repo, { kind: 'pull', number }, sha);
  const announced = checkAt(headSha);

  const start = await announced.guard(isRecheck, async () => {
    const [first, page] = await together([
      readPullRequest(session.github, ref),
      readFilePage(session.github, ref, 1),
    ]);
    // The page was asked for before the head was known, so it counts only if the head was already the event's.
    const firstPage = first.headSha === headSha ? page : undefined;
    const reread = (): Promise<PullRequest> => readPullRequest(session.github, ref);
    return {
      pull: await outwaitLag(session, first, reread, (pull) => pull.headSha !== beforeSha),
      firstPage,
    };
  });
  if (!start) return;

  const { pull, firstPage } = start;
  const check = pull.headSha === headSha ? announced : checkAt(pull.headSha);
  const left = [
    ...(pull.isOpen ? [] : [check]),
    ...(beforeSha === undefined || beforeSha === pull.headSha ? [] : [checkAt(beforeSha)]),
  ];
  if (pull.isOpen) await reviewHead(session, pull, [check, ...left], isRecheck, firstPage);
  for (const old of left) await unlessRefused(session, 'The check runs could not be listed', old.withdraw());
  // Either the branch was set back, or the new head is still to appear and would then go unchecked.
  if (pull.isOpen && pull.headSha === beforeSha && session.attempt.number <= LAG_ATTEMPTS) {
    throw new GitHubError('stale', 'GitHub does not show the push that it announced');
  }
}

export async function runMergeGroup(session: Session, payload: MergeGroupPayload): Promise<void> {
  const { repo, baseSha, baseBranch = baseSha, headSha, isRecheck } = payload;
  const subject = { kind: 'merge', baseSha } as const;
  const check = new HeadCheck(session, repo, subject, headSha);
  await check.guard(isRecheck, async () => {
    const [diff, configFiles] = await together([
      readCommitDiff(session.github, repo, baseSha, headSha),
      readConfigFiles(session.github, repo, { sha: baseSha, name: baseBranch }),
      check.prefetch(),
    ]);
    const analysis = await analyse(
      session,
      { repo, baseSha, headSha, isMergeGroup: true },
      diff,
      configFiles,
    );
    session.observe?.({ kind: 'analysed', analysis, headSha });
    await check.publish(checkReport(subject, analysis, { commented: new Set(), takesCommands: false }), {
      isRecheck,
    });
  });
}

async function reviewHead(
  session: Session,
  pull: PullRequest,
  checks: readonly [current: HeadCheck, ...left: HeadCheck[]],
  isRecheck: boolean,
  firstPage: readonly FileNode[] | undefined,
): Promise<void> {
  const [check] = checks;
  const look = new HeadLook(
    pull.ref,
    checks.map(({ sha }) => sha),
  );
  const failure = await check.guard(isRecheck, async () => {
    const analysis = await analysePullRequest(session, pull, firstPage, look).catch(
      async (error: unknown) => {
        if (isFailure(error, 'stale') && (await hasMoved(session.github, pull))) return undefined;
        throw error;
      },
    );
    // The push that came in between has a job of its own.
    if (!analysis) return undefined;
    const { externalIds } = await look.read(session.github);
    checks.forEach((each, n) => each.foresee(externalIds[n]));
    session.observe?.({ kind: 'analysed', analysis, headSha: pull.headSha });
    const { ofCheck, ofReview } = await publishResult(session, pull, analysis, check, isRecheck);
    if (ofCheck) throw ofCheck;
    return ofReview;
  });
  if (isRefusal(failure)) session.warn(`The review could not be posted. ${failure.message}.`);
  else if (failure) throw failure;
}
