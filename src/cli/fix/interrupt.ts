import { constants } from 'node:os';
import { setImmediate } from 'node:timers/promises';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;

export class Interrupted extends Error {
  /** As a shell reports a death by the signal: 130 for Ctrl-C. */
  readonly status: number;

  constructor(signal: NodeJS.Signals) {
    super(`interrupted by ${signal}`);
    this.status = 128 + constants.signals[signal];
  }
}

/** Lets a signal end the run only where that is safe. Until `defer` is called, it ends the process at once. */
export class Interrupt {
  readonly #controller = new AbortController();
  readonly #onSignal = (name: NodeJS.Signals): void => this.#controller.abort(new Interrupted(name));

  /** Its reason is `Interrupted`. */
  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  defer(): void {
    for (const name of SIGNALS) process.on(name, this.#onSignal);
  }

  release(): void {
    for (const name of SIGNALS) process.removeAllListeners(name);
  }

  /** @throws Interrupted */
  async stopIfAsked(): Promise<void> {
    // A signal is heard only when the event loop polls. From an I/O callback, the first comes round without that.
    await setImmediate();
    await setImmediate();
    this.signal.throwIfAborted();
  }
}
