import { describe, expect, test } from 'vitest';
import type { PullRequest } from '../stand-in/index.js';
import { applyPatch, bad, CONFIG, good, onlyCheck, source, TAG, text, useWorld } from './world.js';

const world = useWorld();

const ONE = { 'a.c': source(bad('p')) };
const LICENSED = { baseFiles: { [CONFIG]: 'license: GPL-2.0-only\n' } };
const lastCommit = async (pull: PullRequest) => (await pull.repository.git.commit(pull.head))!;

describe('/allocfix', () => {
  test('pushes one commit in kernel style, answers, and does not go on to fix its own', async () => {
    const files = { 'fs/demofs/a.c': source(bad('p')), 'fs/demofs/b.c': source(bad('q'), bad('r')) };
    const pull = await world.open(files);
    const replies = await world.command(pull, 'Thanks!\n\n/allocfix');
    const { message, author } = await lastCommit(pull);

    expect(pull.commitIds).toHaveLength(2);
    expect(await text(pull, 'fs/demofs/b.c')).toBe(source(good('q'), good('r')));
    expect(author.name).toBe('allocfix[bot]');
    expect(message).toMatch(/^demofs: avoid open-coded size arithmetic\n\nA multiplication .* can overflow/);
    expect(message).not.toContain('Signed-off-by');
    expect(replies).toEqual([expect.stringContaining(`Pushed ${pull.head} with 3 fixes`)]);
    expect(pull.comments[0].reactions).toMatchObject([{ content: 'eyes' }]);
    expect(onlyCheck(pull).conclusion).toBe('success');
    expect(pull.threads.map(({ resolvedBy }) => resolvedBy?.type)).toEqual(['Bot', 'Bot', 'Bot']);
  });

  test('leaves what needs review to `all`, and says so', async () => {
    const pull = await world.open({ ...ONE, 'b.c': 'int b;\n' }, LICENSED);

    expect(await world.command(pull, '/allocfix')).toEqual([
      expect.stringMatching(/Left as it is[^]*`b\.c:1`.*`\/allocfix all`/),
    ]);
    expect(await text(pull, 'b.c')).toBe('int b;\n');
    expect(await world.command(pull, '/allocfix all')).toEqual([expect.stringContaining('Please confirm')]);
    expect(await text(pull, 'b.c')).toMatch(/^\/\/ SPDX-License-Identifier: GPL-2.0-only\n/);
  });

  test('RULE limits it to that rule', async () => {
    const pull = await world.open({ ...ONE, 'b.h': `${TAG}int b;\n` });
    await world.command(pull, '/allocfix spdx-style');

    expect(await text(pull, 'b.h')).toMatch(/^\/\* SPDX/);
    expect(await text(pull, 'a.c')).toBe(ONE['a.c']);
  });

  test('fixes a notice only when its rule is named', async () => {
    const pull = await world.open(ONE, { baseFiles: { [CONFIG]: 'rules: { alloc-multiply: notice }' } });

    expect(await world.command(pull, '/allocfix all')).toEqual([
      expect.stringMatching(/nothing to fix[^]*`\/allocfix alloc-multiply`/),
    ]);
    await world.command(pull, '/allocfix alloc-multiply');
    expect(await text(pull, 'a.c')).toBe(source(good('p')));
  });

  test('explains itself, and a word that it does not know', async () => {
    const pull = await world.open(ONE);

    expect(await world.command(pull, '/allocfix help')).toEqual([
      expect.stringContaining('`/allocfix RULE…`'),
    ]);
    expect(await world.command(pull, '/allocfix alloc-multipy')).toEqual([
      expect.stringContaining('Did you mean `alloc-multiply`?'),
    ]);
    expect(pull.commitIds).toHaveLength(1);
  });

  test('signs off as the author of the commit when configured', async () => {
    const pull = await world.open(ONE, { baseFiles: { [CONFIG]: 'signoff: true\n' } });
    await world.command(pull, '/allocfix', 'maintainer');
    const { message, author } = await lastCommit(pull);

    expect(message.trimEnd().split('\n').at(-1)).toBe(`Signed-off-by: ${author.name} <${author.email}>`);
    expect(message).not.toMatch(/maintainer|contributor/);
  });

  test.each([
    ['', [true, true], true, false],
    ['', [true, false], false, false],
    ['signoff: false', [true, true], false, true],
  ])(
    'with %j and commits signed off %j, signs off: %s',
    async (config, [first, second], isSigned, isTold) => {
      const pull = await world.open(ONE, {
        signOff: first,
        baseFiles: { [CONFIG]: `failOn: error\n${config}\n` },
      });
      await pull.push({ 'b.txt': 'text\n' }, { signOff: second });
      await pull.push({ 'c.txt': 'text\n' }, { by: 'formatter[bot]' });
      const [reply] = await world.command(pull, '/allocfix');

      expect((await lastCommit(pull)).message.includes('Signed-off-by: allocfix[bot]')).toBe(isSigned);
      expect(reply.includes('`signoff: false`')).toBe(isTold);
    },
  );

  test('keeps file modes', async () => {
    const pull = await world.open({ ...ONE, 'x.c': { content: source(bad('p')), mode: '100755' } });
    await world.command(pull, '/allocfix');

    expect(await text(pull, 'x.c')).toBe(source(good('p')));
    const modes = ['a.c', 'x.c', 'README'].map(
      async (path) => (await pull.repository.entry(path, pull.head))?.mode,
    );
    expect(await Promise.all(modes)).toEqual(['100644', '100755', '100644']);
  });
});

describe.each([false, true])('with fork: %s', (fork) => {
  test('the button pushes the safe fixes, once', async () => {
    const pull = await world.open(ONE, { fork });
    const check = onlyCheck(pull);
    await world.settle(pull.repository.checks.clickButton(check));
    await world.settle(pull.repository.checks.clickButton(check));

    expect(await text(pull, 'a.c')).toBe(source(good('p')));
    expect(pull.comments).toHaveLength(1);
  });

  test('a command in a thread fixes that finding and is answered there', async () => {
    const pull = await world.open({ 'a.c': source(bad('p'), bad('q')) }, { fork });
    const thread = pull.threads[1];
    await world.settle(pull.reply(thread, '/allocfix', 'maintainer'));

    expect(await text(pull, 'a.c')).toBe(source(bad('p'), good('q')));
    expect(thread.comments.at(-1)!.body).toContain('Pushed');
    expect(thread.resolvedBy?.type).toBe('Bot');
    expect(pull.comments).toEqual([]);
  });
});

describe('in a thread', () => {
  test('a licence still takes `all`', async () => {
    const pull = await world.open({ 'b.c': 'int b;\n' }, LICENSED);
    await world.settle(pull.reply(pull.threads[0], '/allocfix'));
    expect(pull.commitIds).toHaveLength(1);

    await world.settle(pull.reply(pull.threads[0], '/allocfix all'));
    expect(await text(pull, 'b.c')).toContain('SPDX');
  });

  test('of a person, it fixes what is on those lines', async () => {
    const pull = await world.open({ 'a.c': source(bad('p'), bad('q'), '\tstep();') });
    const idle = await world.settle(pull.startThread('a.c', 6, '/allocfix'));
    await world.settle(pull.startThread('a.c', 4, '/allocfix'));

    expect(idle.comments[1].body).toContain('this thread has no finding');
    expect(await text(pull, 'a.c')).toBe(source(good('p'), bad('q'), '\tstep();'));
  });
});

describe('who may command', () => {
  test('nothing comes of a quote, a code block, a bot, an edit or a closed pull request', async () => {
    const pull = await world.open(ONE);
    pull.repository.collaborators.set('other[bot]', 'write');
    const comments = [
      pull.comment('> /allocfix'),
      pull.comment('```\n/allocfix\n```'),
      pull.comment('/allocfix', 'other[bot]'),
    ];
    pull.discussion.edit(comments[0], '/allocfix');
    const [late] = await world.github.webhooks.capture(() => comments.push(pull.comment('/allocfix')));
    pull.close();
    comments.push(pull.comment('/allocfix'));
    await world.settle(world.github.webhooks.deliver(late));

    expect(pull.comments).toEqual(comments);
    expect(pull.headRepository.branches.get(pull.branch)).toBe(pull.heads[0]);
  });

  test('a stranger gets one polite refusal, however they ask', async () => {
    const pull = await world.open(ONE);

    expect(await world.command(pull, '/allocfix', 'stranger')).toEqual([
      expect.stringMatching(/^Thank you, but only/),
    ]);
    expect(await world.command(pull, '/allocfix all', 'stranger')).toEqual([]);
    await world.settle(pull.repository.checks.clickButton(onlyCheck(pull), 'stranger'));
    expect(pull.comments).toHaveLength(3);
    expect(pull.commitIds).toHaveLength(1);
  });

  test('an author without write access cannot reach the default branch', async () => {
    const repository = await world.github.createRepository({ files: { README: 'A tree\n' } });
    await repository.setBranch('stable', repository.branches.get('main')!);
    const head = await repository.push(ONE);
    const pull = await world.settle(repository.openPull({ head, branch: 'main', base: 'stable' }));

    expect(await world.command(pull, '/allocfix')).toEqual([expect.stringContaining('takes write access')]);
    expect(repository.branches.get('main')).toBe(head);
  });
});

describe('where the app cannot push, it says why and gives a patch', () => {
  async function expectPatch(pull: PullRequest, reason: RegExp, fixed: string | Buffer = source(good('p'))) {
    const [reply, ...others] = await world.command(pull, '/allocfix');
    expect(others).toEqual([]);
    expect(reply).toMatch(reason);
    expect(pull.commitIds).toHaveLength(1);
    expect(await applyPatch(pull, reply, 'a.c')).toEqual([Buffer.from(fixed)]);
  }

  test("an organisation's fork", async () => {
    await expectPatch(await world.open(ONE, { fork: 'organization' }), /does not allow edits by maintainers/);
    expect(world.github.requestsTo('graphql/createCommitOnBranch')).toEqual([]);
  });

  test('a protected branch', async () => {
    const pull = await world.open(ONE);
    pull.repository.protectedBranches.add(pull.branch);

    await expectPatch(pull, /Protected branch update failed/);
    expect(world.takeRefusals()).toHaveLength(1);
  });

  test('a fork that also changes a workflow', async () => {
    const pull = await world.open({ ...ONE, '.github/workflows/ci.yml': 'on: push\n' }, { fork: true });

    await expectPatch(pull, /without `workflows` permission/);
    expect(world.takeRefusals()).toHaveLength(1);
  });

  test('an executable file in a fork', async () => {
    const pull = await world.open({ 'a.c': { content: ONE['a.c'], mode: '100755' } }, { fork: true });

    await expectPatch(pull, /executable file/);
    expect(world.takeRefusals()).toHaveLength(1);
  });

  test.each([
    ['CRLF', (line: string) => source(line).replaceAll('\n', '\r\n'), /packed/],
    ['Latin-1', (line: string) => Buffer.from(source('\t/* caf\xe9 */', line), 'latin1'), /packed/],
    ['a fence in the code', (line: string) => source('/*', '```', '*/', line), /````diff/],
    ['no last newline', (line: string) => source(line).trimEnd(), /No newline/],
  ])('for a file with %s', async (_, form, shape) => {
    await expectPatch(
      await world.open({ 'a.c': form(bad('p')) }, { fork: 'organization' }),
      shape,
      form(good('p')),
    );
  });
});
