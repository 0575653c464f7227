import { describe, expect, test } from 'vitest';
import type { PullRequest } from '../stand-in/index.js';
import { applyPatch, bad, good, onlyCheck, source, text, useWorld } from './world.js';

const world = useWorld();

const ONE = { 'a.c': source(bad('p')) };
const answers = (pull: PullRequest) =>
  [...pull.comments, ...pull.threads.flatMap(({ comments }) => comments.slice(1))]
    .filter(({ user }) => user.type === 'Bot')
    .map(({ body }) => body);

async function expectPatchOnly(pull: PullRequest, by: string) {
  const [reply, ...others] = await world.command(pull, '/allocfix', by);
  expect([pull.heads.length, others]).toEqual([1, []]);
  expect(reply).toContain('takes write access');
  expect(String(await applyPatch(pull, reply, 'a.c'))).toBe(source(good('p')));
}

async function expectPush(pull: PullRequest, by: string) {
  await world.command(pull, '/allocfix', by);
  expect(await text(pull, 'a.c')).toBe(source(good('p')));
}

describe('a command pushes only where its sender could', () => {
  test("a reader's pull request from the release branch gets a patch, however they ask", async () => {
    const repository = await world.github.createRepository({ files: { README: 'A tree\n' } });
    await repository.push(ONE, { branch: 'release' });
    const pull = await world.settle(repository.openPull({ branch: 'release', by: 'reader' }));

    await expectPatchOnly(pull, 'reader');
    await world.settle(pull.reply(pull.threads[0], '/allocfix', 'reader'));
    await world.settle(repository.checks.clickButton(onlyCheck(pull), 'reader'));
    expect(answers(pull)).toEqual(Array(3).fill(expect.stringContaining('were not pushed')));
    await expectPush(pull, 'maintainer');
  });

  test('an author who has lost write access gets a patch', async () => {
    const pull = await world.open(ONE);
    pull.repository.collaborators.set('contributor', 'triage');

    await expectPatchOnly(pull, 'contributor');
  });

  test("an author gets a patch for someone else's fork, until they may write to it", async () => {
    const pull = await world.open(ONE, { fork: true, forkOwner: 'neighbour' });

    await expectPatchOnly(pull, 'contributor');
    pull.headRepository.collaborators.set('contributor', 'write');
    await expectPush(pull, 'contributor');
  });

  test.each(['contributor', 'maintainer'])("%s reaches the author's own fork", async (by) => {
    await expectPush(await world.open(ONE, { fork: true }), by);
  });
});

describe("a person with a bot's name is not the bot", () => {
  test('in giving commands', async () => {
    const pull = await world.open(ONE, { by: 'backporter[bot]' });

    expect(await world.command(pull, '/allocfix', 'backporter')).toEqual([
      expect.stringMatching(/^Thank you, but only/),
    ]);
    expect(pull.heads).toHaveLength(1);
  });

  test('in joining a thread', async () => {
    const pull = await world.open(ONE, { by: 'backporter[bot]' });
    pull.reply(pull.threads[0], 'And who frees this?', 'backporter');
    await world.settle(pull.push({ 'a.c': source(good('p')) }));

    expect(pull.threads[0].resolvedBy).toBeUndefined();
  });
});

describe('a command that is taken back', () => {
  const give = {
    conversation: (pull: PullRequest) => pull.comment('/allocfix'),
    thread: (pull: PullRequest) => pull.reply(pull.threads[0], '/allocfix'),
  };

  describe.each(['conversation', 'thread'] as const)('in the %s', (where) => {
    test('before its job does nothing', async () => {
      const pull = await world.open(ONE);
      await world.settle(pull.deleteComment(give[where](pull)));

      expect([pull.heads.length, answers(pull)]).toEqual([1, []]);
    });

    test('while its fixes are worked out does nothing', async () => {
      const pull = await world.open(ONE);
      const command = give[where](pull);
      world.github.faults.add({ on: 'pulls/list-files', before: () => pull.deleteComment(command) });
      await world.settle();

      expect([pull.heads.length, answers(pull)]).toEqual([1, []]);
    });
  });

  test.each([
    ['Never mind.', []],
    ['/allocfix all', [expect.stringContaining('has been edited')]],
  ])('by an edit to %j pushes nothing', async (body, replies) => {
    const pull = await world.open(ONE);
    await world.settle(pull.discussion.edit(pull.comment('/allocfix'), body));

    expect([pull.heads.length, answers(pull)]).toEqual([1, replies]);
  });

  test('too late is still told of its commit', async () => {
    const pull = await world.open(ONE);
    const command = pull.comment('/allocfix');
    world.github.faults.add({
      on: 'issues/create-comment',
      fault: '429',
      before: () => pull.deleteComment(command),
    });
    await world.settle();

    expect(answers(pull)).toEqual([expect.stringContaining(`Pushed ${pull.heads[1]}`)]);
  });

  test('is not one that GitHub is slow to show', async () => {
    const pull = await world.open(ONE);
    pull.comment('/allocfix');
    const hidden = pull.comments.splice(0);
    const on = ({ body }: { body: any }) => body?.query?.startsWith('query comments');
    world.github.faults.add({ on, after: () => pull.comments.push(...hidden) });
    await world.settle();

    expect(await text(pull, 'a.c')).toBe(source(good('p')));
  });
});

describe('a thread on the old side of the diff', () => {
  const baseFiles = { 'a.c': source('\tgone(1);', '\tstep();', '\tgone(2);') };
  const files = { 'a.c': source(bad('p'), bad('q'), bad('r'), '\tstep();', bad('s')) };

  test('does not stand for the new line of its number', async () => {
    const pull = await world.open(files, { baseFiles });
    const thread = await world.settle(pull.startThread('a.c', { line: 4, side: 'LEFT' }, '/allocfix'));

    expect(thread.comments[1].body).toContain('this thread has no finding');
    expect(pull.heads).toHaveLength(1);
  });

  test('nor does one that only starts there', async () => {
    const pull = await world.open(files, { baseFiles });
    await world.settle(pull.startThread('a.c', { start_line: 6, start_side: 'LEFT', line: 8 }, '/allocfix'));

    expect(await text(pull, 'a.c')).toBe(source(bad('p'), bad('q'), bad('r'), '\tstep();', good('s')));
  });
});
