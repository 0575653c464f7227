import { describe, expect, it } from 'vitest';
import { Scratch } from '../../check/scratch.js';
import { PRODUCT, PRODUCT_FIXED, source } from '../../cli/run.js';
import { openPull } from './fixture.js';
import { READ_ONLY, runJob } from './runner.js';

const CLEAN = { 'a.c': source(PRODUCT_FIXED) };

describe('with a token that can write', () => {
  it('reviews once, and resolves the thread when a push mends it', async () => {
    const { github, pull, review, after } = await openPull();
    const job = await review();
    expect(job).toMatchObject({ status: 1, commands: [], outputs: { verdict: 'failed', head: pull.head } });
    expect(job.log).toContain('a.c:4');
    expect(job.log + job.summary).not.toContain(job.token);
    expect(job.summary).toContain('## allocfix: 1 error');
    expect(pull.reviews[0].body).toContain('Comment `/allocfix`');
    expect(pull.shownCheck()).toMatchObject({
      conclusion: 'failure',
      actions: [],
      annotations: [{ path: 'a.c' }],
    });

    // An edit of the title must not turn the job green.
    expect((await after(() => pull.emit('edited', pull.author))).status).toBe(1);
    expect(pull.reviewComments.map(({ body }) => body)).toEqual([expect.stringContaining(PRODUCT_FIXED)]);
    expect(pull.checkRuns(pull.head)).toHaveLength(1);

    expect(await after(() => pull.push(CLEAN))).toMatchObject({ status: 0, outputs: { verdict: 'passed' } });
    expect(pull.threads[0].resolvedBy).toMatchObject({ login: 'github-actions[bot]' });
    expect(pull.shownCheck()).toMatchObject({ conclusion: 'success' });
    expect(github.refusals).toEqual([]);
  });

  it("reviews a fork on pull_request_target, by the default branch's configuration", async () => {
    const files = { 'a.c': source(PRODUCT), '.github/allocfix.yml': 'failOn: never\n' };
    const { repository, pull, opened } = await openPull({ files, fork: true });
    const event = { ...opened, name: 'pull_request_target' };
    expect((await runJob(repository, event, { with: { commands: 'false' } })).status).toBe(1);
    expect(pull.reviewComments).toHaveLength(1);
    expect(pull.reviews[0].body + pull.shownCheck()!.output.summary).not.toContain('`/allocfix');
  });

  it('checks a merge group, and passes over a closed pull request', async () => {
    const { repository, pull, after } = await openPull();
    const queued = await after(() => pull.enqueue());
    expect(queued.status).toBe(1);
    expect(await repository.checks.finished(String(queued.outputs.head))).toMatchObject({
      conclusion: 'failure',
    });

    expect(await after(() => pull.close())).toMatchObject({ status: 0, outputs: { verdict: '' } });
    expect(pull.reviews).toEqual([]);
  });

  it('gives another pull request with the same head its result back', async () => {
    const { repository, pull, after } = await openPull();
    await repository.setBranch('next', pull.head);
    await after(() => pull.push({ 'b.c': source() }));
    const second = await after(() => repository.openPull({ branch: pull.branch, base: 'next' }));
    expect([second.status, pull.shownCheck()!.conclusion]).toEqual([0, 'failure']);

    expect((await after(() => pull.close())).status).toBe(0);
    expect(pull.shownCheck()).toMatchObject({ conclusion: 'success' });
  });
});

describe("with a fork's read-only token", () => {
  it('annotates, sums up with a patch that applies, and fails by the verdict', async () => {
    const { pull, review, after } = await openPull({ fork: true });
    const job = await review({ permissions: READ_ONLY });
    expect(job).toMatchObject({ status: 1, outputs: { verdict: 'failed' } });
    expect(job.commands).toEqual([
      expect.stringMatching(/^::notice title=allocfix::The token may not make a check run/),
      expect.stringMatching(/^::error file=a\.c,line=4,.*alloc-multiply/),
    ]);
    expect(job.summary).toContain('- `a.c:4` `alloc-multiply`');
    const patch = /```diff\n(.*?)```/s.exec(job.summary)![1];
    const clone = Scratch.repository({ 'a.c': source(PRODUCT) }).write({ patch });
    clone.git('apply', 'patch');
    expect(String(clone.read('a.c'))).toBe(CLEAN['a.c']);
    expect([pull.reviews, pull.checkRuns(pull.head)]).toEqual([[], []]);

    expect((await after(() => pull.push(CLEAN), { permissions: READ_ONLY })).status).toBe(0);
  });

  it('names a mistake in the configuration, not the refusal of its check', async () => {
    const { review } = await openPull({ fork: true }, { '.github/allocfix.yml': 'failOn: sometimes\n' });
    const job = await review({ permissions: READ_ONLY });
    expect(job).toMatchObject({ status: 2, commands: [expect.stringMatching(/^::error .*failOn/)] });
    expect(job.summary).toContain('failOn');
  });

  it('does not pass a change that it could not check in full', async () => {
    const files = { ...CLEAN, '.github/allocfix.yml': 'failOn: sometimes\n' };
    const { review } = await openPull({ files, fork: true });
    const job = await review({ permissions: READ_ONLY });
    expect(job).toMatchObject({ status: 2, outputs: { verdict: 'incomplete' } });
  });

  it("keeps the author's text as text", async () => {
    const path = '::warning::a,b\n::notice::$(touch ran)##[group]<img>.c';
    const files = { [path]: source(`${PRODUCT.trimEnd()} /* ##[group] */\n`) };
    const title = '"; touch "$GITHUB_WORKSPACE/ran" #';
    const { review } = await openPull({ files, title, branch: '$(touch${IFS}ran)', fork: true });
    const job = await review({ permissions: READ_ONLY });
    expect(job.commands).toEqual([
      expect.stringMatching(/^::notice title=allocfix::/),
      expect.stringMatching(/^::error file=%3A%3Awarning%3A%3Aa%2Cb%0A%3A%3Anotice[^,:]*,line=4,/),
    ]);
    expect(job.log).not.toContain('##[');
    expect(job.summary.replace(/```.*?```|`.*?`/gs, '')).not.toContain('<img>');
    for (const folder of [job.workspace, job.temp]) expect(() => folder.read('ran')).toThrow('ENOENT');
  });
});

describe('when GitHub is in trouble', () => {
  it('gets past an outage and a rate limit, and posts once', async () => {
    const { github, pull, review } = await openPull();
    github.faults.add({ on: 'pulls/list-files', fault: '500', times: 4 });
    github.faults.add({ on: 'checks/create', fault: '429', retryAfterSeconds: 1 });
    github.faults.add({ on: 'pulls/create-review', fault: '502-after' });
    expect(await review()).toMatchObject({ status: 1, commands: [] });
    expect([pull.reviewComments.length, pull.checkRuns(pull.head).length]).toEqual([1, 1]);
  });

  it('fails, and does not wait, for a long pause', async () => {
    const { github, review } = await openPull({ files: CLEAN });
    github.faults.add({ on: 'checks/create', fault: '429', retryAfterSeconds: 1800 });
    expect(await review()).toMatchObject({
      status: 2,
      commands: [expect.stringContaining('again in 30 min')],
    });
  });

  it('checks the new head when a push comes in between', async () => {
    const { github, pull, review } = await openPull({ files: CLEAN });
    github.faults.add({ on: 'pulls/list-files', after: () => pull.push({ 'a.c': source(PRODUCT) }) });
    const job = await review();
    expect(job).toMatchObject({ status: 1, outputs: { head: pull.heads[1] } });
  });

  it('does not pass a push by the commit before it', async () => {
    const { repository, pull, opened } = await openPull({ files: CLEAN, fork: true });
    const pull_request = { ...opened.payload.pull_request, head: { sha: 'f'.repeat(40) } };
    const payload = { ...opened.payload, action: 'synchronize', before: pull.head, pull_request };
    const job = await runJob(repository, { name: 'pull_request', payload }, { permissions: READ_ONLY });
    expect(job).toMatchObject({ status: 2, outputs: { verdict: '' } });
    expect(job.commands[0]).toContain('from before the push');
  });
});

it.each([
  ['push', {}, 'the event "push" has no change to check'],
  ['pull_request', { eventFile: '{' }, "the event's file cannot be read"],
  ['pull_request', { eventFile: '{"repository":{}}' }, "the event's file is not that of pull_request"],
  ['pull_request', { with: { commands: 'yes' } }, 'the input "commands" is "yes"'],
  ['pull_request', { with: { token: 'expired' } }, 'The token was not accepted'],
  ['pull_request', { permissions: { contents: 'read' } }, 'among its permissions'],
])('fails with the cause: %s %j', async (name, options, cause) => {
  const { repository, opened } = await openPull({ files: CLEAN });
  const job = await runJob(repository, { ...opened, name }, options);
  expect(job.status).toBe(2);
  expect(job.commands[0]).toContain(cause);
});
