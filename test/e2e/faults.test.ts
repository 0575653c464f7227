import { describe, expect, test } from 'vitest';
import type { LoggedRequest } from '../stand-in/http.js';
import type { PullRequest } from '../stand-in/index.js';
import { applyPatch, bad, good, names, onlyCheck, places, source, text, useWorld } from './world.js';

const world = useWorld();

const ONE = { 'a.c': source(bad('p')) };
const MANY = { 'a.c': source(...names(120).map(bad)) };
const CLEAN = { 'a.c': source('\tstep();') };
const COMMIT = 'graphql/createCommitOnBranch';
const answers = (pull: PullRequest) =>
  pull.comments.filter(({ user }) => user.type === 'Bot').map(({ body }) => body);
const isQuery = (name: string) => (request: LoggedRequest) =>
  request.body?.query?.startsWith(`query ${name}(`);

describe('a write whose outcome is unknown', () => {
  test.each(['502-before', '502-after', 'drop-after'] as const)(
    '%s doubles nothing of a review',
    async (fault) => {
      for (const on of ['pulls/create-review', 'checks/create', 'checks/update'])
        world.github.faults.add({ on, fault });
      const pull = await world.open(MANY);

      expect(pull.reviews).toHaveLength(1);
      expect(pull.reviewComments).toHaveLength(25);
      expect(places(onlyCheck(pull).annotations)).toEqual(names(120).map((_, n) => `a.c:${n + 4}`));
    },
  );

  test.each(['502-before', '502-after', 'drop-after'] as const)(
    '%s gives a command one commit and one answer',
    async (fault) => {
      const pull = await world.open(ONE);
      for (const on of [COMMIT, 'issues/create-comment']) world.github.faults.add({ on, fault });

      expect(await world.command(pull, '/allocfix')).toEqual([expect.stringContaining('Pushed')]);
      expect(pull.commitIds).toHaveLength(2);
    },
  );
});

test('a pull request that GitHub does not find at first is still checked', async () => {
  world.github.faults.add({ on: 'pulls/list-files', fault: { status: 404, body: { message: 'Not Found' } } });

  expect(onlyCheck(await world.open(ONE)).output.title).toBe('1 error');
});

describe('a fault that lasts', () => {
  test('in fetching a blob fails the check, says why, and a re-run mends it', async () => {
    world.github.faults.add({ on: 'git/get-blob', fault: '500', times: Infinity });
    const repository = await world.github.createRepository({ files: { README: 'A tree\n' } });
    const pull = await repository.openPull({
      files: { 'a.c': Buffer.from(source('\t/* \xe9 */'), 'latin1') },
    });
    expect(await pull.finishedCheck()).toMatchObject({
      conclusion: 'failure',
      output: { summary: expect.stringMatching(/GitHub answered 500[^]*try again/) },
    });

    await world.settle(world.github.faults.clear());
    expect(onlyCheck(pull).conclusion).toBe('success');
  });

  test('in fetching what the engine asks for is no pass either', async () => {
    const fault = { status: 200, body: { errors: [{ type: 'FORBIDDEN', message: 'Not for you' }] } };
    world.github.faults.add({ on: isQuery('Objects'), fault });
    const pull = await world.open(CLEAN);

    expect(onlyCheck(pull)).toMatchObject({
      conclusion: 'failure',
      output: { summary: expect.stringContaining('Not for you') },
    });
  });

  test('in posting the review still leaves the findings in the check', async () => {
    world.github.faults.add({
      on: 'pulls/create-review',
      fault: { status: 403, body: { message: 'Locked' } },
    });
    const pull = await world.open(ONE);

    expect(onlyCheck(pull).output.summary).toMatch(/could not be brought up to date.*Locked[^]*`a\.c:4`/);
    expect(onlyCheck(pull).annotations).toHaveLength(1);
  });

  test('in one comment does not cost the others', async () => {
    const fault = {
      status: 422,
      body: { message: 'Unprocessable Entity', errors: ['Line could not be resolved'] },
    };
    const on = ({ body }: LoggedRequest) => body?.comments?.some(({ line }: any) => line === 5);
    world.github.faults.add({ on, fault, times: Infinity });
    const pull = await world.open({ 'a.c': source(...names(4).map(bad)) });

    expect(places(pull.reviewComments)).toEqual(['a.c:4', 'a.c:6', 'a.c:7']);
    expect(onlyCheck(pull).output.summary).toMatch(/without a review comment.*\n\n- `a\.c:5`[^\n]*$/);
  });

  test('in the commit ends in a patch', async () => {
    const pull = await world.open(ONE);
    world.github.faults.add({ on: COMMIT, fault: '502-before', times: Infinity });
    const [reply, ...others] = await world.command(pull, '/allocfix');

    expect(others).toEqual([]);
    expect(reply).toContain('not pushed. GitHub answered 502');
    expect(String(await applyPatch(pull, reply, 'a.c'))).toBe(source(good('p')));
  });
});

describe('a push during a command', () => {
  test.each([
    ['100644', COMMIT],
    ['100755', 'graphql/updateRefs'],
  ])('is kept, and the fixes are made afresh (mode %s)', async (mode, on) => {
    const pull = await world.open({ 'a.c': { content: ONE['a.c'], mode } });
    world.github.faults.add({ on, before: () => pull.push({ 'a.c': source(bad('p'), bad('q')) }) });

    expect(await world.command(pull, '/allocfix')).toEqual([expect.stringContaining('with 2 fixes')]);
    expect(await text(pull, 'a.c')).toBe(source(good('p'), good('q')));
    expect(pull.commitIds).toHaveLength(3);
    expect(world.takeRefusals()).toHaveLength(1);
  });

  test('that rewinds the branch is not undone', async () => {
    const pull = await world.open(CLEAN);
    await world.settle(pull.push({ 'x.c': { content: ONE['a.c'], mode: '100755' } }));
    world.github.faults.add({ on: 'graphql/updateRefs', before: () => pull.forcePush(pull.heads[0]) });

    expect(await world.command(pull, '/allocfix')).toEqual([expect.stringContaining('nothing to fix')]);
    expect(pull.head).toBe(pull.heads[0]);
    expect(world.takeRefusals()).toHaveLength(1);
  });

  test('every time ends in an explanation', async () => {
    const pull = await world.open(ONE);
    let pushes = 0;
    world.github.faults.add({
      on: COMMIT,
      times: Infinity,
      before: () => pull.push({ 'n.txt': `${pushes++}\n` }),
    });

    expect(await world.command(pull, '/allocfix')).toEqual([
      expect.stringMatching(/kept moving[^]*git apply/),
    ]);
    expect(world.takeRefusals()).toHaveLength(pushes);
  });
});

describe('SIGKILL', () => {
  test.each(['pulls/create-review', 'checks/create', 'checks/update'])(
    'after %s doubles and loses nothing',
    async (operation) => {
      const pull = await world.open(CLEAN);
      await world.killAfter(operation, () => pull.push(MANY));

      expect(pull.reviews).toHaveLength(1);
      expect(onlyCheck(pull).annotations).toHaveLength(120);
    },
  );

  test.each([COMMIT, 'issues/create-comment'])(
    'after %s leaves one commit and one answer',
    async (operation) => {
      const pull = await world.open(ONE);
      await world.killAfter(operation, () => pull.comment('/allocfix'));

      expect(pull.commitIds).toHaveLength(2);
      expect(answers(pull)).toEqual([expect.stringContaining(`Pushed ${pull.head}`)]);
    },
  );
});

test('a command that is delivered again later does not fix what has come since', async () => {
  const pull = await world.open(ONE);
  const [event] = await world.github.webhooks.capture(() => pull.comment('/allocfix'));
  await world.settle(world.github.webhooks.deliver(event));
  await world.settle(pull.forcePush({ 'a.c': source(bad('q')) }));
  await world.settle(world.github.webhooks.deliver(event, true));

  expect(await text(pull, 'a.c')).toBe(source(bad('q')));
  expect(answers(pull)).toHaveLength(1);
});

test('a check whose job dies between its annotations has ended, however far the branch moves on', async () => {
  const { github, app } = world;
  const pull = await world.open(CLEAN);
  github.faults.add({ on: 'checks/create', after: () => app.kill() });
  const head = await pull.push(MANY);
  await app.exited;
  await github.webhooks.capture(() => pull.push(ONE));
  await app.restart();
  await world.settle(pull.push(CLEAN));

  expect(onlyCheck(pull, head)).toMatchObject({ conclusion: 'failure', output: { title: '120 errors' } });
  expect(onlyCheck(pull).conclusion).toBe('success');
});

test('a commit that a force-push drops before its command is answered is not pushed again', async () => {
  const pull = await world.open(ONE);
  const before = () => pull.forcePush({ 'a.c': source(bad('q')) });
  world.github.faults.add({ on: 'issues/create-comment', fault: '429', before });
  const replies = await world.command(pull, '/allocfix');

  expect(replies).toEqual([expect.stringMatching(`^Pushed ${pull.heads[1]}.*force-push`)]);
  expect(await text(pull, 'a.c')).toBe(source(bad('q')));
});

test('a rate limit stops every job of the installation for as long as GitHub says, and no other', async () => {
  const { github } = world;
  const elsewhere = await github.createRepository({ owner: 'elsewhere', files: { README: 'A tree\n' } });
  const repository = await github.createRepository({ files: { README: 'A tree\n' } });
  let limitedAt = 0;
  github.faults.add({
    on: 'pulls/create-review',
    fault: '429',
    retryAfterSeconds: 3,
    after: () => (limitedAt = Date.now()),
  });
  const pull = await repository.openPull({ files: { 'a.c': source(...names(200).map(bad)) } });
  await github.waitFor(async () => limitedAt > 0 && (await world.app.health()).jobs.running === 0);
  const others = [await repository.openPull({ files: ONE }), await elsewhere.openPull({ files: ONE })];
  await world.settle();

  const since = github.requests.slice(github.requests.findIndex(({ fault }) => fault) + 1);
  const limited = since.filter(({ installationId }) => installationId === repository.installation!.id);
  expect(limited[0].receivedAt).toBeGreaterThanOrEqual(limitedAt + 3000);
  expect(pull.reviews).toHaveLength(1);
  expect(pull.reviewComments).toHaveLength(25);
  expect(onlyCheck(pull).annotations).toHaveLength(200);
  expect(onlyCheck(pull).output.summary).toContain('`a.c:29`');
  expect(others.map((other) => onlyCheck(other).output.title)).toEqual(['1 error', '1 error']);
});

test('the webhook is answered while the list of files is still held up', async () => {
  const { github } = world;
  let release = () => {};
  const held = new Promise<void>((resolve) => (release = resolve));
  github.faults.add({ on: 'pulls/list-files', before: () => held });
  const repository = await github.createRepository({ files: { README: 'A tree\n' } });
  const pull = await repository.openPull({ files: ONE });
  await github.webhooks.idle();
  await github.waitFor(() => github.requestsTo('pulls/list-files').length > 0);
  expect(github.webhooks.deliveries.at(-1)).toMatchObject({ name: 'pull_request', status: 200 });

  await world.settle(release());
  expect(pull.reviews).toHaveLength(1);
});
