import { createRequire } from 'node:module';
import type { Piscina } from 'piscina';
import { clockMs } from '../../c/coming-stop.js';
import { MAX_CHECK_MS } from '../limits.js';
import { BatchLost, timedOut, type Batch, type Outcomes, type TimedBatch } from './batch.js';

export interface PoolOptions {
  readonly threads: number;
  readonly timeLimitMs?: number | undefined;
  /** The module that the threads run, where it is not the package's own. */
  readonly workerFile?: string | undefined;
}

/** Threads that check batches. One that hangs or dies is replaced. */
export class WorkerPool {
  readonly #threads: Piscina<TimedBatch, Outcomes>;
  readonly #timeLimitMs: number;
  readonly #waiting: (() => void)[] = [];
  readonly #running = new Set<Promise<Outcomes>>();
  #idleThreads: number;
  #isClosed = false;

  constructor({ threads, timeLimitMs = MAX_CHECK_MS, workerFile }: PoolOptions) {
    this.#idleThreads = threads;
    this.#timeLimitMs = timeLimitMs;
    // Loaded on first use: a small check has no threads.
    const require = createRequire(import.meta.url);
    this.#threads = new (require('piscina') as typeof Piscina)({
      filename: workerFile ?? require.resolve('#worker'),
      minThreads: threads,
      maxThreads: threads,
      // Syntax trees are freed from the event loop, which a thread blocked in Atomics.wait() never reaches.
      atomics: 'disabled',
      recordTiming: false,
      // As Node 20 has it. Later releases take four times as much for each thread.
      resourceLimits: { maxYoungGenerationSizeMb: 48 },
    });
    // A thread that dies with a batch rejects that batch. One that dies idle is replaced, and loses nothing.
    this.#threads.on('error', () => undefined);
  }

  /** @throws BatchLost */
  async run(batch: Batch): Promise<Outcomes> {
    // Waiting here rather than in Piscina's queue keeps the wait out of the time limit.
    if (this.#idleThreads > 0) this.#idleThreads--;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));

    try {
      if (this.#isClosed) throw new Error('The checker has been closed');
      const running = this.runOnIdleThread(batch);
      this.#running.add(running);
      return await running.finally(() => this.#running.delete(running));
    } finally {
      const next = this.#waiting.shift();
      if (next) next();
      else this.#idleThreads++;
    }
  }

  /** Batches that have begun end first, since their threads may be in the parser and expect no stop. */
  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.allSettled(this.#running);
    await this.#threads.destroy();
  }

  private async runOnIdleThread(batch: Batch): Promise<Outcomes> {
    const stopAt = clockMs() + this.#timeLimitMs;
    const hung = new AbortController();
    const timer = setTimeout(() => hung.abort(), this.#timeLimitMs);
    try {
      return await this.#threads.run({ ...batch, stopAt }, { signal: hung.signal });
    } catch (error) {
      if (hung.signal.aborted) throw timedOut(this.#timeLimitMs);
      throw new BatchLost(`the thread that checked it died: ${String(error)}`, { cause: error });
    } finally {
      clearTimeout(timer);
    }
  }
}
