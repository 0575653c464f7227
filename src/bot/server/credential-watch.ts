import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'probot';
import type { GitHub } from '../../github/client.js';
import { isFailure } from '../../github/errors.js';

const MAX_INTERVAL_MS = 5 * 60_000;

/** Whether GitHub accepts the app's id and key. Only GitHub can tell, and an outage says nothing either way. */
export class CredentialWatch {
  /** For the operator, while GitHub refuses them. */
  problem: string | undefined;
  #wake = new AbortController();

  constructor(
    /** With the app's own token. */
    private readonly github: GitHub,
    private readonly log: Logger,
  ) {}

  /** Resolves after the first answer, or the lack of one, and goes on asking until the signal. */
  async start(retryDelayMs: number, signal: AbortSignal): Promise<void> {
    void this.#keepAsking(await this.#ask(), retryDelayMs, signal);
  }

  /** Something else was refused for its token. */
  suspect(): void {
    if (!this.problem) this.#wake.abort();
  }

  /** Soon while the answer is not yes, and seldom once it is, as a key can be revoked. */
  async #keepAsking(isAccepted: boolean, retryDelayMs: number, signal: AbortSignal): Promise<void> {
    for (let doubts = isAccepted ? 0 : 1; ; doubts = (await this.#ask()) ? 0 : doubts + 1) {
      const waitMs = doubts === 0 ? MAX_INTERVAL_MS : Math.min(retryDelayMs * 2 ** doubts, MAX_INTERVAL_MS);
      await sleep(waitMs, undefined, { signal: this.#wake.signal, ref: false }).catch(() => undefined);
      this.#wake = new AbortController();
      if (signal.aborted) return;
    }
  }

  /** Resolves to whether they were accepted. */
  async #ask(): Promise<boolean> {
    try {
      await this.github.restOnce('GET /app', {});
      if (this.problem) this.log.info("GitHub accepts the app's credentials again");
      this.problem = undefined;
      return true;
    } catch (error) {
      // An id that no app has is "not found".
      if (!isFailure(error, 'unauthorized', 'not-found')) return false;
      const problem = `GitHub does not accept APP_ID with this PRIVATE_KEY (or PRIVATE_KEY_PATH). Check both against the app's settings page, and check GHE_HOST and this machine's clock. ${error.message}.`;
      if (!this.problem) this.log.error(problem);
      this.problem = problem;
      return false;
    }
  }
}
