import { type Job, type JobAttempt, type JobRunner, RetryLater } from '../job.js';
import type { Outcome, QueueOptions } from './queue.js';

/** From this attempt on, a job has to report how it went instead of hoping for better. */
export const REPORTING_ATTEMPT = 4;
/** The later ones are for outages in which not even the report gets through. */
export const MAX_ATTEMPTS = 9;
const DELAY_GROWTH = 3;
const MAX_DELAY_MS = 20 * 60_000;
/** A pause of nothing would spin. */
const MIN_PAUSE_MS = 100;
const ABORT_GRACE_MS = 2000;

export interface Attempt extends Omit<JobAttempt, 'isLast'> {
  readonly job: Job;
  readonly addedAt: number;
}

/** Runs a job once, and says what is to become of it. Never rejects. */
export async function runAttempt(run: JobRunner, attempt: Attempt, options: QueueOptions): Promise<Outcome> {
  const { job, number, addedAt, limitsMet, signal } = attempt;
  const started = Date.now();
  let outcome: Outcome = { kind: 'done' };
  try {
    await run(job, { number, isLast: number >= REPORTING_ATTEMPT, limitsMet, signal });
  } catch (error) {
    outcome = outcomeOfFailure(error, attempt, options.retryDelayMs);
  }
  options.onAttempt({
    job,
    attempt: number,
    outcome,
    waitedMs: started - addedAt,
    durationMs: Date.now() - started,
  });
  return outcome;
}

function outcomeOfFailure(error: unknown, { number, signal }: Attempt, retryDelayMs: number): Outcome {
  if (error instanceof RetryLater) {
    return { kind: 'paused', delayMs: Math.max(error.delayMs, MIN_PAUSE_MS), setback: error.setback };
  }
  if (signal.aborted) return { kind: 'interrupted' };
  if (number >= MAX_ATTEMPTS) return { kind: 'failed', error };
  // The jitter keeps jobs that failed together from coming back together.
  const delayMs =
    Math.min(retryDelayMs * DELAY_GROWTH ** (number - 1), MAX_DELAY_MS) * (1 + Math.random() / 4);
  return { kind: 'retry', error, delayMs };
}

/** Waits for `finished`, calls `abort` if it takes too long, and then waits only a little more. */
export async function finishOrAbort(
  finished: Promise<unknown>,
  drainMs: number,
  abort: () => void,
): Promise<void> {
  const abortTimer = setTimeout(abort, drainMs);
  let giveUpTimer: NodeJS.Timeout | undefined;
  const givenUp = new Promise((resolve) => (giveUpTimer = setTimeout(resolve, drainMs + ABORT_GRACE_MS)));
  await Promise.race([finished, givenUp]);
  clearTimeout(abortTimer);
  clearTimeout(giveUpTimer);
}
