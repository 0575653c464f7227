import type { Probot } from 'probot';
import type { Checker } from '../check/run/check-remote.js';
import { BlobCache } from '../github/blobs.js';
import { CheckRuns } from '../github/check-runs.js';
import { isFailure, isRefusal } from '../github/errors.js';
import { Installations } from '../github/installations.js';
import { LimitTally } from '../github/limit-tally.js';
import { MAX_LIMITED_TRIES, MAX_PAUSE_MS, UNSTATED_PAUSE_MS } from '../github/limits.js';
import { jobBeside, recheck } from './events.js';
import { runCommand } from './fix/fix-job.js';
import { JOB_FORMAT_VERSION, RetryLater, type Job, type JobRunner } from './job.js';
import { subjectOf } from './markers.js';
import { payloadSchema, type Payload, type SuitePayload } from './payload.js';
import { runMergeGroup, runReview } from './review/review-job.js';
import { isFinal, type Session } from './session.js';

interface Parts {
  readonly app: Probot;
  readonly checker: Checker;
  readonly enqueue: (job: Job) => Promise<void>;
  /** GitHub did not accept even a new token. */
  readonly onUnauthorized: () => void;
}

export function createJobRunner({ app, checker, enqueue, onUnauthorized }: Parts): JobRunner {
  const installations = new Installations(app);
  const blobs = new BlobCache();

  return async (job, attempt) => {
    // During an upgrade, a worker of the newer release can take it on the next attempt.
    if (job.version !== JOB_FORMAT_VERSION)
      throw new RangeError('The job is in the format of a later release');
    const payload = payloadSchema.parse(job.payload);
    const appId = await installations.appId();
    const warn = (message: string): void =>
      app.log.warn({ installation: job.installationId, lane: job.lane, key: job.key }, message);
    const tally = new LimitTally(attempt.limitsMet);
    const session: Session = {
      github: await installations.client(job.installationId, attempt.signal, tally),
      checker,
      blobs,
      attempt,
      isApp: true,
      ownsRun: (run) => run.app?.id === appId,
      enqueue: (work) => enqueue(jobBeside(job, work)),
      warn,
    };
    try {
      await run(session, payload);
    } catch (error) {
      if (isFailure(error, 'rate-limited')) throw retryLater(error.pauseMs ?? UNSTATED_PAUSE_MS, tally);
      if (isFailure(error, 'unauthorized')) onUnauthorized();
      // Not even the failure could be reported, as when the app was removed. No further attempt can do better.
      if (!isRefusal(error) || !isFinal(session, error)) throw error;
      warn(`The job was dropped. ${error.message}.`);
    }
  };
}

/** A job that keeps meeting a limit waits twice as long each time, and the installation's other jobs get past it. */
function retryLater(pauseMs: number, tally: LimitTally): RetryLater {
  const times = tally.endTry();
  const factor = times > 0 && times < MAX_LIMITED_TRIES ? 2 ** (times - 1) : 1;
  return new RetryLater(pauseMs, {
    holdMs: Math.min(pauseMs * factor, MAX_PAUSE_MS),
    limitsMet: tally.counts,
  });
}

async function run(session: Session, payload: Payload): Promise<void> {
  if (payload.kind === 'command') return runCommand(session, payload);
  if (payload.kind === 'review') return runReview(session, payload);
  if (payload.kind === 'merge-group') return runMergeGroup(session, payload);
  // Only now is a suite's pull request known, in whose lane the work has to wait its turn.
  for (const work of await rechecksOf(session, payload)) await session.enqueue?.(work);
}

async function rechecksOf({ github, ownsRun }: Session, { repo, headSha }: SuitePayload): Promise<Payload[]> {
  const runs = await new CheckRuns(github, repo, ownsRun).list(headSha);
  const subjects = runs.flatMap(({ external_id }) => subjectOf(external_id) ?? []);
  const distinct = new Map(subjects.map((subject) => [JSON.stringify(subject), subject]));
  return [...distinct.values()].map((subject) => recheck(repo, subject, headSha));
}
