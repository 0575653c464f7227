import { describe, expect, test } from 'vitest';
import type { Files, PullRequest } from '../stand-in/index.js';
import { checkInClone, checkWithPrCommand } from './command-line.js';
import { bad, CONFIG, filler, good, names, onlyCheck, places, source, text, useWorld } from './world.js';

const world = useWorld();

const PICK = 'demo: mend the ring\n\n[ Upstream commit 0123456789abcdef ]';

const levels = (pull: PullRequest, sha = pull.head) =>
  Object.fromEntries(
    onlyCheck(pull, sha).annotations.map((each) => [places([each])[0], each.annotation_level]),
  );
const isBlame = ({ body }: { body?: any }) => /^query Blame/.test(body?.query ?? '');
const blamed = () =>
  world.github.requests
    .filter(isBlame)
    .map(({ body }) => Object.values(body.variables).filter((value) => /\.c$/.test(`${value}`)));
const resolvers = (pull: PullRequest) => pull.threads.map(({ resolvedBy }) => resolvedBy?.type);

/** A merge of `count` commits, the first of which brings `files`. */
async function openMerge(files: Files, { count = 1, resolved = {} as Files, baseFiles = {} as Files } = {}) {
  const repository = await world.github.createRepository({ files: { README: 'A tree\n', ...baseFiles } });
  const base = repository.branches.get('main');
  let upstream = await repository.commit(base, files);
  for (let n = 1; n < count; n++) upstream = await repository.commit(upstream, {});
  const head = await repository.commit(base, { ...files, ...resolved }, { merging: upstream });
  return world.settle(repository.openPull({ head }));
}

describe('moved code', () => {
  test.each([
    ['is deleted', source(bad('p'), ...filler(40)), null],
    ['is deleted, and too large for a patch', source(bad('p'), ...filler(12_000)), null],
    ['only loses lines', source(bad('p'), ...filler(40)), source(...filler(40))],
  ])('from a file that %s is a notice', async (_, before, after) => {
    const files = { 'old.c': after, 'new.c': source(bad('p'), bad('q')) };
    const pull = await world.open(files, { baseFiles: { 'old.c': before } });

    expect(levels(pull)).toEqual({ 'new.c:4': 'notice', 'new.c:5': 'failure' });
    expect(places(pull.reviewComments)).toEqual(['new.c:5']);
  });
});

describe('imported commits', () => {
  test('leave a neutral check that counts their findings, and no comment or fix', async () => {
    const files = { 'a.c': source(bad('p'), bad('q')), 'clean.c': source(good('p')) };
    const pull = await openMerge(files);

    expect(onlyCheck(pull)).toMatchObject({
      conclusion: 'neutral',
      actions: [],
      output: {
        title: '2 notices; 2 set aside as imported',
        summary: expect.stringContaining('2 findings set aside'),
      },
    });
    expect(pull.reviews).toEqual([]);
    expect(blamed()).toEqual([['a.c']]);
    expect(await world.command(pull, '/allocfix all')).toEqual([expect.stringContaining('nothing to fix')]);
    expect(pull.heads).toHaveLength(1);
  });

  test("are told from the merge's own lines and later commits, as by the command line and the merge queue", async () => {
    const pull = await openMerge(
      { 'a.c': source(bad('merged')) },
      { resolved: { 'a.c': source(bad('merged'), bad('resolved')) } },
    );
    const lines = ['merged', 'resolved', 'picked', 'own'].map(bad);
    await world.settle(pull.push({ 'a.c': source(...lines.slice(0, 3)) }, { message: PICK }));
    await world.settle(pull.push({ 'a.c': source(...lines) }));
    const expected = { 'a.c:4': 'notice', 'a.c:5': 'failure', 'a.c:6': 'notice', 'a.c:7': 'failure' };

    expect(levels(pull)).toEqual(expected);
    expect(places(pull.reviewComments)).toEqual(['a.c:5', 'a.c:7']);
    expect(levels(pull, await world.settle(pull.enqueue()))).toEqual(expected);
    expect((await checkWithPrCommand(pull)).findings).toEqual((await checkInClone(pull)).findings);

    await world.command(pull, '/allocfix');
    expect(await text(pull, 'a.c')).toBe(source(bad('merged'), good('resolved'), bad('picked'), good('own')));
  });

  test('are checked with `imported: check`', async () => {
    const pull = await openMerge(
      { 'a.c': source(bad('p')) },
      { baseFiles: { [CONFIG]: 'imported: check\n' } },
    );

    expect(levels(pull)).toEqual({ 'a.c:4': 'failure' });
    expect(blamed()).toEqual([]);
  });

  test('do not include a merge of the base branch, which takes no blame', async () => {
    const pull = await world.open({ 'a.c': source(bad('p')) });
    const files = { 'notes.txt': 'More\n' };
    await world.settle(pull.push(files, { merging: await pull.repository.push(files) }));

    expect(levels(pull)).toEqual({ 'a.c:4': 'failure' });
    expect(blamed()).toEqual([]);
  });

  test('cost one more request for each hundred, also past the 250 that a pull request lists', async () => {
    const files = Object.fromEntries(names(21).map((name) => [`${name}.c`, source(bad(name))]));
    const take = () =>
      world.github.requests.splice(0).filter(({ operation }) => !operation.startsWith('apps/')).length;
    await openMerge(files);
    expect(
      blamed()
        .map(({ length }) => length)
        .sort(),
    ).toEqual([1, 20]);
    const few = take();
    const pull = await openMerge(files, { count: 299 });

    expect(take()).toBe(few + 2);
    expect(onlyCheck(pull).output.title).toBe('21 notices; 21 set aside as imported');
  });

  test('are worth a second attempt, before any comment is made', async () => {
    world.github.faults.add({ on: /^repos\/compare/, fault: '502-before', times: 4 });
    const pull = await openMerge({ 'a.c': source(bad('p')) });

    expect(levels(pull)).toEqual({ 'a.c:4': 'notice' });
    expect(pull.reviews).toEqual([]);
  });

  test.each([
    ['the commits', { on: /^repos\/compare/ }],
    ['the blame', { on: isBlame }],
  ])('are checked as ever where GitHub does not give %s, and the check says so', async (_, target) => {
    world.github.faults.add({ ...target, fault: '502-before', times: Infinity });
    const pull = await openMerge({ 'a.c': source(bad('p')) });

    expect(places(pull.reviewComments)).toEqual(['a.c:4']);
    expect(onlyCheck(pull)).toMatchObject({
      conclusion: 'failure',
      output: { summary: expect.stringMatching(/could not be told whether the findings in 1 file .* 502/) },
    });
  });
});

test('a thread is resolved while its finding is a notice, and reopened after', async () => {
  const files = { 'a.c': source(bad('p')) };
  const pull = await world.open(files);
  await world.settle(pull.forcePush(files, { message: PICK }));
  expect(resolvers(pull)).toEqual(['Bot']);
  expect(onlyCheck(pull).output.summary).toContain('came in with an upstream commit');

  await world.settle(pull.forcePush(files));
  expect(resolvers(pull)).toEqual([undefined]);
});

describe('findings without a fix', () => {
  const copy = (name: string) => `\tstrcpy(${name}, text);`;
  const copies = (...to: string[]) => source(good('p'), ...to.map(copy));

  test('share a comment for each rule and file, whose thread is open until the last is gone', async () => {
    const pull = await world.open({ 'a.c': copies('a', 'b', 'c'), 'b.c': copies('a') });
    expect(places(pull.reviewComments)).toEqual(['a.c:5', 'b.c:5']);
    expect(pull.reviewComments[0].body).toMatch(/Also in this file:\n\n- lines? 6\b.*\b7: /s);
    expect(pull.reviewComments[1].body).not.toContain('Also');
    expect(onlyCheck(pull).annotations).toHaveLength(4);

    await world.settle(pull.push({ 'a.c': copies('c') }));
    expect(resolvers(pull)).toEqual([undefined, undefined]);
    await world.settle(pull.push({ 'a.c': copies() }));
    expect(resolvers(pull)).toEqual(['Bot', undefined]);
    await world.settle(pull.push({ 'a.c': copies('b') }));
    expect(resolvers(pull)).toEqual([undefined, undefined]);
  });

  test('that a later push adds get a comment of their own', async () => {
    const pull = await world.open({ 'a.c': copies('a', 'b') });
    await world.settle(pull.push({ 'a.c': copies('a', 'b', 'c', 'd') }));

    expect(places(pull.reviewComments)).toEqual(['a.c:5', 'a.c:7']);
  });

  test('keep their comment when their function is renamed', async () => {
    const pull = await world.open({ 'a.c': copies('a', 'b', 'c') });
    await world.settle(pull.push({ 'a.c': copies('a', 'b', 'c').replace('setup', 'prepare') }));

    expect(resolvers(pull)).toEqual([undefined]);
  });

  test('fit their comments, however many they are', async () => {
    const pull = await world.open({ 'a.c': copies(...names(600)) });
    await world.settle(pull.push({ 'notes.txt': 'More\n' }));

    expect(places(pull.reviewComments)).toEqual(['a.c:5', 'a.c:505']);
  });
});
