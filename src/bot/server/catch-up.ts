import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'probot';
import type { Delivery, DeliveryLog } from '../../github/deliveries.js';
import type { Intake } from './intake.js';
import { findLostDeliveries, MAX_LISTED } from './lost-deliveries.js';

const MAX_INTERVAL_MS = 5 * 60_000;
const PAYLOADS_AT_ONCE = 5;

export interface CatchUpOptions {
  readonly deliveries: DeliveryLog;
  readonly intake: Intake;
  /** 0 where the queue outlives the process, so that only failed deliveries are lost. */
  readonly acknowledgedWindowMs: number;
  /** Passes follow closely at first, because GitHub may be late to log what came just before a crash. */
  readonly firstIntervalMs: number;
  readonly retryDelayMs: number;
  readonly log: Logger;
  readonly signal: AbortSignal;
}

/**
 * GitHub never sends a webhook again by itself. This queues, at the start, what a crash or downtime lost,
 * and from then on whatever failed to arrive. It reads the payloads instead of asking for redeliveries,
 * which a load balancer would not yet pass to a process that has just started.
 */
export async function keepCatchingUp(options: CatchUpOptions): Promise<void> {
  const { deliveries, intake, acknowledgedWindowMs, log, signal } = options;
  let searchedUpTo: number | undefined;
  for (let passes = 0, failures = 0; !signal.aborted;) {
    let waitMs: number;
    try {
      const { lost, newestAt, isCut } = await findLostDeliveries(deliveries.list(), {
        isKnown: (guid) => intake.hasReceived(guid),
        acknowledgedWindowMs,
        searchedUpTo,
      });
      await replay(lost, options);
      if (isCut) log.warn({ maxListed: MAX_LISTED }, 'The catch-up left out older deliveries');
      log[lost.length > 0 || searchedUpTo === undefined ? 'info' : 'debug'](
        { deliveries: lost.length },
        'Caught up',
      );
      searchedUpTo = newestAt ?? searchedUpTo ?? 0;
      failures = 0;
      waitMs = Math.min(options.firstIntervalMs * 2 ** passes++, MAX_INTERVAL_MS);
    } catch (error) {
      if (signal.aborted) return;
      waitMs = Math.min(options.retryDelayMs * 2 ** failures++, MAX_INTERVAL_MS);
      log.warn({ err: error, waitMs }, "Could not catch up from GitHub's log of deliveries");
    }
    await sleep(waitMs, undefined, { signal, ref: false }).catch(() => undefined);
  }
}

/** Queues in the order given. */
async function replay(lost: readonly Delivery[], { deliveries, intake }: CatchUpOptions): Promise<void> {
  for (let start = 0; start < lost.length; start += PAYLOADS_AT_ONCE) {
    const batch = lost.slice(start, start + PAYLOADS_AT_ONCE);
    const payloads = await Promise.all(batch.map((delivery) => deliveries.payloadOf(delivery)));
    for (const [index, { guid, event }] of batch.entries()) {
      await intake.replay({ id: guid, name: event, payload: payloads[index] });
    }
  }
}
