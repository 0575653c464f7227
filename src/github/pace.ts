import { GitHubError, isFailure } from './errors.js';
import { MAX_CONCURRENT_REQUESTS, MAX_PAUSE_MS, UNSTATED_PAUSE_MS } from './limits.js';

/** Keeps everything that shares one rate limit (an installation, a token) within it. */
export class Pace {
  #running = 0;
  readonly #waiting: (() => void)[] = [];
  #pausedUntil = 0;
  #unstatedPauseMs = UNSTATED_PAUSE_MS;

  /** Sends nothing while GitHub wants a pause, and rejects with what is left of it. */
  async run<T>(send: () => Promise<T>): Promise<T> {
    await this.#takeTurn();
    try {
      const left = this.#pausedUntil - Date.now();
      if (left > 0) throw new GitHubError('rate-limited', 'GitHub asked for a pause', left);
      return await send().catch((error: unknown) => {
        throw isFailure(error, 'rate-limited') ? this.#pause(error) : error;
      });
    } finally {
      this.#endTurn();
    }
  }

  #pause(error: GitHubError): GitHubError {
    const now = Date.now();
    this.#pausedUntil = Math.max(this.#pausedUntil, now + (error.pauseMs ?? this.#backOff(now)));
    return new GitHubError('rate-limited', error.message, this.#pausedUntil - now);
  }

  /** Doubles while the limit is met again soon after each pause. Requests sent together count once. */
  #backOff(now: number): number {
    if (now < this.#pausedUntil) return this.#unstatedPauseMs;
    const isRepeated = now - this.#pausedUntil < UNSTATED_PAUSE_MS;
    this.#unstatedPauseMs = isRepeated
      ? Math.min(this.#unstatedPauseMs * 2, MAX_PAUSE_MS)
      : UNSTATED_PAUSE_MS;
    return this.#unstatedPauseMs;
  }

  async #takeTurn(): Promise<void> {
    if (this.#running < MAX_CONCURRENT_REQUESTS) this.#running++;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
  }

  #endTurn(): void {
    const next = this.#waiting.shift();
    if (next) next();
    else this.#running--;
  }
}
