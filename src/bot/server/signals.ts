import type { Logger } from 'probot';

/**
 * Ends the process once `stop` has finished. A repeated signal changes nothing, because npm passes on
 * the signal that a terminal has already sent to the whole group.
 */
export function stopOnSignals(stop: () => Promise<void>, log: Logger): void {
  let isStopping = false;
  const onSignal = async (signal: NodeJS.Signals): Promise<void> => {
    if (isStopping) return;
    isStopping = true;
    log.info({ signal }, 'Draining the queue');
    try {
      await stop();
      log.info('Stopped');
    } catch (error) {
      log.error({ err: error }, 'Could not stop cleanly');
      process.exitCode = 1;
    }
    // The log's stream needs one more turn of the event loop.
    setImmediate(() => process.exit());
  };
  for (const signal of ['SIGTERM', 'SIGINT'] as const) process.on(signal, () => void onSignal(signal));
}
