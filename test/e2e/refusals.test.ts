import { describe, expect, test } from 'vitest';
import { MAX_LIMITED_TRIES, RETRY_WAITS_MS } from '../../src/github/limits.js';
import type { LoggedRequest } from '../stand-in/http.js';
import { applyPatch, bad, good, names, onlyCheck, places, source, useWorld } from './world.js';

const world = useWorld();

const ONE = { 'a.c': source(bad('p')) };
const MANY = { 'a.c': source(...names(25).map(bad)) };
const REVIEW = 'pulls/create-review';
const ALWAYS_LIMITED = { fault: '403-secondary', retryAfterSeconds: 0, times: Infinity } as const;

const sizes = () => world.github.requestsTo(REVIEW).map(({ body }) => body.comments.length);
const unprocessable = (...errors: string[]) => ({
  status: 422,
  body: { message: 'Unprocessable Entity', errors },
});

test('the check does not wait for the review', async () => {
  let release = () => {};
  const held = new Promise<void>((resolve) => (release = resolve));
  world.github.faults.add({ on: REVIEW, before: () => held });
  const repository = await world.github.createRepository({ files: { README: 'A tree\n' } });
  const pull = await repository.openPull({ files: ONE });

  expect((await pull.finishedCheck()).output.title).toBe('1 error');
  expect(pull.reviews).toEqual([]);
  await world.settle(release());
  expect(pull.reviews).toHaveLength(1);
  expect(world.github.requestsTo('checks/update')).toEqual([]);
});

test('the review does not fall with the check', async () => {
  world.github.faults.add({
    on: 'checks/create',
    fault: { status: 403, body: { message: 'No' } },
    times: Infinity,
  });

  expect((await world.open(ONE)).reviews).toHaveLength(1);
});

describe('a rate limit that is met every time', () => {
  test('by a large review gives smaller ones', async () => {
    const on = ({ operation, body }: LoggedRequest) => operation === REVIEW && body.comments.length > 5;
    world.github.faults.add({ on, ...ALWAYS_LIMITED });
    const pull = await world.open(MANY);

    expect(sizes()).toEqual([25, 25, 12, 4, 4, 4, 4, 4, 4, 1]);
    expect(places(pull.reviewComments)).toEqual(names(25).map((_, n) => `a.c:${n + 4}`));
  });

  test('by any review ends in a check that says so', async () => {
    world.github.faults.add({ on: REVIEW, ...ALWAYS_LIMITED });
    const pull = await world.open(MANY);

    expect(sizes()).toEqual([25, 25, 12, 4]);
    expect(onlyCheck(pull).output.summary).toMatch(/rate limit in each of 4 tries[^]*`a\.c:4`/);
    expect(onlyCheck(pull).annotations).toHaveLength(25);
  });

  test('after each small review that gets through costs no comment', async () => {
    let sent = 0;
    const on = ({ operation, body }: LoggedRequest) =>
      operation === REVIEW && (body.comments.length > 4 || sent++ % 2 === 1);
    world.github.faults.add({ on, ...ALWAYS_LIMITED });

    expect((await world.open(MANY)).reviewComments).toHaveLength(25);
  });

  test('by a read fails the check, which says so', async () => {
    world.github.faults.add({ on: 'pulls/list-files', ...ALWAYS_LIMITED });
    const pull = await world.open(ONE);

    expect(world.github.requestsTo('pulls/list-files')).toHaveLength(MAX_LIMITED_TRIES);
    expect(onlyCheck(pull)).toMatchObject({
      conclusion: 'failure',
      output: { summary: expect.stringContaining('rate limit') },
    });
  });

  test('by the reaction and the commit ends in a patch', async () => {
    const pull = await world.open(ONE);
    world.github.faults.add({ on: /^reactions|createCommit/, ...ALWAYS_LIMITED });
    const [reply] = await world.command(pull, '/allocfix');

    expect(reply).toMatch(/not pushed\. GitHub answered with a rate limit in each of 7 tries\.\n/);
    expect(String(await applyPatch(pull, reply, 'a.c'))).toBe(source(good('p')));
    expect(world.github.requestsTo('reactions/create-for-issue-comment')).toHaveLength(1);
  });

  test('by the check itself ends the job, with the cause in the log', async () => {
    world.github.faults.add({ on: 'checks/create', ...ALWAYS_LIMITED });
    const pull = await world.open(ONE);

    expect(world.github.requestsTo('checks/create')).toHaveLength(MAX_LIMITED_TRIES);
    expect(pull.reviews).toHaveLength(1);
    await world.github.waitFor(() => /job was dropped.*rate limit/.test(world.app.output));
  });
});

test('a refusal that quotes a path is no rate limit', async () => {
  const pull = await world.open(
    { ...ONE, '.github/workflows/API rate limit.yml': 'on: push\n' },
    { fork: true },
  );

  expect(await world.command(pull, '/allocfix')).toEqual([
    expect.stringMatching(/API rate limit\.yml[^]*git apply/),
  ]);
  expect(world.takeRefusals()).toHaveLength(1);
});

describe('a 422 that passes', () => {
  test('does not turn a clean pull request red', async () => {
    world.github.faults.add({ on: 'pulls/list-files', fault: 'slow-diff', times: RETRY_WAITS_MS.length + 2 });

    expect(onlyCheck(await world.open({ 'a.c': source(good('p')) })).conclusion).toBe('success');
    expect(world.github.requestsTo('checks/update')).toEqual([]);
  });

  test.each(['internal-422', 'internal-422-after'] as const)(
    'neither loses nor doubles a comment (%s)',
    async (fault) => {
      world.github.faults.add({ on: REVIEW, fault });

      expect(places((await world.open(ONE)).reviewComments)).toEqual(['a.c:4']);
    },
  );
});

describe('a refused review', () => {
  test('is sent once where one of ours is pending, and the check and the log say why', async () => {
    const pull = await world.open({ 'a.c': source(good('p')) });
    await pull.discussion.addReview({ user: world.github.accounts.bot }, { body: 'Unfinished' });
    await world.settle(pull.push(MANY));

    expect(world.takeRefusals()).toHaveLength(1);
    expect(onlyCheck(pull).output.summary).toContain('one pending review');
    await world.github.waitFor(() => world.app.output.includes('one pending review'));
  });

  test('is given up after two single comments where the words are unknown', async () => {
    world.github.faults.add({ on: REVIEW, fault: unprocessable('Reviews are restricted'), times: Infinity });
    const pull = await world.open(MANY);

    expect(sizes()).toEqual([25, 1, 1]);
    expect(onlyCheck(pull).output.summary).toContain('Reviews are restricted');
  });

  test('loses only the comment at fault, whose refusal the check and the log name', async () => {
    const on = ({ body }: LoggedRequest) => body?.comments?.some(({ line }: any) => line === 4);
    world.github.faults.add({ on, fault: unprocessable('That will not do'), times: Infinity });
    const pull = await world.open(MANY);

    expect(pull.reviewComments).toHaveLength(24);
    expect(onlyCheck(pull).output.summary).toMatch(/refused 1 of 25 comments.*That will not do/);
    await world.github.waitFor(() => world.app.output.includes('That will not do'));
  });
});
