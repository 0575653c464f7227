import type { LimitsMet } from '../github/limit-tally.js';

/** Jobs are stored in Redis, so every later release has to read each version of this format. */
export const JOB_FORMAT_VERSION = 1;

/** What the queue knows of a job. */
export interface Job<Payload = unknown> {
  readonly version: typeof JOB_FORMAT_VERSION;
  /** Installations take turns, so that none starves another. */
  readonly installationId: number;
  /** Jobs of one lane (a pull request, a merge group) run one at a time, in order. */
  readonly lane: string;
  /** A job replaces a waiting one of the same lane and key. It never replaces one that is running. */
  readonly key: string;
  readonly payload: Payload;
}

export interface JobAttempt {
  /** From 1. */
  readonly number: number;
  /**
   * The job has to end its check run or answer its command now, however it went.
   * Another attempt follows only if it rejects because it could not do even that.
   */
  readonly isLast: boolean;
  /** As the job's last pause left it. */
  readonly limitsMet?: LimitsMet | undefined;
  /** Aborted when the process is stopping and cannot wait any longer. */
  readonly signal: AbortSignal;
}

/** A rejection means "try again later", with a growing delay, a limited number of times. */
export type JobRunner = (job: Job, attempt: JobAttempt) => Promise<void>;

/** What a job that met a limit itself takes into its next try. */
export interface Setback {
  /** How long this job waits, which may be longer than its installation does. */
  readonly holdMs: number;
  readonly limitsMet: LimitsMet;
}

/** GitHub asked for a pause. The job runs again after it. The attempt is not counted, but the setback is. */
export class RetryLater extends Error {
  constructor(
    readonly delayMs: number,
    readonly setback?: Setback,
  ) {
    super(`GitHub asked for a pause of ${Math.ceil(delayMs / 1000)} s`);
  }
}
