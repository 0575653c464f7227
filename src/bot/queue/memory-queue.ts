import { setMaxListeners } from 'node:events';
import { type Job, JOB_FORMAT_VERSION, type JobRunner } from '../job.js';
import { finishOrAbort, runAttempt } from './attempt.js';
import { type Entry, MemoryBacklog } from './memory-backlog.js';
import { type JobQueue, type QueueCounts, QueueError, type QueueOptions } from './queue.js';

/** Past this a delivery fails, and the catch-up brings it back later. */
const MAX_WAITING_JOBS = 100_000;

/** The default queue. It needs no service, and what it holds dies with the process. */
export class MemoryQueue implements JobQueue {
  readonly #options: QueueOptions;
  readonly #backlog = new MemoryBacklog();
  readonly #stop = new AbortController();
  #run: JobRunner | undefined;
  #running = 0;
  #timer: NodeJS.Timeout | undefined;
  #drain: { readonly deadline: number; readonly end: () => void } | undefined;

  constructor(options: QueueOptions) {
    this.#options = options;
    // Each request of each running job listens.
    setMaxListeners(0, this.#stop.signal);
  }

  add(job: Job): Promise<void> {
    const obstacle = this.#obstacleTo(job);
    if (obstacle) return Promise.reject(new QueueError(obstacle));
    this.#backlog.add(job);
    // Not at once, so that the webhook is answered before the job takes the event loop.
    setImmediate(() => this.#dispatch());
    return Promise.resolve();
  }

  work(run: JobRunner): void {
    this.#run = run;
    setImmediate(() => this.#dispatch());
  }

  counts(): Promise<QueueCounts> {
    return Promise.resolve({ waiting: this.#backlog.waiting, running: this.#running, setAside: 0 });
  }

  /** Runs the waiting jobs too, since nobody else will. */
  async close(drainMs: number): Promise<void> {
    if (this.#drain) return;
    const drained = new Promise<void>((end) => (this.#drain = { deadline: Date.now() + drainMs, end }));
    this.#dispatch();
    await finishOrAbort(drained, drainMs, () => this.#stop.abort());
    this.#stop.abort();
    clearTimeout(this.#timer);
    const left = this.#backlog.waiting + this.#running;
    if (left > 0)
      this.#options.onError(new QueueError(`Unfinished jobs, left to the next start's catch-up: ${left}`));
  }

  #obstacleTo({ version }: { readonly version: number }): string | undefined {
    if (version !== JOB_FORMAT_VERSION) return `This release cannot run a job of format ${version}`;
    if (this.#drain) return 'The queue is closed';
    return this.#backlog.waiting >= MAX_WAITING_JOBS ? 'The queue is full' : undefined;
  }

  #dispatch(): void {
    clearTimeout(this.#timer);
    let dueAt = Infinity;
    while (this.#run && !this.#stop.signal.aborted && this.#running < this.#options.concurrency) {
      const next = this.#backlog.claim(Date.now());
      if (typeof next === 'number') {
        dueAt = next;
        break;
      }
      void this.#attempt(this.#run, next);
    }
    if (dueAt < (this.#drain?.deadline ?? Infinity)) {
      this.#timer = setTimeout(() => this.#dispatch(), Math.max(0, dueAt - Date.now()));
    } else if (this.#running === 0) this.#drain?.end();
  }

  async #attempt(run: JobRunner, entry: Entry): Promise<void> {
    this.#running++;
    const attempt = {
      job: entry.job,
      number: entry.attempts,
      addedAt: entry.addedAt,
      limitsMet: entry.limitsMet,
      signal: this.#stop.signal,
    };
    const outcome = await runAttempt(run, attempt, this.#options);
    this.#backlog.settle(entry, outcome, Date.now());
    this.#running--;
    setImmediate(() => this.#dispatch());
  }
}
