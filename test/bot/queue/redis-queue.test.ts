import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Job as Turn } from 'bullmq';
import { Redis } from 'ioredis';
import {
  afterAll,
  afterEach,
  beforeAll,
  beforeEach,
  describe,
  expect,
  onTestFinished,
  test,
  vi,
} from 'vitest';
import { RetryLater } from '../../../src/bot/job.js';
import { RedisBacklog, type Claim } from '../../../src/bot/queue/redis-backlog.js';
import { RedisQueue } from '../../../src/bot/queue/redis-queue.js';
import { RedisServer, SKIP_REDIS } from '../../support/redis-server.js';
import { abortOf, emptied, gate, job, Recorder, until } from './harness.js';

const SHORT_LEASE_MS = 1500;

describe.skipIf(SKIP_REDIS)('the Redis queue (needs redis-server)', () => {
  let server: RedisServer;
  let redis: Redis;
  let prefix: string;
  let seen: Recorder;
  const queues: RedisQueue[] = [];

  async function open(options = {}, leaseMs = 60_000) {
    queues.push(await RedisQueue.connect({ ...seen.options(options), url: server.url, prefix, leaseMs }));
    return queues.at(-1)!;
  }

  beforeAll(async () => {
    server = await RedisServer.start();
    redis = new Redis(server.url).on('error', () => {});
  });
  beforeEach(() => void ([prefix, seen] = [randomUUID(), new Recorder()]));
  afterEach(() => Promise.all(queues.splice(0).map((queue) => queue.close(0))));
  afterAll(async () => {
    redis.disconnect();
    await server.stop();
  });

  test('shares jobs among workers, but never a lane', async () => {
    const release = gate();
    const receiver = await open();
    for (let count = 0; count < 3; count++)
      (await open({ concurrency: 1 })).work(seen.runner(() => release.opened));
    for (const name of ['a1', 'a2', 'a3', 'b1', 'c1']) await receiver.add(job(name, { lane: name[0] }));
    await until(() => seen.started.length === 3);
    expect(seen.started.toSorted()).toEqual(['a1', 'b1', 'c1']);
    release.open();
    await emptied(receiver);
    expect(seen.started.slice(3)).toEqual(['a2', 'a3']);
    expect(await redis.keys(`${prefix}:jobs:*`)).toEqual([`${prefix}:jobs:waiting`]);
  });

  test('passes an interrupted job to another worker, uncounted', async () => {
    const [leaving, staying] = [await open(), await open()];
    leaving.work(seen.runner((_, attempt) => abortOf(attempt)));
    await leaving.add(job('long'));
    await until(() => seen.started.length === 1);
    staying.work(seen.runner());
    await leaving.close(0);
    await emptied(staying);
    expect(seen.reports.map(({ attempt, outcome }) => `${attempt} ${outcome.kind}`)).toEqual([
      '1 interrupted',
      '1 done',
    ]);
  });

  test('stops a job whose lease it has lost, and says so', async () => {
    const queue = await open({}, SHORT_LEASE_MS);
    queue.work(seen.runner((_, attempt) => (seen.started.length === 1 ? abortOf(attempt) : undefined)));
    await queue.add(job('long'));
    await until(() => seen.started.length === 1);
    await redis.del(await redis.keys(`${prefix}:turns:*:lock`));
    await emptied(queue);
    expect(seen.reports.map(({ outcome }) => outcome.kind)).toEqual(['interrupted', 'done']);
    expect(seen.errors.map(({ message }) => message)).toContainEqual(
      expect.stringContaining('lost its lease'),
    );
  });

  test('stops a job whose turn comes back to the same worker', async () => {
    const queue = await open();
    queue.work(seen.runner((_, attempt) => (seen.started.length === 1 ? abortOf(attempt) : undefined)));
    await queue.add(job('long'));
    await until(() => seen.started.length === 1);
    // As BullMQ does with a stalled turn.
    const turns = `${prefix}:turns`;
    await until(
      async () => (await redis.llen(`${turns}:active`)) + (await redis.llen(`${turns}:wait`)) === 1,
    );
    await redis.rpoplpush(`${turns}:active`, `${turns}:wait`);
    await redis.zadd(`${turns}:marker`, 0, '0');
    await emptied(queue);
    expect(seen.reports.map(({ outcome }) => outcome.kind)).toEqual(['interrupted', 'done']);
  });

  test('reports nothing when a lease is due for renewal just as it is handed back', async () => {
    const { moveToDelayed } = Turn.prototype;
    const overdue = gate();
    const slowAnswer = vi.spyOn(Turn.prototype, 'moveToDelayed');
    onTestFinished(() => slowAnswer.mockRestore());
    slowAnswer.mockImplementation(async function (this: Turn, ...args) {
      await moveToDelayed.apply(this, args);
      await sleep(SHORT_LEASE_MS).then(overdue.open);
    });
    const queue = await open({}, SHORT_LEASE_MS);
    queue.work(seen.runner(() => Promise.reject(new RetryLater(60_000))));
    await queue.add(job('paused'));
    await overdue.opened;
    expect(seen.reports.map(({ outcome }) => outcome.kind)).toEqual(['paused']);
    expect(seen.errors).toEqual([]);
  });

  test('keeps a job of a later format, and takes back one that an older release kept', async () => {
    const queue = await open();
    await queue.add(job('future', { version: 2 as 1 }));
    const older = new RedisBacklog(redis, `${prefix}:jobs:`);
    await older.add(job('present', { installationId: 2 }));
    const [future, present] = [await older.claim('1st'), await older.claim('2nd')] as Claim[];
    await older.settle(future, { kind: 'interrupted' });
    await older.setAside(present, 'format-1');
    queue.work(seen.runner());
    await until(() => seen.started.length === 1);
    await emptied(queue);
    expect(seen.started).toEqual(['present']);
    expect((await queue.counts()).setAside).toBe(1);
    expect(await redis.lrange(`${prefix}:jobs:aside:format-2`, 0, -1)).toEqual([
      expect.stringContaining('future'),
    ]);
  });

  test('ignores a worker that was given up for dead, and sets aside a job that keeps killing them', async () => {
    const backlog = new RedisBacklog(redis, `${prefix}:jobs:`);
    await backlog.add(job('poison'));
    const claims: Claim[] = [];
    while (claims.length < 10) claims.push((await backlog.claim('turn')) as Claim);
    await backlog.settle(claims[0], { kind: 'done' });
    expect((await backlog.counts()).running).toBe(1);
    await backlog.settle(claims[9], { kind: 'interrupted' });

    const queue = await open();
    queue.work(seen.runner());
    await until(() => seen.errors.length > 0);
    expect(seen.errors[0].message).toContain('kept dying');
    expect(await queue.counts()).toEqual({ waiting: 0, running: 0, setAside: 1 });
  });

  test('refuses jobs while Redis is away, and loses none that it took', async () => {
    const release = gate();
    const queue = await open();
    queue.work(seen.runner(() => release.opened));
    for (const name of ['running', 'waiting']) await queue.add(job(name, { lane: 'pull' }));
    await until(() => seen.started.length === 1);
    await server.kill();
    release.open();
    await expect(queue.add(job('refused'))).rejects.toThrow();
    await server.restart();
    await until(() => seen.started.includes('waiting'));
    await emptied(queue);
    expect(seen.started[0]).toBe('running');
  });
});
