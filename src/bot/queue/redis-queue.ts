import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import type { Job, JobRunner } from '../job.js';
import { type JobQueue, type QueueCounts, QueueError } from './queue.js';
import { RedisBacklog } from './redis-backlog.js';
import { type RedisQueueOptions, FOLLOW_FAILOVER, RedisWorker, TURNS_QUEUE } from './redis-worker.js';

/** A webhook must fail before Probot's 9 seconds are up, as Probot then acknowledges it whatever follows. */
const COMMAND_TIMEOUT_MS = 3000;

/** A turn fails only when Redis does, and may hold a claim, so it is never given up. */
const TURN_OPTIONS = {
  attempts: Number.MAX_SAFE_INTEGER,
  backoff: { type: 'fixed', delay: 1000 },
  removeOnComplete: true,
  stackTraceLimit: 1,
};

/**
 * The queue for several machines. The backlog decides which job is next. BullMQ carries turns, one for each
 * job added: it wakes a worker, holds the delays, and hands the turn of a dead worker to another.
 */
export class RedisQueue implements JobQueue {
  readonly #options: RedisQueueOptions;
  readonly #redis: Redis;
  readonly #backlog: RedisBacklog;
  readonly #turns: Queue;
  #worker: RedisWorker | undefined;

  private constructor(redis: Redis, options: RedisQueueOptions) {
    this.#options = options;
    this.#redis = redis;
    this.#backlog = new RedisBacklog(redis, `${options.prefix}:jobs:`);
    this.#turns = new Queue(TURNS_QUEUE, {
      connection: redis,
      prefix: options.prefix,
      defaultJobOptions: TURN_OPTIONS,
    });
    this.#turns.on('error', options.onError);
  }

  static async connect(options: RedisQueueOptions): Promise<RedisQueue> {
    const redis = new Redis(options.url, {
      ...FOLLOW_FAILOVER,
      lazyConnect: true,
      enableOfflineQueue: false,
      commandTimeout: COMMAND_TIMEOUT_MS,
    });
    let cause: Error | undefined;
    const noteCause = (error: Error): void => void (cause ??= error);
    redis.on('error', noteCause);
    try {
      await redis.connect();
      await redis.ping();
    } catch (error) {
      redis.disconnect();
      const { message, code } = (cause ?? error) as NodeJS.ErrnoException;
      throw new QueueError(`Cannot use the Redis at ${new URL(options.url).host}: ${message || code}`);
    }
    const queue = new RedisQueue(redis, options);
    await queue.#turns.waitUntilReady();
    redis.off('error', noteCause);
    return queue;
  }

  async add(job: Job): Promise<void> {
    await this.#backlog.add(job);
    await this.#addTurn();
  }

  work(run: JobRunner): void {
    this.#worker = new RedisWorker(this.#backlog, () => this.#addTurn(), run, this.#options);
  }

  counts(): Promise<QueueCounts> {
    return this.#backlog.counts();
  }

  /** Finishes only the running jobs. The waiting ones are safe in Redis. */
  async close(drainMs: number): Promise<void> {
    await this.#worker?.close(drainMs);
    await this.#turns.close();
    this.#redis.disconnect();
  }

  async #addTurn(): Promise<void> {
    await this.#turns.add('turn', {});
  }
}
