import { describe, expect, test } from 'vitest';
import type { PullRequest } from '../stand-in/index.js';
import { bad, filler, good, onlyCheck, places, source, useWorld } from './world.js';

const world = useWorld();

const resolvers = (pull: PullRequest) => pull.threads.map(({ resolvedBy }) => resolvedBy?.login);
const APP = 'allocfix[bot]';

describe('a finding is commented on once', () => {
  test('through shifted lines, a reply, a rebase and a renamed function', async () => {
    const pull = await world.open({ 'a.c': source(bad('p')) });
    await world.settle(pull.push({ 'a.c': source(...filler(5), bad('p')) }));
    await world.settle(pull.reply(pull.threads[0], 'I will look at it.'));
    await pull.repository.push({ 'other.txt': 'more\n' });
    await world.settle(pull.forcePush({ 'a.c': source(...filler(9), bad('p')) }));
    await world.settle(pull.push({ 'a.c': source(...filler(9), bad('p')).replace('setup', 'probe') }));

    expect(resolvers(pull)).toEqual([undefined]);
    expect(pull.heads.map((sha) => places(onlyCheck(pull, sha).annotations))).toEqual([
      ['a.c:4'],
      ['a.c:9'],
      ['a.c:13'],
      ['a.c:13'],
    ]);
  });

  test('through a rename of its file', async () => {
    const pull = await world.open({ 'a.c': source(bad('p')) });
    await world.settle(pull.push({ 'b.c': { from: 'a.c' } }));

    expect(resolvers(pull)).toEqual([undefined]);
  });

  test('and a later review holds only what is new', async () => {
    const pull = await world.open({ 'a.c': source(bad('p')) });
    await world.settle(pull.push({ 'a.c': source(bad('q'), bad('p')), 'b.c': source(bad('p')) }));

    expect(pull.reviews).toHaveLength(2);
    expect(places(pull.reviewComments)).toEqual(['a.c:5', 'a.c:4', 'b.c:4']);
  });

  test('when events come twice, late and out of order', async () => {
    const { github } = world;
    const repository = await github.createRepository({ files: { README: 'A tree\n' } });
    const events = await github.webhooks.capture(async () => {
      const opened = await repository.openPull({ files: { 'a.c': source(bad('p')) } });
      await opened.push({ 'a.c': source(bad('p'), bad('q')) });
    });
    for (const event of [...events.toReversed(), ...events])
      await world.settle(github.webhooks.deliver(event));
    const [pull] = repository.pulls;

    expect(pull.reviews).toHaveLength(1);
    expect(places(onlyCheck(pull).annotations)).toEqual(['a.c:4', 'a.c:5']);
    expect(github.requestsTo('checks/update')).toEqual([]);
  });

  test("and a marker in someone else's comment counts for nothing", async () => {
    const original = await world.open({ 'a.c': source(bad('p')) });
    const pull = await world.open({ 'a.c': source('\tstep();') });
    await pull.startThread('a.c', 4, original.reviewComments[0].body, 'contributor');
    await world.settle(pull.push({ 'a.c': source('\tstep();', bad('p')) }));
    expect(pull.reviewComments.map(({ user }) => user.login)).toEqual(['contributor', APP]);

    await world.settle(pull.push({ 'a.c': source('\tstep();', good('p')) }));
    expect(resolvers(pull)).toEqual([undefined, APP]);
  });
});

describe('a thread', () => {
  test("is resolved when its finding is gone, and people's threads are left alone", async () => {
    const pull = await world.open({ 'a.c': source(bad('p'), bad('q')) });
    await pull.startThread('a.c', 4, 'Is n bounded?');
    pull.reply(pull.threads[0], 'Done.');
    await world.settle(pull.push({ 'a.c': source(good('p'), bad('q')) }));

    expect(resolvers(pull)).toEqual([APP, undefined, undefined]);
  });

  test('is the right one among equal lines', async () => {
    const pull = await world.open({ 'a.c': source(bad('p'), '\tstep();', bad('p')) });
    await world.settle(pull.push({ 'a.c': source(good('p'), '\tstep();', bad('p')) }));

    expect(resolvers(pull)).toEqual([APP, undefined]);
  });

  test('stays open while a reviewer takes part in it', async () => {
    const pull = await world.open({ 'a.c': source(bad('p')) });
    pull.reply(pull.threads[0], 'And who frees this?', 'maintainer');
    await world.settle(pull.push({ 'a.c': source(good('p')) }));

    expect(resolvers(pull)).toEqual([undefined]);
  });

  test('stays open while its file cannot be checked', async () => {
    const pull = await world.open({ 'a.c': source(bad('p')) });
    await world.settle(pull.push({ 'a.c': Buffer.from(`\ufeff${source(bad('p'))}`, 'utf16le') }));

    expect(resolvers(pull)).toEqual([undefined]);
  });

  test('is reopened when its finding comes back', async () => {
    const pull = await world.open({ 'a.c': source(bad('p')) });
    await world.settle(pull.push({ 'a.c': null, 'b.txt': 'text\n' }));
    expect(resolvers(pull)).toEqual([APP]);

    await world.settle(pull.push({ 'a.c': source(bad('p')) }));
    expect(resolvers(pull)).toEqual([undefined]);
  });

  test('that a person resolved is not raised again, though the check still tells', async () => {
    const pull = await world.open({ 'a.c': source(bad('p')) });
    pull.resolve(pull.threads[0]);
    await world.settle(pull.forcePush({ 'a.c': source(...filler(3), bad('p')) }));

    expect(resolvers(pull)).toEqual(['maintainer']);
    expect(onlyCheck(pull).conclusion).toBe('failure');
  });

  test('is found beyond the first hundred', async () => {
    const pull = await world.open({ 'a.c': source('\tstep();') });
    await world.github.webhooks.capture(async () => {
      for (let n = 0; n < 101; n++) await pull.startThread('a.c', 4, `Remark ${n}`);
    });
    await world.settle(pull.push({ 'a.c': source('\tstep();', bad('p')) }));
    await world.settle(pull.push({ 'a.c': source('\tstep();', '\tstep();', bad('p')) }));

    expect(pull.threads).toHaveLength(102);
  });
});

describe('the check', () => {
  test('is all that a draft gets until it is marked ready', async () => {
    const pull = await world.open({ 'a.c': source(bad('p')) }, { draft: true });
    expect(pull.reviews).toEqual([]);
    expect(onlyCheck(pull).output.summary).toContain('marked ready');

    await world.settle(pull.markReady());
    expect(places(pull.reviewComments)).toEqual(['a.c:4']);
    expect(onlyCheck(pull).annotations).toHaveLength(1);
    expect(onlyCheck(pull).output.summary).not.toContain('marked ready');
  });

  test('follows a change of base', async () => {
    const pull = await world.open({ 'a.c': source(bad('p')) });
    await pull.repository.setBranch('next', pull.head);
    await world.settle(pull.changeBase('next'));

    expect(pull.checkRuns().at(-1)).toMatchObject({ conclusion: 'success', annotations: [] });
    expect(resolvers(pull)).toEqual([APP]);
  });

  test('waits for a closed pull request to be reopened', async () => {
    const pull = await world.open({ 'a.c': source(good('p')) });
    const [pushed] = await world.github.webhooks.capture(() => pull.push({ 'a.c': source(bad('p')) }));
    pull.close();
    await world.settle(world.github.webhooks.deliver(pushed));
    expect([...pull.reviews, ...pull.checkRuns()]).toEqual([]);

    await world.settle(pull.reopen());
    expect(onlyCheck(pull).conclusion).toBe('failure');
  });

  test.each([
    ['rerun', false],
    ['rerun', true],
    ['rerunSuite', false],
    ['rerunSuite', true],
  ] as const)('is completed again on %s (fork: %s)', async (action, fork) => {
    const pull = await world.open({ 'a.c': source(bad('p')) }, { fork });
    await world.settle(pull.repository.checks[action](onlyCheck(pull)));

    expect(world.github.requestsTo('checks/update').map(({ body }) => body.conclusion)).toEqual(['failure']);
    expect(onlyCheck(pull).annotations).toHaveLength(1);
    expect(pull.reviews).toHaveLength(1);
  });

  test("leaves alone another app's run of the same name", async () => {
    const pull = await world.open({ 'a.c': source(bad('p')) });
    const ours = onlyCheck(pull);
    const fields = { name: 'allocfix', head_sha: pull.head, external_id: ours.external_id };
    const other = await pull.repository.checks.create({ ...ours.app, id: 1, slug: 'other' }, fields);
    await world.settle(pull.repository.checks.rerun(ours));

    expect(other.status).toBe('queued');
    expect(pull.checkRuns()).toHaveLength(2);
  });

  test('reports on a merge group, and on its re-run', async () => {
    const pull = await world.open({ 'a.c': source(bad('p')) });
    const sha = await world.settle(pull.enqueue());
    await world.settle(pull.repository.checks.rerunSuite(onlyCheck(pull, sha)));

    expect(onlyCheck(pull, sha)).toMatchObject({
      conclusion: 'failure',
      annotations: [{ path: 'a.c' }],
      actions: [],
    });
    expect(world.github.requestsTo('checks/update')).toHaveLength(1);
  });
});

test('a push that GitHub announces before it shows it is still checked', async () => {
  const { github } = world;
  const pull = await world.open({ 'a.c': source(good('p')) });
  const files = { 'a.c': source(bad('p')) };
  const [event] = await github.webhooks.capture(async () => {
    await pull.push(files);
    await pull.forcePush(pull.heads[0]);
  });
  const show = () => github.webhooks.capture(() => pull.forcePush(pull.heads[1]));
  github.faults.add({
    on: ({ body }) => body?.query?.startsWith('query PullRequest'),
    skip: 3,
    before: show,
  });
  await world.settle(github.webhooks.deliver(event));

  expect(onlyCheck(pull, event.payload.after).conclusion).toBe('failure');
});

describe('a push in between', () => {
  test('while the files are listed gives one review, of the new head', async () => {
    const pull = await world.open({ 'a.c': source(good('p')) });
    world.github.faults.add({
      on: 'pulls/list-files',
      before: () => pull.push({ 'a.c': source('\tstep();', bad('q')) }),
    });
    await world.settle(pull.push({ 'a.c': source(bad('p')) }));

    expect(pull.reviews).toMatchObject([{ commit_id: pull.head }]);
    expect(places(pull.reviewComments)).toEqual(['a.c:5']);
    expect(places(onlyCheck(pull).annotations)).toEqual(['a.c:5']);
  });

  test('that drops the reviewed commit costs one refusal and no comment', async () => {
    const files = { 'a.c': source('\tstep();', bad('p'), bad('q')) };
    const pull = await world.open({ 'a.c': source(good('p')) });
    world.github.faults.add({ on: 'pulls/create-review', before: () => pull.forcePush(files) });
    await world.settle(pull.push({ 'a.c': source(bad('p'), bad('q')) }));

    expect(world.takeRefusals()).toEqual([expect.stringContaining('not part of the pull request')]);
    expect(places(pull.reviewComments)).toEqual(['a.c:5', 'a.c:6']);
  });
});
