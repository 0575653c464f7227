import { pino } from 'pino';
import { Probot } from 'probot';
import { expect, test } from 'vitest';
import { jobsForEvent } from '../../../src/bot/events.js';
import { MemoryQueue } from '../../../src/bot/queue/memory-queue.js';
import { keepCatchingUp } from '../../../src/bot/server/catch-up.js';
import { Intake } from '../../../src/bot/server/intake.js';
import {
  findLostDeliveries,
  MAX_LISTED,
  mayBringJobs,
  type Search,
} from '../../../src/bot/server/lost-deliveries.js';
import { Metrics } from '../../../src/bot/server/metrics.js';
import { DeliveryLog } from '../../../src/github/deliveries.js';
import { Recorder } from '../queue/harness.js';
import { useStandIn } from './fixture.js';

const MINUTE = 60_000;
const world = useStandIn();

test('reviews what arrived while it was down, from beyond the first page of the log, through faults', async () => {
  const { github } = world;
  const pull = await world.openPull();
  await github.webhooks.idle();
  for (let count = 0; count < 150; count++) {
    github.webhooks.drop({ guid: `other-${count}`, name: 'check_run', payload: { action: 'completed' } });
  }
  github.faults.add({ on: 'apps/list-webhook-deliveries', fault: '502-before', skip: 1 });
  github.faults.add({ on: 'apps/get-webhook-delivery', fault: '429' });
  const app = await world.start();
  expect((await pull.finishedCheck()).conclusion).toBe('failure');
  expect(await app.metrics()).toContain('allocfix_caught_up_deliveries_total 1\n');
  const untilPayload = github.requests.slice(
    0,
    github.requests.findLastIndex(({ path }) => /deliveries\/\d/.test(path)),
  );
  expect(untilPayload.filter(({ path }) => path.endsWith('deliveries?per_page=100'))).toHaveLength(1);
  expect(github.refusals).toEqual([]);
});

test.each(['pulls/create-review', 'graphql/createCommitOnBranch'])(
  'finishes acknowledged jobs, once, when it was killed just after %s',
  async (operation) => {
    const app = await world.start();
    const write = world.hold(operation, 'after');
    const pull = await world.openPull();
    pull.comment('/allocfix');
    await write.reached;
    await app.kill();
    await app.restart();
    await app.caughtUp();
    await app.idle();

    expect(pull.reviewComments).toHaveLength(1);
    expect(pull.comments).toHaveLength(2);
    const conclusions = pull.heads.map((head) => pull.checkRuns(head).map(({ conclusion }) => conclusion));
    expect(conclusions).toEqual([['failure'], ['success']]);
  },
);

test('finds an acknowledged delivery that GitHub logs only after the first pass, and queues it once', async () => {
  const { github } = world;
  const [event] = await github.webhooks.capture(world.openPull);
  const probot = new Probot({
    appId: github.env.APP_ID,
    privateKey: github.env.PRIVATE_KEY,
    baseUrl: github.url,
  });
  const [log, stop, metrics] = [pino({ level: 'silent' }), new AbortController(), new Metrics()];
  const queue = new MemoryQueue(new Recorder().options());
  const passes = () => github.requestsTo('apps/list-webhook-deliveries').length;
  const logLate = () => void (github.webhooks.drop(event).status = 200);
  github.faults.add({ on: 'apps/list-webhook-deliveries', after: logLate });
  const catchingUp = keepCatchingUp({
    ...{
      deliveries: new DeliveryLog(await probot.auth(), stop.signal),
      intake: new Intake(queue, metrics, log),
    },
    ...{ acknowledgedWindowMs: MINUTE, firstIntervalMs: 1, retryDelayMs: 1, log, signal: stop.signal },
  });
  await github.waitFor(() => passes() >= 4);
  stop.abort();
  await catchingUp;
  expect((await queue.counts()).waiting).toBe(1);
  expect(github.requestsTo('apps/get-webhook-delivery')).toHaveLength(1);
});

test('reads no log when it is turned off', async () => {
  await world.start({ ALLOCFIX_CATCH_UP_MINUTES: '0' });
  await (await world.openPull()).finishedCheck();
  expect(world.github.requestsTo('apps/list-webhook-deliveries')).toEqual([]);
});

test('skips no action that would bring a job', async () => {
  const { github, repository } = world;
  const app = await world.start();
  const pull = await world.openPull();
  await app.idle();
  const run = await pull.finishedCheck();
  const events = await github.webhooks.capture(async () => {
    await pull.changeBase('main');
    await pull.enqueue();
    pull.comment('/allocfix');
    pull.reply(pull.threads[0], '/allocfix');
    repository.checks.clickButton(run);
    repository.checks.rerunSuite(run);
  });
  const actions =
    `assigned auto_merge_enabled checks_requested closed completed converted_to_draft created deleted
    dequeued destroyed edited enqueued labeled opened ready_for_review reopened requested requested_action
    rerequested review_requested synchronize unlabeled unlocked`.split(/\s+/);
  const withJobs = events.flatMap(({ name, payload }) =>
    actions
      .filter((action) => jobsForEvent(name, { ...payload, action }).length > 0)
      .map((action) => ({ event: name, action })),
  );
  expect(new Set(withJobs.map(({ event }) => event))).toEqual(new Set(github.accounts.app.events));
  expect(withJobs.filter((delivery) => !mayBringJobs(delivery))).toEqual([]);
});

/** Rows are a guid, minutes ago, and whether it was acknowledged. */
async function search(rows: [string, number, boolean][], options: Partial<Search> = {}) {
  async function* log() {
    for (const [guid, minutes, wasAcknowledged] of rows) {
      const [event, action] = guid.startsWith('comment')
        ? ['pull_request_review_comment', 'created']
        : ['pull_request', guid === 'noise' ? 'labeled' : 'opened'];
      yield {
        id: guid,
        guid,
        event,
        action,
        deliveredAt: -minutes * MINUTE,
        wasAcknowledged,
      };
    }
  }
  const { lost, isCut } = await findLostDeliveries(log(), {
    isKnown: (guid) => guid === 'ours',
    acknowledgedWindowMs: 90 * MINUTE,
    searchedUpTo: undefined,
    ...options,
  });
  return { guids: lost.map(({ guid }) => guid), isCut };
}

const LOG: [string, number, boolean][] = [
  ['ours', 0, true],
  ['while down', 10, false],
  ['noise', 600, true],
  ['before the crash', 689, true],
  ['long done', 691, true],
  ['redelivered', 700, true],
  ['redelivered', 710, false],
  ['old failure', 4000, false],
  ['expired', 5000, false],
];

test('measures the window back from the crash, not from now', async () => {
  expect(await search(LOG)).toEqual({
    guids: ['old failure', 'before the crash', 'while down'],
    isCut: false,
  });
});

test('takes only failures where the queue outlives the process', async () => {
  expect((await search(LOG, { acknowledgedWindowMs: 0 })).guids).toEqual(['old failure', 'while down']);
});

test('goes on from a little before the last search', async () => {
  expect((await search(LOG, { searchedUpTo: -8 * MINUTE })).guids).toEqual(['while down']);
});

test("is not crowded out by the app's own comments", async () => {
  const comments = Array.from({ length: 3000 }, (_, n): (typeof LOG)[0] => [`comment ${n}`, n % 2, true]);
  const { guids, isCut } = await search([
    ['newer', 0, true],
    ...comments,
    ['older', 2, true],
    ['comment', 3, true],
  ]);
  expect([guids.slice(0, 3), guids.length, isCut]).toEqual([['older', 'newer', 'comment'], 3003, false]);
});

test('stops at its limit, and says so', async () => {
  const buried = await search([...Array(MAX_LISTED).fill(['noise', 0, true]), ['buried', 1, false]]);
  expect(buried).toEqual({ guids: [], isCut: true });
});
