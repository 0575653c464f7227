import { randomUUID } from 'node:crypto';
import type { Redis } from 'ioredis';
import type { Job } from '../job.js';
import type { Outcome, QueueCounts } from './queue.js';
import { SCRIPTS } from './redis-scripts.js';

/** What Redis holds of a job. The job itself stays a string, which Lua would not hand back unchanged. */
interface StoredEntry {
  readonly installation: string;
  readonly lane: string;
  readonly key: string;
  readonly version: number;
  readonly job: string;
  readonly addedAt: number;
  readonly attempts: number;
  /** JSON, once the job has met a rate limit. */
  readonly limitsMet?: string;
}

export interface Claim extends StoredEntry {
  readonly claimant: string;
  readonly ticket: string;
}

/** Decides which job is next, for all the processes that share a Redis. */
export class RedisBacklog {
  readonly #redis: Redis;
  readonly #prefix: string;

  constructor(redis: Redis, prefix: string) {
    this.#redis = redis;
    this.#prefix = prefix;
  }

  async add(job: Job): Promise<void> {
    const entry: StoredEntry = {
      installation: String(job.installationId),
      lane: job.lane,
      key: job.key,
      version: job.version,
      job: JSON.stringify(job),
      addedAt: Date.now(),
      attempts: 0,
    };
    await this.#run('add', JSON.stringify(entry));
  }

  /** The next job, else the milliseconds until one is due, else `null`. */
  async claim(claimant: string): Promise<Claim | number | null> {
    const ticket = randomUUID();
    const answer = (await this.#run('claim', claimant, ticket)) as string | number | null;
    return typeof answer === 'string' ? { ...(JSON.parse(answer) as StoredEntry), claimant, ticket } : answer;
  }

  async settle({ claimant, ticket }: Claim, outcome: Outcome): Promise<void> {
    const setback = outcome.kind === 'paused' ? outcome.setback : undefined;
    await this.#run(
      'settle',
      claimant,
      ticket,
      outcome.kind,
      'delayMs' in outcome ? Math.ceil(outcome.delayMs) : 0,
      ...(setback ? [Math.ceil(setback.holdMs), JSON.stringify(setback.limitsMet)] : []),
    );
  }

  async setAside({ claimant, ticket }: Claim, reason: string): Promise<void> {
    await this.#run('settle', claimant, ticket, 'set-aside', reason);
  }

  async restore(reason: string): Promise<void> {
    await this.#run('restore', reason);
  }

  async counts(): Promise<QueueCounts> {
    const [waiting, running, setAside] = (await this.#run('counts')) as [number, number, number];
    return { waiting, running, setAside };
  }

  #run(script: keyof typeof SCRIPTS, ...values: (string | number)[]): Promise<unknown> {
    return this.#redis.eval(SCRIPTS[script], 0, this.#prefix, ...values);
  }
}
