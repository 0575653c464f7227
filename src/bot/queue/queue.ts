import type { Job, JobRunner, Setback } from '../job.js';

export interface QueueCounts {
  readonly waiting: number;
  readonly running: number;
  /** Kept but not run: jobs of a later format, and jobs that kept killing their worker. */
  readonly setAside: number;
}

/** Both queues keep the promises in job.ts, and one suite tests them both. */
export interface JobQueue {
  /** Resolves once the job is stored. */
  add(job: Job): Promise<void>;
  /** Starts running jobs in this process. */
  work(run: JobRunner): void;
  /** Rejects if the queue cannot be reached. */
  counts(): Promise<QueueCounts>;
  /** Finishes what it can within the time, then aborts what is still running. */
  close(drainMs: number): Promise<void>;
}

export type Outcome =
  | { readonly kind: 'done' }
  /** The final attempt failed. */
  | { readonly kind: 'failed'; readonly error: unknown }
  | { readonly kind: 'retry'; readonly error: unknown; readonly delayMs: number }
  /** Not counted as an attempt. The whole installation waits. */
  | { readonly kind: 'paused'; readonly delayMs: number; readonly setback?: Setback | undefined }
  /** By a shutdown. Not counted as an attempt. */
  | { readonly kind: 'interrupted' };

export interface AttemptReport {
  readonly job: Job;
  readonly attempt: number;
  readonly outcome: Outcome;
  /** From when the job was added to the start of this attempt. */
  readonly waitedMs: number;
  readonly durationMs: number;
}

export interface QueueOptions {
  /** Jobs that this process runs at once. */
  readonly concurrency: number;
  /** Before the second attempt. Later delays grow from it. */
  readonly retryDelayMs: number;
  readonly onAttempt: (report: AttemptReport) => void;
  /** Trouble of the queue itself, which needs an operator's eye. */
  readonly onError: (error: Error) => void;
}

export class QueueError extends Error {
  override readonly name = 'QueueError';
}
