/**
 * Stopping a thread while it is in the parser's native code aborts the whole process. So a thread that is about to be
 * stopped stays out of that code, and waits for its end.
 */

const MARGIN_MS = 3000;

let lastEntryAt = Infinity;

/** The same on every thread, and never set back or forward. */
export function clockMs(): number {
  return process.uptime() * 1000;
}

/** Call it with `Infinity` when no stop is coming any more. */
export function expectStopAt(stopAt: number): void {
  lastEntryAt = stopAt - Math.min(MARGIN_MS, (stopAt - clockMs()) / 2);
}

/** For how many more milliseconds native code may run. Once that is none, it does not return. */
export function timeForNativeCode(): number {
  const left = lastEntryAt - clockMs();
  if (left <= 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
  return left;
}
