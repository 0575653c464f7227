import { expect, test } from 'vitest';
import type { PullRequest } from '../stand-in/index.js';
import { bad, good, source, useWorld } from './world.js';

const world = useWorld();

/** One commit, whose finding is new against `main` and old against `next`. */
async function prepare() {
  const repository = await world.github.createRepository({ files: { README: 'A tree\n' } });
  await repository.push({ 'a.c': source(bad('p')) }, { branch: 'next' });
  const head = await repository.commit(repository.branches.get('next'), { 'notes.txt': 'More\n' });
  return {
    openRed: () => repository.openPull({ head }),
    openGreen: () => repository.openPull({ head, base: 'next' }),
  };
}

async function openBoth() {
  const { openRed, openGreen } = await prepare();
  return { red: await world.settle(openRed()), green: await world.settle(openGreen()) };
}

const conclusions = (pull: PullRequest) => pull.checkRuns().map(({ conclusion }) => conclusion);

test('a clean pull request does not turn the red check of another green, and says why', async () => {
  const { red, green } = await openBoth();

  expect(conclusions(red)).toEqual(['failure', 'failure']);
  expect(green.shownCheck()!.output).toMatchObject({
    title: 'No findings; pull request 1 has the same head and a worse result',
    summary: expect.stringContaining('#1 (1 error)'),
  });
  expect(green.reviews).toEqual([]);
});

test('nor does its re-run, where it came first', async () => {
  const { openRed, openGreen } = await prepare();
  const green = await world.settle(openGreen());
  await world.settle(openRed());
  await world.settle(green.repository.checks.rerun(green.checkRuns()[0]));

  expect(conclusions(green)).toEqual(['failure', 'failure']);
});

test('nor does its check, where it was on its way meanwhile', async () => {
  const { openRed, openGreen } = await prepare();
  const { github } = world;
  const before = async () => {
    await (await openRed()).finishedCheck();
    await github.waitFor(() => github.requestsTo('pulls/create-review').length > 0);
  };
  github.faults.add({ on: 'checks/create', before });

  expect(conclusions(await world.settle(openGreen()))).toEqual(['failure', 'failure']);
});

test.each([
  ['is closed', (red: PullRequest) => red.close()],
  ['moves on', (red: PullRequest) => red.push({ 'a.c': source(good('p')) })],
  ['gets the same base', (red: PullRequest) => red.changeBase('next')],
])('the better result comes back when the worse pull request %s', async (_, leave) => {
  const { red, green } = await openBoth();
  await world.settle<unknown>(leave(red));

  expect(green.shownCheck()).toMatchObject({ conclusion: 'success', output: { title: 'No findings' } });
});

test('also where the closed one has the newest run, and goes again when that is reopened', async () => {
  const { openRed, openGreen } = await prepare();
  const green = await world.settle(openGreen());
  const red = await world.settle(openRed());
  await world.settle(red.close());
  expect(green.shownCheck()!.conclusion).toBe('success');

  await world.settle(red.reopen());
  expect(green.shownCheck()!.conclusion).toBe('failure');
});
