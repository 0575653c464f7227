import { expect, it } from 'vitest';
import { PRODUCT, PRODUCT_FIXED, source } from '../../cli/run.js';
import { openPull } from './fixture.js';
import { READ_ONLY, runJob } from './runner.js';

const answers = ({ comments }: { comments: { body: string; user: { type: string } }[] }) =>
  comments.filter(({ user }) => user.type === 'Bot').map(({ body }) => body);

it('pushes the fixes, checks its own commit, and does neither twice', async () => {
  const { github, repository, pull, review, eventOf } = await openPull();
  await review();
  const event = await eventOf(() => pull.comment('/allocfix', 'maintainer'));
  const job = await runJob(repository, event);

  expect(job).toMatchObject({ status: 0, commands: [] });
  expect(job.outputs).toEqual({ verdict: 'passed', head: pull.head, commit: pull.head });
  expect(String(await pull.read('a.c'))).toBe(source(PRODUCT_FIXED));
  expect(pull.shownCheck()).toMatchObject({ conclusion: 'success' });
  expect(pull.threads[0].resolvedBy).toBeTruthy();

  expect((await runJob(repository, event)).status).toBe(0);
  expect([pull.heads.length, pull.checkRuns(pull.head).length]).toEqual([2, 1]);
  expect(answers(pull)).toEqual([expect.stringContaining(`Pushed ${pull.head}`)]);
  expect(github.refusals).toEqual([]);
});

it('fails if its commit goes unchecked, and checks it when it is run again', async () => {
  const { github, repository, pull, eventOf } = await openPull();
  const event = await eventOf(() => pull.comment('/allocfix', 'maintainer'));
  github.faults.add({ on: 'checks/create', fault: '429', retryAfterSeconds: 1800 });
  expect((await runJob(repository, event)).status).toBe(2);
  expect(pull.checkRuns(pull.head)).toEqual([]);

  expect((await runJob(repository, event)).status).toBe(0);
  expect(pull.shownCheck()).toMatchObject({ conclusion: 'success' });
  expect(pull.heads).toHaveLength(2);
});

it("fixes a thread's finding alone, and leaves the verdict on the rest to the check", async () => {
  const { pull, review, after } = await openPull({
    files: { 'a.c': source(PRODUCT), 'b.c': source(PRODUCT) },
  });
  await review();
  const job = await after(() => pull.reply(pull.threads[0], '/allocfix', 'contributor'));
  expect(job).toMatchObject({
    status: 0,
    commands: [],
    outputs: { verdict: 'failed', commit: pull.heads[1] },
  });
  expect(pull.shownCheck()).toMatchObject({ conclusion: 'failure', annotations: [{ path: 'b.c' }] });
});

it('pushes for nobody who could not have pushed', async () => {
  const { repository, pull, after } = await openPull();
  repository.collaborators.delete('contributor');
  expect((await after(() => pull.comment('/allocfix', 'stranger'))).status).toBe(0);
  expect((await after(() => pull.comment('/allocfix', 'contributor'))).status).toBe(0);
  expect(answers(pull)).toEqual([
    expect.stringContaining("only the pull request's author and people with write access"),
    expect.stringMatching(/takes write access.*```diff/s),
  ]);
  expect(pull.heads).toHaveLength(1);
});

it('answers with a patch where the workflow may not write contents', async () => {
  const { pull, after } = await openPull();
  const permissions = { contents: 'read', 'pull-requests': 'write', checks: 'write' };
  const job = await after(() => pull.comment('/allocfix', 'maintainer'), { permissions });
  expect(job).toMatchObject({ status: 0, outputs: { commit: '' } });
  expect(answers(pull)).toEqual([expect.stringContaining(`+${PRODUCT_FIXED}`)]);
});

it("pushes to a fork from the conversation, and from a thread puts its answer in the job's summary", async () => {
  const { pull, review, after } = await openPull({ fork: true });
  await review();
  const reply = () => pull.reply(pull.threads[0], '/allocfix', 'contributor');
  const job = await after(reply, { permissions: READ_ONLY });
  expect(job.status).toBe(2);
  expect(job.commands[0]).toContain('comment in the conversation instead');
  expect(job.summary).toContain(`+${PRODUCT_FIXED}`);

  expect((await after(() => pull.comment('/allocfix', 'contributor'))).status).toBe(0);
  expect(String(await pull.read('a.c'))).toBe(source(PRODUCT_FIXED));
  expect(pull.shownCheck()).toMatchObject({ conclusion: 'success' });
});

it('asks GitHub nothing for a comment that is no command', async () => {
  const { github, pull, after } = await openPull();
  const statusAfter = async (body: string, by = 'maintainer', inputs = {}) =>
    (await after(() => pull.comment(body, by), { with: inputs })).status;
  expect(await statusAfter('Looks good')).toBeUndefined();
  expect(await statusAfter('> /allocfix')).toBe(0);
  expect(await statusAfter('/allocfix', 'other[bot]')).toBe(0);
  expect(await statusAfter('/allocfix', 'maintainer', { commands: 'false' })).toBe(0);
  expect(github.requests).toEqual([]);
});

it("keeps a command's words as text", async () => {
  const { pull, after } = await openPull();
  const job = await after(() =>
    pull.comment('/allocfix ##[group]$(touch${IFS}ran)\n::warning::a', 'maintainer'),
  );
  expect(job).toMatchObject({ status: 0, commands: [] });
  expect(answers(pull)).toEqual([expect.stringContaining('is neither `all`, `help` nor a rule')]);
  expect(() => job.temp.read('ran')).toThrow('ENOENT');
});
