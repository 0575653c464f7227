import { Script } from 'node:vm';
import { clockMs, expectStopAt } from '../../c/coming-stop.js';
import { timedOut } from './batch.js';

const TASK = Symbol.for('allocfix.timedTask');
const callTask = new Script('globalThis[Symbol.for("allocfix.timedTask")]()');

/**
 * Runs a synchronous task on this thread. A script's timeout is the one way to stop code that never yields.
 *
 * @throws BatchLost when the time is up.
 */
export function withinTime<Result>(limitMs: number, task: () => Result): Result {
  Reflect.set(globalThis, TASK, task);
  expectStopAt(clockMs() + limitMs);
  try {
    return callTask.runInThisContext({ timeout: limitMs }) as Result;
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT'
      ? timedOut(limitMs)
      : error;
  } finally {
    expectStopAt(Infinity);
    Reflect.deleteProperty(globalThis, TASK);
  }
}
