import { setMaxListeners } from 'node:events';
import { DelayedError, type Job as Turn, Worker } from 'bullmq';
import { Redis } from 'ioredis';
import type { LimitsMet } from '../../github/limit-tally.js';
import { type Job, JOB_FORMAT_VERSION, type JobRunner } from '../job.js';
import { finishOrAbort, MAX_ATTEMPTS, runAttempt } from './attempt.js';
import { QueueError, type QueueOptions } from './queue.js';
import type { Claim, RedisBacklog } from './redis-backlog.js';

export const TURNS_QUEUE = 'turns';
const SWEEP_INTERVAL_MS = 60_000;
const CRASHED = 'crashed';
/** How BullMQ repeats `lockRenewalFailed` as an error. */
const RENEWAL_FAILED = 'could not renew lock';
const ofFormat = (version: number): string => `format-${version}`;

/** After a failover a connection stays with the old primary, now a replica. A new one finds the new primary. */
export const FOLLOW_FAILOVER = {
  reconnectOnError: ({ message }: Error): boolean => /\bREADONLY\b/.test(message),
};

export interface RedisQueueOptions extends QueueOptions {
  readonly url: string;
  /** Starts every key. */
  readonly prefix: string;
  /** How long a worker may be silent before another takes over its jobs. */
  readonly leaseMs: number;
}

/** Takes turns from BullMQ, and spends each on the backlog's jobs for as long as one is ready. */
export class RedisWorker {
  readonly #connection: Redis;
  readonly #worker: Worker;
  readonly #sweeper: NodeJS.Timeout;
  readonly #running = new Map<string, AbortController>();
  #isClosing = false;

  constructor(
    private readonly backlog: RedisBacklog,
    private readonly addTurn: () => Promise<void>,
    private readonly run: JobRunner,
    private readonly options: RedisQueueOptions,
  ) {
    this.#connection = new Redis(options.url, { ...FOLLOW_FAILOVER, maxRetriesPerRequest: null });
    this.#worker = new Worker(TURNS_QUEUE, (turn, token) => this.#spend(turn, token), {
      connection: this.#connection,
      prefix: options.prefix,
      concurrency: options.concurrency,
      lockDuration: options.leaseMs,
      stalledInterval: Math.ceil(options.leaseMs / 2),
      // The backlog counts the attempts of each job, which a turn's stalls say nothing about.
      maxStalledCount: Number.MAX_SAFE_INTEGER,
    });
    this.#worker.on('error', (error) => {
      if (!error.message.startsWith(RENEWAL_FAILED)) options.onError(error);
    });
    this.#worker.on('lockRenewalFailed', (ids) => ids.forEach((id) => this.#loseLease(id)));
    this.#sweeper = setInterval(() => this.#sweep(), SWEEP_INTERVAL_MS);
    this.#sweep();
  }

  async close(drainMs: number): Promise<void> {
    this.#isClosing = true;
    clearInterval(this.#sweeper);
    await finishOrAbort(this.#worker.close(), drainMs, () => this.#running.forEach((each) => each.abort()));
    this.#connection.disconnect();
  }

  /** Takes back what an older release could not read. The spare turn finds a job whose receiver died adding it. */
  #sweep(): void {
    this.backlog.restore(ofFormat(JOB_FORMAT_VERSION)).then(this.addTurn).catch(this.options.onError);
  }

  /** BullMQ may also try to renew a turn that has just been handed back, and that is no loss. */
  #loseLease(claimant: string): void {
    const running = this.#running.get(claimant);
    if (!running) return;
    running.abort();
    this.options.onError(new QueueError('This worker lost its lease on a job, which will be run again'));
  }

  async #spend(turn: Turn, token: string | undefined): Promise<void> {
    const claimant = String(turn.id);
    // A turn that stalled here can come back here, before its renewal has been seen to fail.
    this.#loseLease(claimant);
    const controller = new AbortController();
    setMaxListeners(0, controller.signal);
    this.#running.set(claimant, controller);
    let delayMs = 0;
    try {
      while (!this.#isClosing && !controller.signal.aborted) {
        const next = await this.backlog.claim(claimant);
        if (next === null) return;
        if (typeof next === 'number') {
          delayMs = next;
          break;
        }
        await this.#attempt(next, controller.signal);
      }
    } finally {
      if (this.#running.get(claimant) === controller) this.#running.delete(claimant);
    }
    await turn.moveToDelayed(Date.now() + delayMs, token);
    throw new DelayedError();
  }

  async #attempt(claim: Claim, signal: AbortSignal): Promise<void> {
    if (claim.version !== JOB_FORMAT_VERSION) {
      return this.#setAside(
        claim,
        ofFormat(claim.version),
        `its format ${claim.version} needs a later release`,
      );
    }
    if (claim.attempts > MAX_ATTEMPTS) return this.#setAside(claim, CRASHED, 'its workers kept dying');
    const attempt = {
      job: JSON.parse(claim.job) as Job,
      number: claim.attempts,
      addedAt: claim.addedAt,
      limitsMet: JSON.parse(claim.limitsMet ?? '{}') as LimitsMet,
      signal,
    };
    await this.backlog.settle(claim, await runAttempt(this.run, attempt, this.options));
  }

  async #setAside(claim: Claim, reason: string, explanation: string): Promise<void> {
    await this.backlog.setAside(claim, reason);
    this.options.onError(new QueueError(`A job of ${claim.lane} is set aside: ${explanation}`));
  }
}
