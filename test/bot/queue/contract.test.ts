import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { RetryLater } from '../../../src/bot/job.js';
import { MemoryQueue } from '../../../src/bot/queue/memory-queue.js';
import type { JobQueue, QueueOptions } from '../../../src/bot/queue/queue.js';
import { RedisQueue } from '../../../src/bot/queue/redis-queue.js';
import { seededRandom } from '../../stand-in/values.js';
import { RedisServer, SKIP_REDIS } from '../../support/redis-server.js';
import { abortOf, emptied, gate, job, Recorder, until } from './harness.js';

const HOUR = 3_600_000;

describe('the in-process queue', () => contract(async (options) => new MemoryQueue(options)));

describe.skipIf(SKIP_REDIS)('the Redis queue (needs redis-server)', () => {
  let redis: RedisServer;
  beforeAll(async () => void (redis = await RedisServer.start()));
  afterAll(() => redis.stop());
  contract((options) =>
    RedisQueue.connect({ ...options, url: redis.url, prefix: randomUUID(), leaseMs: 60_000 }),
  );
});

function contract(create: (options: QueueOptions) => Promise<JobQueue>) {
  let queue: JobQueue;
  let seen: Recorder;
  const open = async (options = {}) => (queue = await create(seen.options(options)));
  beforeEach(() => void (seen = new Recorder()));
  afterEach(() => queue.close(0));

  test('runs a lane in order, one job at a time, beside other lanes', async () => {
    const first = gate();
    (await open()).work(seen.runner((name) => name === 'a1' && first.opened));
    for (const name of ['a1', 'a2', 'a3', 'b1']) await queue.add(job(name, { lane: name[0] }));
    await until(() => seen.reports.length === 1);
    expect(seen.started).toEqual(['a1', 'b1']);
    await until(async () => (await queue.counts()).running === 1);
    expect(await queue.counts()).toEqual({ waiting: 2, running: 1, setAside: 0 });
    first.open();
    await emptied(queue);
    expect(seen.started).toEqual(['a1', 'b1', 'a2', 'a3']);
  });

  test('replaces a waiting job in its place, and never a running one', async () => {
    const first = gate();
    const review = (name: string) => job(name, { lane: 'pull', key: 'review' });
    (await open()).work(seen.runner(() => first.opened));
    await queue.add(review('head 1'));
    await until(() => seen.started.length === 1);
    for (const next of [review('head 2'), job('fix', { lane: 'pull' }), review('head 3')])
      await queue.add(next);
    first.open();
    await emptied(queue);
    expect(seen.started).toEqual(['head 1', 'head 3', 'fix']);
  });

  test('lets installations take turns', async () => {
    await open({ concurrency: 1 });
    for (const name of ['a1', 'a2', 'a3', 'a4', 'b1', 'b2', 'c1']) {
      await queue.add(job(name, { installationId: name.charCodeAt(0) }));
    }
    queue.work(seen.runner());
    await emptied(queue);
    expect(seen.started).toEqual(['a1', 'b1', 'c1', 'a2', 'b2', 'a3', 'a4']);
  });

  test('retries with growing delays, asks for a report, and gives up at last', async () => {
    const lastFlags: boolean[] = [];
    (await open({ retryDelayMs: 0.1 })).work(
      seen.runner((name, { isLast }) => {
        if (name === 'next') return;
        lastFlags.push(isLast);
        throw new Error('outage');
      }),
    );
    await queue.add(job('failing', { lane: 'pull' }));
    await queue.add(job('next', { lane: 'pull' }));
    await emptied(queue);
    expect(lastFlags).toEqual([false, false, false, true, true, true, true, true, true]);
    expect(seen.reports.map(({ outcome }) => outcome.kind)).toEqual([
      ...Array(8).fill('retry'),
      'failed',
      'done',
    ]);
    const delays = seen.reports.flatMap(({ outcome }) => (outcome.kind === 'retry' ? outcome.delayMs : []));
    expect(delays.slice(1).every((delay, index) => delay > 2 * delays[index])).toBe(true);
    expect(seen.reports[8].waitedMs - seen.reports[7].waitedMs).toBeGreaterThanOrEqual(Math.floor(delays[7]));
  });

  test('holds up only its own lane for a retry, until a newer job replaces it', async () => {
    (await open({ retryDelayMs: HOUR, concurrency: 1 })).work(
      seen.runner((name) => name === 'old' && Promise.reject(new Error('outage'))),
    );
    await queue.add(job('old', { lane: 'pull', key: 'review' }));
    await until(() => seen.reports.length === 1);
    await queue.add(job('behind', { lane: 'pull' }));
    await queue.add(job('elsewhere'));
    await until(() => seen.reports.length === 2);
    await queue.add(job('new', { lane: 'pull', key: 'review' }));
    await emptied(queue);
    expect(seen.started).toEqual(['old', 'elsewhere', 'new', 'behind']);
  });

  test('does not retry a job whose replacement arrived while it ran', async () => {
    const first = gate();
    (await open()).work(
      seen.runner((name) => name === 'old' && first.opened.then(() => Promise.reject(new Error()))),
    );
    await queue.add(job('old', { lane: 'pull', key: 'review' }));
    await until(() => seen.started.length === 1);
    await queue.add(job('new', { lane: 'pull', key: 'review' }));
    first.open();
    await emptied(queue);
    expect(seen.started).toEqual(['old', 'new']);
  });

  test('waits out a pause without counting the attempt', async () => {
    (await open()).work(seen.runner(() => seen.started.length < 3 && Promise.reject(new RetryLater(200))));
    await queue.add(job('limited'));
    await emptied(queue);
    expect(seen.reports.map(({ attempt, outcome }) => `${attempt} ${outcome.kind}`)).toEqual([
      '1 paused',
      '1 paused',
      '1 done',
    ]);
    expect(seen.reports[2].waitedMs).toBeGreaterThanOrEqual(400);
  });

  test('hands a job the limits that it met, through other pauses and retries', async () => {
    const limitsMet = { 'POST /a/{b}': 2 };
    const failures = [new RetryLater(1, { holdMs: 1, limitsMet }), new Error('outage'), new RetryLater(1)];
    const given: unknown[] = [];
    (await open()).work(
      seen.runner((_, attempt) => {
        given.push({ ...attempt.limitsMet });
        return failures.length > 0 && Promise.reject(failures.shift());
      }),
    );
    await queue.add(job('limited'));
    await emptied(queue);
    expect(given).toEqual([{}, limitsMet, limitsMet, limitsMet]);
  });

  test('holds a job with a setback for longer than its installation', async () => {
    (await open({ concurrency: 1 })).work(
      seen.runner(
        (name) => name === 'held' && Promise.reject(new RetryLater(1, { holdMs: HOUR, limitsMet: {} })),
      ),
    );
    for (const name of ['held', 'next', 'last']) await queue.add(job(name));
    await until(() => seen.reports.length === 3);
    await sleep(200);
    expect(seen.started).toEqual(['held', 'next', 'last']);
  });

  test('holds back a paused installation, and no other', async () => {
    (await open({ concurrency: 1 })).work(
      seen.runner((name) => name === 'limited' && Promise.reject(new RetryLater(HOUR))),
    );
    for (const next of [job('limited'), job('same installation')]) await queue.add(next);
    await until(() => seen.reports.length === 1);
    for (const name of ['other 1', 'other 2']) await queue.add(job(name, { installationId: 2 }));
    await until(() => seen.reports.length === 3);
    expect(seen.started).toEqual(['limited', 'other 1', 'other 2']);
    expect((await queue.counts()).waiting).toBe(2);
  });

  test('hands a payload back unchanged', async () => {
    const payload = { empty: [], none: null, id: 2 ** 53 - 1, text: 'é/😀"\u0000' };
    (await open()).work(seen.runner());
    await queue.add(job('ünï/#1', { payload, installationId: 2 ** 53 - 1 }));
    await emptied(queue);
    expect(seen.started).toEqual([payload]);
  });

  test('neither runs nor quietly drops a job of a later format', async () => {
    (await open()).work(seen.runner());
    await queue
      .add(job('future', { lane: 'pull', version: 2 as 1 }))
      .catch((error) => seen.errors.push(error));
    await queue.add(job('present', { lane: 'pull' }));
    await emptied(queue);
    expect(seen.started).toEqual(['present']);
    expect(seen.errors.map(String)).toEqual([expect.stringContaining('format 2')]);
  });

  test('lets a running job finish when it closes', async () => {
    (await open()).work(seen.runner((_, attempt) => Promise.race([sleep(200), abortOf(attempt)])));
    await queue.add(job('running'));
    await until(() => seen.started.length === 1);
    await queue.close(HOUR);
    expect(seen.reports.map(({ outcome }) => outcome.kind)).toEqual(['done']);
    await expect(queue.add(job('late'))).rejects.toThrow();
  });

  test('aborts a job that outlasts the drain', async () => {
    (await open()).work(seen.runner((_, attempt) => abortOf(attempt)));
    await queue.add(job('endless'));
    await until(() => seen.started.length === 1);
    await queue.close(10);
    expect(seen.reports.map(({ outcome }) => outcome.kind)).toEqual(['interrupted']);
  });

  test('keeps order and limits through random failures', async () => {
    const random = seededRandom(5);
    const busy = new Set<number>();
    const done: number[] = [];
    let [overlaps, mostAtOnce] = [0, 0];
    (await open()).work(
      seen.runner(async (index, { isLast }) => {
        if (busy.has(index % 12)) overlaps++;
        mostAtOnce = Math.max(mostAtOnce, busy.add(index % 12).size);
        await sleep(random() * 4);
        busy.delete(index % 12);
        if (!isLast && random() < 0.2) throw random() < 0.1 ? new RetryLater(1) : new Error('outage');
        done.push(index);
      }),
    );
    const all = Array.from({ length: 240 }, (_, index) => index);
    for (const index of all) {
      await queue.add(job(`${index}`, { lane: `${index % 12}`, installationId: index % 3, payload: index }));
    }
    await emptied(queue);
    const byLane = (a: number, b: number) => (a % 12) - (b % 12);
    expect(done.toSorted(byLane)).toEqual(all.toSorted(byLane));
    expect(overlaps).toBe(0);
    expect(mostAtOnce).toBeLessThanOrEqual(4);
  });
}
