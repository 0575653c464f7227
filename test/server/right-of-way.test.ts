import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { RightOfWay } from '../../src/bot/server/right-of-way.js';

async function startsAtOnce(webhooks: number) {
  const rightOfWay = new RightOfWay();
  for (let count = 0; count < webhooks; count++) rightOfWay.noteWebhook();
  return Promise.race([rightOfWay.giveWay().then(() => true), nextTurn(false)]);
}

test('holds a job back only in a burst of webhooks', async () => {
  expect([await startsAtOnce(0), await startsAtOnce(3), await startsAtOnce(50)]).toEqual([true, true, false]);
});

test('lets jobs through, in order, although the burst never ends and the loop never rests', async () => {
  const rightOfWay = new RightOfWay();
  const started: number[] = [];
  for (let count = 0; count < 50; count++) rightOfWay.noteWebhook();
  for (const job of [1, 2]) void rightOfWay.giveWay().then(() => started.push(job));
  while (started.length < 2) await nextTurn(rightOfWay.noteWebhook());
  expect(started).toEqual([1, 2]);
});
