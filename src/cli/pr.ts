import { Octokit } from '@octokit/rest';
import { analysePullRequest, type Analysis } from '../bot/analysis.js';
import { HeadCheck } from '../bot/review/head-check.js';
import { publishResult } from '../bot/review/publish.js';
import type { Session } from '../bot/session.js';
import { describeUnknownOrigins } from '../bot/wording/check-summary.js';
import { Checker } from '../check/run/check-remote.js';
import { BlobCache } from '../github/blobs.js';
import { GitHub, SILENT_LOG, type PullRef } from '../github/client.js';
import { GitHubError, isFailure, isRefusal } from '../github/errors.js';
import { readPullRequest, repoOf, type PullRequest } from '../github/pull-request.js';
import { readViewer } from '../github/viewer.js';
import { CommandError, COULD_NOT_RUN, exitStatus, PASSED } from './exit-status.js';
import { warn } from './output.js';
import { printReport, type Format } from './report.js';

const REFERENCE = /^(?:https?:\/\/[^/]+\/)?([\w.-]+)\/([\w.-]+)(?:#|\/pull\/)([1-9]\d{0,8})(?:[/?#].*)?$/;

/** Enough for a review to be tried at each size, and then to be given up in the check. */
const MAX_TRIES = 5;
/** A longer pause is better spent outside a terminal or a paid runner. */
const MAX_WAIT_MS = 120_000;

/** Prints the findings of a pull request and, with `post`, reviews it as the app would. Returns the exit status. */
export async function reviewPullRequest(
  reference: string,
  options: { post: boolean; format: Format },
): Promise<number> {
  const ref = parseReference(reference);
  const github = connect(process.env);
  const session: Session = {
    github,
    checker: new Checker(),
    blobs: new BlobCache(),
    attempt: { number: 1, isLast: true, signal: new AbortController().signal },
    isApp: false,
    ownsRun: () => false,
    warn,
  };
  try {
    const { pull, analysis } = await patiently(github, async () => {
      const read = await readPullRequest(github, ref);
      return { pull: read, analysis: await analysePullRequest(session, read) };
    });
    await printReport(analysis.result, options.format, (path) => analysis.files.get(path)?.bytes);
    const isIncomplete = warnOfGaps(analysis);
    if (options.post) await patiently(github, () => post(session, pull, analysis));
    const status = exitStatus(analysis.result, analysis.config.failOn);
    return status === PASSED && isIncomplete ? COULD_NOT_RUN : status;
  } catch (error) {
    throw error instanceof GitHubError ? new CommandError(explain(error, reference)) : error;
  } finally {
    await session.checker.close();
  }
}

function parseReference(reference: string): PullRef {
  const [, owner, repo, number] = REFERENCE.exec(reference) ?? [];
  if (!owner || !repo)
    throw new CommandError(`"${reference}" is not a pull request; write OWNER/REPO#NUMBER`);
  return { owner, repo, number: Number(number) };
}

export function connect({ GITHUB_TOKEN, GITHUB_API_URL, GHE_HOST, GHE_PROTOCOL }: NodeJS.ProcessEnv): GitHub {
  const auth = GITHUB_TOKEN?.trim();
  if (!auth) throw new CommandError('set GITHUB_TOKEN to a token that can read the pull request');
  if (!/^[!-~]+$/.test(auth)) throw new CommandError('GITHUB_TOKEN holds a character that no token has');
  const baseUrl =
    GITHUB_API_URL?.replace(/\/+$/, '') || (GHE_HOST && `${GHE_PROTOCOL || 'https'}://${GHE_HOST}/api/v3`);
  if (baseUrl && !/^https?:\/\/[^/:]+(:\d+)?(\/|$)/.test(baseUrl)) {
    throw new CommandError(`"${baseUrl}" is no address of GitHub's API; check GITHUB_API_URL or GHE_HOST`);
  }
  return new GitHub(
    new Octokit({ auth, userAgent: 'allocfix', log: SILENT_LOG, ...(baseUrl && { baseUrl }) }),
  );
}

async function post(session: Session, analysed: PullRequest, analysis: Analysis): Promise<void> {
  const { github } = session;
  // The threads are read again, since an earlier try may have posted some.
  const pull = await readPullRequest(github, analysed.ref);
  if (!pull.isOpen) throw new CommandError('nothing was posted, because the pull request is closed');
  if (pull.headSha !== analysed.headSha)
    return warn('Nothing was posted, because the branch has moved since.');
  const { login } = await readViewer(github);
  const subject = { kind: 'pull', number: pull.ref.number } as const;
  const ownsRun: Session['ownsRun'] = (run) => `${run.app?.slug}[bot]` === login;
  const check = new HeadCheck({ ...session, ownsRun }, repoOf(pull.ref), subject, pull.headSha);
  const { ofCheck, ofReview } = await publishResult(session, pull, analysis, check, false);
  if (ofCheck && !isRefusal(ofCheck)) throw ofCheck;
  if (ofCheck) {
    warn(
      `No check run was made, which takes the token of an app or of Actions with \`checks: write\`. ${ofCheck.message}.`,
    );
  }
  if (!ofReview) return;
  if (!(ofReview instanceof GitHubError)) throw ofReview;
  const need = ['forbidden', 'not-found'].includes(ofReview.kind)
    ? '; the token needs `pull-requests: write`'
    : '';
  throw new CommandError(`the review was not posted${need}. ${ofReview.message}`);
}

/** Starts again after a push that came in between, and after a short pause that GitHub asked for. */
async function patiently<T>(github: GitHub, work: () => Promise<T>): Promise<T> {
  for (let tries = 1; ; tries++) {
    try {
      return await work();
    } catch (error) {
      if (!isFailure(error, 'stale', 'rate-limited')) throw error;
      github.tally.endTry();
      const { pauseMs = 0 } = error;
      if (tries === MAX_TRIES || pauseMs > MAX_WAIT_MS) throw error;
      if (pauseMs > 0) warn(`Waiting ${Math.ceil(pauseMs / 1000)} s for GitHub's rate limit.`);
      // A timer may fire a moment early.
      await github.wait(pauseMs + 50);
    }
  }
}

export function warnOfGaps({ diff, proposedMistake, unknownOrigins }: Analysis): boolean {
  if (unknownOrigins) warn(describeUnknownOrigins(unknownOrigins));
  if (diff.isPartial)
    warn(`GitHub lists only the first ${diff.entries.length} changed files; the others were not checked.`);
  for (const line of proposedMistake?.split('\n') ?? []) warn(`The pull request leaves a mistake in ${line}`);
  return diff.isPartial || proposedMistake !== undefined;
}

function explain({ kind, message, pauseMs = 0 }: GitHubError, reference: string): string {
  if (kind === 'unauthorized') return `GITHUB_TOKEN was not accepted. ${message}`;
  if (kind === 'not-found') return `${reference} does not exist, or GITHUB_TOKEN cannot read it. ${message}`;
  if (kind === 'rate-limited')
    return `the rate limit is used up; try again in ${Math.ceil(pauseMs / 60_000)} min`;
  return message;
}
