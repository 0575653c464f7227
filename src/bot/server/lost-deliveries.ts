import type { Delivery } from '../../github/deliveries.js';
import type { EVENT_NAMES } from '../events.js';

/** As long as github.com keeps its log. */
const FAILED_WINDOW_MS = 3 * 24 * 3_600_000;
/** GitHub may log a delivery minutes after its time. */
const LOG_DELAY_MS = 5 * 60_000;
export const MAX_LISTED = 10_000;

/** The log names each delivery's action, which spares a request for each payload that would bring no job. */
const ACTIONS_WITH_JOBS: Readonly<Record<string, readonly string[]>> = {
  check_run: ['requested_action', 'rerequested'],
  check_suite: ['rerequested'],
  issue_comment: ['created'],
  merge_group: ['checks_requested'],
  pull_request: ['closed', 'edited', 'opened', 'ready_for_review', 'reopened', 'synchronize'],
  pull_request_review_comment: ['created'],
} satisfies Record<(typeof EVENT_NAMES)[number], unknown>;

export function mayBringJobs({ event, action }: Pick<Delivery, 'event' | 'action'>): boolean {
  return ACTIONS_WITH_JOBS[event]?.includes(action ?? '') ?? false;
}

export interface Search {
  /** Whether this process has already queued its jobs. */
  readonly isKnown: (guid: string) => boolean;
  /** How far back acknowledged deliveries count as lost, from the last that an earlier process acknowledged. */
  readonly acknowledgedWindowMs: number;
  /** The newest time that an earlier search saw. */
  readonly searchedUpTo: number | undefined;
}

export interface Found {
  /** Oldest first, but comments in threads last: nearly all are the app's own, which the log does not tell. */
  readonly lost: readonly Delivery[];
  readonly newestAt: number | undefined;
  /** The limit was reached, so older deliveries may stay lost. */
  readonly isCut: boolean;
}

/** `log` is newest first. Only GitHub's own times are compared, so this machine's clock does not matter. */
export async function findLostDeliveries(log: AsyncIterable<Delivery>, search: Search): Promise<Found> {
  const lost = new Map<string, Delivery>();
  const settled = new Set<string>();
  let newestAt: number | undefined;
  let lastAcknowledgedAt: number | undefined;
  let listed = 0;
  let isCut = false;
  for await (const delivery of log) {
    const { guid, deliveredAt, wasAcknowledged } = delivery;
    newestAt ??= deliveredAt;
    const oldest =
      search.searchedUpTo === undefined ? newestAt - FAILED_WINDOW_MS : search.searchedUpTo - LOG_DELAY_MS;
    if (deliveredAt < oldest) break;
    isCut = ++listed > MAX_LISTED;
    if (isCut) break;
    if (search.isKnown(guid)) continue;

    if (wasAcknowledged) lastAcknowledgedAt ??= deliveredAt;
    const hadTimeToRun =
      wasAcknowledged && (lastAcknowledgedAt ?? 0) - deliveredAt >= search.acknowledgedWindowMs;
    if (hadTimeToRun) settled.add(guid);
    else if (!settled.has(guid) && mayBringJobs(delivery)) lost.set(guid, delivery);
  }
  const rank = ({ event }: Delivery): number => Number(event === 'pull_request_review_comment');
  return { lost: [...lost.values()].reverse().sort((a, b) => rank(a) - rank(b)), newestAt, isCut };
}
