import { expect, test } from 'vitest';
import { RetryLater } from '../../../src/bot/job.js';
import { MemoryQueue } from '../../../src/bot/queue/memory-queue.js';
import { job, Recorder } from './harness.js';

test('runs the waiting jobs and their retries before it closes', async () => {
  const seen = new Recorder();
  const queue = new MemoryQueue(seen.options({ concurrency: 1 }));
  queue.work(seen.runner((name, { number }) => name === 'b' && number === 1 && Promise.reject(new Error())));
  for (const name of ['a', 'b', 'c']) await queue.add(job(name, { lane: 'pull' }));
  await queue.close(3_600_000);
  expect(seen.started).toEqual(['a', 'b', 'b', 'c']);
  expect(seen.errors).toEqual([]);
});

test('does not wait for a pause that outlasts the drain, and says what it leaves', async () => {
  const seen = new Recorder();
  const queue = new MemoryQueue(seen.options());
  queue.work(seen.runner(() => Promise.reject(new RetryLater(7_200_000))));
  await queue.add(job('limited'));
  await queue.close(3_600_000);
  expect(seen.errors.map(String)).toEqual([expect.stringMatching(/Unfinished jobs.*: 1$/)]);
});
