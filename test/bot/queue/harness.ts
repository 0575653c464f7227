import { vi } from 'vitest';
import type { Job, JobAttempt, JobRunner } from '../../../src/bot/job.js';
import type { AttemptReport, JobQueue, QueueOptions } from '../../../src/bot/queue/queue.js';

export const until = (condition: () => unknown) => vi.waitUntil(condition, { timeout: 60_000, interval: 5 });

/** The payload is the job's name, and by default its lane and key too. */
export function job(name: string, fields: Partial<Job> = {}): Job {
  return { version: 1, installationId: 1, lane: name, key: name, payload: name, ...fields };
}

export function gate() {
  let open!: () => void;
  return { opened: new Promise<void>((resolve) => (open = resolve)), open: () => open() };
}

export const abortOf = ({ signal }: JobAttempt) =>
  new Promise<void>((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));

/** Records what a queue does. */
export class Recorder {
  readonly started: unknown[] = [];
  readonly reports: AttemptReport[] = [];
  readonly errors: Error[] = [];

  options(overrides: Partial<QueueOptions> = {}): QueueOptions {
    return {
      concurrency: 4,
      retryDelayMs: 1,
      onAttempt: (report) => this.reports.push(report),
      onError: (error) => this.errors.push(error),
      ...overrides,
    };
  }

  runner(behave: (name: any, attempt: JobAttempt) => unknown = () => {}): JobRunner {
    return async ({ payload }, attempt) => {
      this.started.push(payload);
      await behave(payload, attempt);
    };
  }
}

export async function emptied(queue: JobQueue) {
  await until(async () => {
    const { waiting, running } = await queue.counts();
    return waiting + running === 0;
  });
}
