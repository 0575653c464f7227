import { Redis } from 'ioredis';
import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import { RedisServer, SKIP_REDIS } from '../../support/redis-server.js';
import { SOURCE, useStandIn } from './fixture.js';

describe.skipIf(SKIP_REDIS)('receivers and workers (needs redis-server)', () => {
  const world = useStandIn();
  let redis: RedisServer;
  beforeEach(async () => void (redis = await RedisServer.start()));
  afterEach(() => redis.stop());

  const startReceiver = () => world.start({ REDIS_URL: redis.url, ALLOCFIX_ROLE: 'receiver' });
  const startWorker = (env = {}) =>
    world.start({ REDIS_URL: redis.url, ALLOCFIX_ROLE: 'worker', WEBHOOK_SECRET: undefined, ...env });

  test('keeps to their roles, and reviews a doubled delivery once', async () => {
    const [receiver] = await Promise.all([startReceiver(), startReceiver()]);
    world.github.webhooks.disturb({ doubled: 1 });
    const pulls = [await world.openPull(), await world.openPull()];
    await world.github.webhooks.idle();
    expect((await receiver.health()).jobs).toMatchObject({ waiting: 2, running: 0 });

    const [worker] = await Promise.all([startWorker(), startWorker()]);
    await receiver.idle();
    expect(pulls.map((pull) => [pull.reviews.length, pull.checkRuns().length])).toEqual([
      [1, 1],
      [1, 1],
    ]);
    expect((await fetch(worker.webhookUrl, { method: 'POST' })).status).toBe(404);
    expect([await worker.kill('SIGTERM'), await receiver.kill('SIGTERM')]).toEqual([0, 0]);
  });

  test("finishes a killed worker's job, and the jobs behind it", async () => {
    const lease = { ALLOCFIX_LEASE_MS: '4000' };
    const [receiver, doomed] = await Promise.all([startReceiver(), startWorker(lease)]);
    const review = world.hold('pulls/create-review', 'after');
    const pull = await world.openPull();
    await review.reached;
    pull.comment('/allocfix');
    await doomed.kill('SIGKILL');
    await startWorker(lease);
    await receiver.idle();

    expect(pull.reviewComments).toHaveLength(1);
    const conclusions = pull.heads.map((head) => pull.checkRuns(head).map(({ conclusion }) => conclusion));
    expect(conclusions).toEqual([['failure'], ['success']]);
  });

  test("makes the re-run of a fork's suite wait for the review that another worker is posting", async () => {
    const { github, repository } = world;
    const oneJob = { ALLOCFIX_CONCURRENCY: '1' };
    const [receiver] = await Promise.all([startReceiver(), startWorker(oneJob), startWorker(oneJob)]);
    const pull = await repository.openPull({ files: { README: 'A fork\n' }, fork: true });
    const run = await pull.finishedCheck();
    const review = world.hold('pulls/create-review');
    await pull.push({ 'table.c': SOURCE });
    await review.reached;
    const since = github.requests.length;
    repository.checks.rerunSuite(run);
    await github.webhooks.idle();
    const listed = () =>
      github.requests.slice(since).filter(({ path }) => path.includes(`${run.head_sha}/check-runs`));
    await github.waitFor(async () => listed().length > 0 && (await receiver.health()).jobs.running === 1);
    review.release();
    await receiver.idle();

    expect([pull.reviewComments.length, pull.checkRuns().length]).toEqual([1, 1]);
  });

  test('runs a job as version 1 stored it', async () => {
    const [{ payload }] = await world.github.webhooks.capture(world.openPull);
    expect([world.github.env.APP_ID, payload.installation.id]).toEqual(['4242', 100]);
    // Never change these literals: a queue that outlives an upgrade holds exactly this.
    const job =
      '{"version":1,"installationId":100,"lane":"7#1","key":"review","payload":{"kind":"review",' +
      '"repo":{"owner":"vendor","repo":"linux"},"number":1,"headSha":"HEAD_SHA","isRecheck":false}}';
    const entry = { installation: '100', lane: '7#1', key: 'review', version: 1, addedAt: 1, attempts: 0 };
    const client = new Redis(redis.url);
    const stored = JSON.stringify({ ...entry, job: job.replace('HEAD_SHA', payload.pull_request.head.sha) });
    await client.rpush('allocfix:4242:jobs:lane:7#1', stored);
    await client.zadd('allocfix:4242:jobs:ready:100', 1, '7#1');
    await client.zadd('allocfix:4242:jobs:turns', 1, '100');
    await client.set('allocfix:4242:jobs:waiting', 1);
    client.disconnect();

    await startWorker();
    expect((await world.repository.pulls[0].finishedCheck()).conclusion).toBe('failure');
  });

  test('fails deliveries and the health check while Redis is away, and still stops', async () => {
    const { github } = world;
    const app = await world.start({ REDIS_URL: redis.url, ALLOCFIX_DRAIN_SECONDS: '1' });
    await app.caughtUp();
    await redis.kill();
    const pull = await world.openPull();
    await github.webhooks.idle();
    expect(github.webhooks.deliveries[0].status).toBe(500);
    expect(await app.health()).toEqual({ status: 'queue unreachable' });
    expect(await app.metrics()).toContain('result="failed"} 1');
    expect(await app.kill('SIGTERM')).toBe(0);

    await redis.restart();
    await app.restart();
    expect((await pull.finishedCheck()).conclusion).toBe('failure');
  });
});
