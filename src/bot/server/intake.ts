import { LRUCache } from 'lru-cache';
import type { Logger } from 'probot';
import { jobsForEvent } from '../events.js';
import type { JobQueue } from '../queue/queue.js';
import type { Metrics } from './metrics.js';

const REMEMBERED_DELIVERIES = 50_000;

interface WebhookEvent {
  /** The delivery's guid. */
  readonly id: string;
  readonly name: string;
  readonly payload: unknown;
}

/** Turns events into queued jobs, whether they arrive as webhooks or from GitHub's log. */
export class Intake {
  readonly #received = new LRUCache<string, true>({ max: REMEMBERED_DELIVERIES });

  constructor(
    private readonly queue: JobQueue,
    private readonly metrics: Metrics,
    private readonly log: Logger,
  ) {}

  /** A rejection fails the delivery, so that the catch-up finds it. A repeated one is queued again on purpose. */
  async receive(event: WebhookEvent): Promise<void> {
    try {
      this.metrics.countWebhook(event.name, (await this.#queueJobs(event)) > 0 ? 'queued' : 'ignored');
    } catch (error) {
      this.metrics.countWebhook(event.name, 'failed');
      throw error;
    }
  }

  async replay(event: WebhookEvent): Promise<void> {
    await this.#queueJobs(event);
    this.metrics.countCaughtUp();
  }

  hasReceived(guid: string): boolean {
    return this.#received.has(guid);
  }

  async #queueJobs({ id, name, payload }: WebhookEvent): Promise<number> {
    const jobs = jobsForEvent(name, payload);
    for (const job of jobs) {
      await this.queue.add(job);
      this.log.info({ delivery: id, event: name, lane: job.lane, key: job.key }, 'Job queued');
    }
    this.#received.set(id, true);
    return jobs.length;
  }
}
