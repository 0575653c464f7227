import { performance } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';

const BURST_WEBHOOKS = 4;
const BURST_WINDOW_MS = 400;
const SAMPLE_MS = 25;
const CALM_UTILIZATION = 0.5;
/** So that jobs go on, however long a burst lasts. */
const MAX_WAIT_MS = 500;

/**
 * Webhooks and jobs share an event loop, which accepts one connection each time round. So in a burst of
 * webhooks, jobs start one by one, and only while the loop has time to spare.
 */
export class RightOfWay {
  readonly #arrivals: number[] = [];
  #line: Promise<void> = Promise.resolve();
  #running = 0;
  #finished = 0;

  noteWebhook(): void {
    if (this.#arrivals.push(performance.now()) > BURST_WEBHOOKS) this.#arrivals.shift();
  }

  /** Runs a job once it may start. */
  async admit(job: () => Promise<void>): Promise<void> {
    await (this.#line = this.#line.then(() => this.#untilCalm()));
    this.#running++;
    try {
      await job();
    } finally {
      this.#running--;
      this.#finished++;
    }
  }

  async #untilCalm(): Promise<void> {
    for (const deadline = performance.now() + MAX_WAIT_MS; this.#isBurst() && performance.now() < deadline;) {
      const before = performance.eventLoopUtilization();
      await sleep(SAMPLE_MS);
      const isCalm = performance.eventLoopUtilization(before).utilization < CALM_UTILIZATION;
      // Code that has never run is several times slower, so a new process starts with few jobs at a time.
      if (isCalm && this.#running <= this.#finished) return;
    }
  }

  #isBurst(): boolean {
    return performance.now() - (this.#arrivals.at(-BURST_WEBHOOKS) ?? -Infinity) < BURST_WINDOW_MS;
  }
}
