import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { AttemptReport, QueueCounts } from '../queue/queue.js';

const JOB_SECONDS = [0.1, 0.5, 1, 2, 5, 10, 30, 60, 300, 900, 3600];

/** No label names a repository or a person. */
export class Metrics {
  readonly #registry = new Registry();
  readonly #webhooks = new Counter({
    name: 'allocfix_webhooks_total',
    help: 'Signed webhooks of the events that the app listens to',
    labelNames: ['event', 'result'],
    registers: [this.#registry],
  });
  readonly #caughtUp = new Counter({
    name: 'allocfix_caught_up_deliveries_total',
    help: "Deliveries read back from GitHub's log",
    registers: [this.#registry],
  });
  readonly #attempts = new Counter({
    name: 'allocfix_job_attempts_total',
    help: 'Attempts at jobs, by how each ended',
    labelNames: ['outcome'],
    registers: [this.#registry],
  });
  readonly #duration = new Histogram({
    name: 'allocfix_job_duration_seconds',
    help: 'Time that an attempt took',
    buckets: JOB_SECONDS,
    registers: [this.#registry],
  });
  readonly #wait = new Histogram({
    name: 'allocfix_job_wait_seconds',
    help: 'Time from queueing a job to its first attempt',
    buckets: JOB_SECONDS,
    registers: [this.#registry],
  });
  readonly #jobs = new Gauge({
    name: 'allocfix_jobs',
    help: 'Jobs in the queue',
    labelNames: ['state'],
    registers: [this.#registry],
  });

  constructor() {
    collectDefaultMetrics({ register: this.#registry });
    // An alert on a rise needs the zero before it.
    for (const outcome of ['done', 'retry', 'paused', 'interrupted', 'failed'])
      this.#attempts.inc({ outcome }, 0);
  }

  get contentType(): string {
    return this.#registry.contentType;
  }

  countWebhook(event: string, result: 'queued' | 'ignored' | 'failed'): void {
    this.#webhooks.inc({ event, result });
  }

  countCaughtUp(): void {
    this.#caughtUp.inc();
  }

  countAttempt({ attempt, outcome, waitedMs, durationMs }: AttemptReport): void {
    this.#attempts.inc({ outcome: outcome.kind });
    this.#duration.observe(durationMs / 1000);
    if (attempt === 1) this.#wait.observe(Math.max(0, waitedMs) / 1000);
  }

  /** Without `counts`, the queue's gauge is left out instead of going stale. */
  render(counts: QueueCounts | undefined): Promise<string> {
    this.#jobs.reset();
    if (counts) {
      this.#jobs.set({ state: 'waiting' }, counts.waiting);
      this.#jobs.set({ state: 'running' }, counts.running);
      this.#jobs.set({ state: 'set_aside' }, counts.setAside);
    }
    return this.#registry.metrics();
  }
}
