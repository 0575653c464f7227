import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { RightOfWay } from '../../../src/bot/server/right-of-way.js';

async function startsAtOnce(webhooks: number) {
  const rightOfWay = new RightOfWay();
  for (let count = 0; count < webhooks; count++) rightOfWay.noteWebhook();
  return Promise.race([rightOfWay.admit(async () => {}).then(() => true), nextTurn(false)]);
}

test('holds a job back only in a burst of webhooks', async () => {
  expect([await startsAtOnce(0), await startsAtOnce(3), await startsAtOnce(50)]).toEqual([true, true, false]);
});

test('lets jobs through, in order, although the burst never ends and the loop never rests', async () => {
  const rightOfWay = new RightOfWay();
  const started: number[] = [];
  for (let count = 0; count < 50; count++) rightOfWay.noteWebhook();
  for (const job of [1, 2]) void rightOfWay.admit(async () => void started.push(job));
  while (started.length < 2) await nextTurn(rightOfWay.noteWebhook());
  expect(started).toEqual([1, 2]);
});

test('in a burst, a new process finishes its first job before it starts a second', async () => {
  const stoppedClock = vi.spyOn(performance, 'now').mockReturnValue(0);
  onTestFinished(() => stoppedClock.mockRestore());
  const rightOfWay = new RightOfWay();
  const steps: string[] = [];
  const job = (name: string) => async () => {
    steps.push(`${name} starts`);
    await sleep(200);
    steps.push(`${name} ends`);
  };
  for (let count = 0; count < 50; count++) rightOfWay.noteWebhook();
  await Promise.all([rightOfWay.admit(job('first')), rightOfWay.admit(job('second'))]);
  expect(steps).toEqual(['first starts', 'first ends', 'second starts', 'second ends']);
});
