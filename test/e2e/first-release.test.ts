import { readFileSync } from 'node:fs';
import { Redis } from 'ioredis';
import { expect, onTestFinished, test } from 'vitest';
import { payloadSchema } from '../../src/bot/payload.js';
import { RedisQueue } from '../../src/bot/queue/redis-queue.js';
import { emptied, Recorder } from '../bot/queue/harness.js';
import { RedisServer, SKIP_REDIS } from '../support/redis-server.js';
import { CONFIG, onlyCheck, text, useWorld } from './world.js';

// What the app of commit 47bdfbd left in the stand-in and in Redis, for one pull request. Never record it again.
const stored = JSON.parse(readFileSync(new URL('first-release.json', import.meta.url), 'utf8'));

const world = useWorld();

/** The pull request as that release left it, of which today's app has heard nothing yet. */
async function restore() {
  const { github } = world;
  const { bot, app } = github.accounts;
  const repository = await github.createRepository({
    files: { README: 'A tree\n', [CONFIG]: stored.config },
  });
  await github.webhooks.capture(async () => {
    const pull = await repository.openPull({ files: stored.files });
    await pull.discussion.addReview(
      { user: bot },
      { event: 'COMMENT', body: 'Findings', comments: stored.comments },
    );
    const { external_id, conclusion, output, annotations } = stored.pullRun;
    const { title, summary } = output;
    const run = { name: 'allocfix', head_sha: pull.head, external_id, conclusion };
    await repository.checks.create(app, { ...run, output: { title, summary, annotations } });
  });
  return repository.pulls[0];
}

test('its configuration gives the same verdict, and its comments are not made again', async () => {
  const pull = await restore();
  await world.settle(pull.push({ 'notes.txt': 'More\n' }));
  const verdict = ({ path, start_line, title, annotation_level }: any) => [
    path,
    start_line,
    title,
    annotation_level,
  ];

  expect(onlyCheck(pull).annotations.map(verdict)).toEqual(stored.pullRun.annotations.map(verdict));
  expect(onlyCheck(pull).output.summary).toContain('Linux 6.1, as configured');
  expect(pull.threads.map(({ resolvedBy }) => resolvedBy)).toEqual(stored.comments.map(() => undefined));
});

test('its threads take commands and are resolved, each by its own finding', async () => {
  const pull = await restore();
  await world.settle(pull.reply(pull.threads[0], '/allocfix'));
  expect((await pull.commits()).at(-1)!.message).toContain('Signed-off-by:');
  await world.settle(pull.push({ 'a.c': (await text(pull, 'a.c')).replace(/\tstrcpy\(first.*\n/, '') }));

  expect(pull.threads.map(({ resolvedBy }) => resolvedBy?.type)).toEqual([
    'Bot',
    'Bot',
    undefined,
    undefined,
  ]);
});

test('its answers and refusals are not given again', async () => {
  const pull = await restore();
  const { webhooks, accounts } = world.github;
  const events = await webhooks.capture(() => {
    const { id } = pull.comment('/allocfix help');
    pull.comment(stored.answer.replace(/\d+(?= -->$)/, id), accounts.bot.login);
    pull.comment(stored.refusal, accounts.bot.login);
    pull.comment('/allocfix', 'stranger');
  });
  for (const event of events) await world.settle(webhooks.deliver(event));

  expect(pull.comments).toHaveLength(4);
  expect(await world.command(pull, '/allocfix help')).toHaveLength(1);
});

test("its check runs can be run again, a merge group's too, and their button still fixes", async () => {
  const pull = await restore();
  const { checks } = pull.repository;
  const [run] = pull.checkRuns();
  await world.settle(checks.rerun(run));
  expect(pull.shownCheck()!.output.summary).toContain(`main:${CONFIG}`);

  let group = '';
  await world.github.webhooks.capture(async () => (group = await pull.enqueue()));
  const external_id = stored.mergeRunId.replace(/[\da-f]{40}/, pull.baseSha);
  await world.settle(
    checks.rerun(
      await checks.create(run.app, { name: 'allocfix', head_sha: group, external_id, conclusion: 'success' }),
    ),
  );
  expect(onlyCheck(pull, group).conclusion).toBe('failure');

  await world.settle(checks.clickButton(pull.shownCheck()!));
  expect(await text(pull, 'a.c')).toContain('kmalloc_array(');
});

test.skipIf(SKIP_REDIS)(
  'the jobs that it left in Redis run whole and in order (needs redis-server)',
  async () => {
    const server = await RedisServer.start();
    const redis = new Redis(server.url);
    const seen = new Recorder();
    // Their times are set back, so that they are due whatever this machine's clock says.
    for (const [command, ...words] of stored.redis as string[][])
      await redis.call(command, ...words.map((word) => word.replace(/^17(?=\d{14}$)/, '10')));
    const queue = await RedisQueue.connect({
      ...seen.options({ concurrency: 1 }),
      url: server.url,
      prefix: 'allocfix',
      leaseMs: 60_000,
    });
    onTestFinished(async () => {
      await queue.close(0);
      redis.disconnect();
      await server.stop();
    });
    queue.work(seen.runner());
    await emptied(queue);

    expect(seen.errors).toEqual([]);
    expect(seen.started.map((payload) => payloadSchema.parse(payload))).toEqual(seen.started);
    expect(seen.started.filter((payload: any) => payload.kind === 'merge-group')).toHaveLength(1);
    expect(seen.started.filter((payload: any) => payload.number === 1)).toMatchObject([
      { kind: 'review', isRecheck: false },
      { kind: 'command', words: ['all', 'strcpy'], source: { type: 'comment' } },
      { kind: 'command', source: { type: 'thread' } },
      { kind: 'command', source: { type: 'button' } },
    ]);
  },
);
