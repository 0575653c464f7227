import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Webhooks } from '../../stand-in/webhooks.js';
import { useStandIn } from './fixture.js';

const world = useStandIn();

test('answers a webhook while its job is still waiting for GitHub', async () => {
  const app = await world.start();
  const files = world.hold('pulls/list-files');
  const pull = await world.openPull();
  await files.reached;
  await world.github.webhooks.idle();
  expect(world.github.webhooks.deliveries[0].status).toBe(200);
  expect(await app.health()).toMatchObject({ status: 'ok', jobs: { running: 1 } });
  files.release();
  expect((await pull.finishedCheck()).conclusion).toBe('failure');
  expect(world.github.refusals).toEqual([]);
});

test('refuses a wrong signature and an oversized body', async () => {
  const app = await world.start();
  const [event] = await world.github.webhooks.capture(world.openPull);
  const otherSecret = new Webhooks('development', []);
  otherSecret.urls = [app.webhookUrl];
  expect((await otherSecret.deliver(event)).status).toBe(400);
  otherSecret.close();
  expect((await fetch(app.webhookUrl, { method: 'POST', body: Buffer.alloc(26 * 2 ** 20) })).status).toBe(
    413,
  );
  expect(await app.health()).toEqual({ status: 'ok', jobs: { waiting: 0, running: 0, setAside: 0 } });
  expect(app.output).not.toContain('Job queued');
});

test('counts webhooks and jobs, in metrics that are all documented', async () => {
  const app = await world.start();
  await app.caughtUp();
  (await world.openPull()).comment('Thanks');
  await app.idle();
  const metrics = await app.metrics();
  expect(metrics).toContain('allocfix_webhooks_total{event="pull_request",result="queued"} 1\n');
  expect(metrics).toContain('allocfix_webhooks_total{event="issue_comment",result="ignored"} 1\n');
  expect(metrics).toContain('allocfix_job_attempts_total{outcome="done"} 1\n');
  expect(metrics).toContain('allocfix_jobs{state="waiting"} 0\n');
  const page = readFileSync('docs/operating.md', 'utf8');
  expect(metrics.match(/(?<=# TYPE )allocfix\w+/g)!.filter((name) => !page.includes(name))).toEqual([]);
});

test('logs no credential, comment or source code, even at trace level and under faults', async () => {
  const { github } = world;
  const app = await world.start({ LOG_LEVEL: 'trace' });
  github.faults.add({ on: 'pulls/create-review', fault: '502-before' });
  github.faults.add({ on: 'graphql/createCommitOnBranch', fault: '429' });
  const pull = await world.openPull();
  await pull.finishedCheck();
  pull.comment('/allocfix\n\nAbout private_table');
  await app.idle();
  const otherSecret = new Webhooks('another secret', []);
  otherSecret.urls = [app.webhookUrl];
  await otherSecret.deliver(github.webhooks.deliveries.find(({ name }) => name === 'issue_comment')!);
  otherSecret.close();
  await app.kill('SIGTERM');

  expect(pull.heads).toHaveLength(2);
  expect(app.output).toContain('signature does not match');
  expect(app.output).not.toMatch(/private_table|kmalloc|ghs_|eyJ|sha256=|PRIVATE KEY/);
  expect(app.output).not.toContain(github.webhooks.secret);
  expect(app.logs).toHaveLength(app.output.trimEnd().split('\n').length);
  expect(app.logs).toContainEqual(
    expect.objectContaining({ msg: 'Job done', lane: expect.any(String), attempt: 1 }),
  );
});

test('drains running and waiting jobs on SIGTERM, and leaves later ones to the next start', async () => {
  const { github } = world;
  const app = await world.start({ ALLOCFIX_CONCURRENCY: '1', ALLOCFIX_DRAIN_SECONDS: '100' });
  const files = world.hold('pulls/list-files');
  const pulls = [await world.openPull(), await world.openPull()];
  await files.reached;
  await github.webhooks.idle();
  const exited = app.kill('SIGTERM');
  await github.waitFor(async () => (await app.health()).status === 'stopping');
  const late = await world.openPull();
  await github.webhooks.idle();
  expect(github.webhooks.deliveries.at(-1)!.status).toBe(500);
  files.release();

  expect(await exited).toBe(0);
  expect(pulls.map((pull) => pull.checkRuns()[0].conclusion)).toEqual(['failure', 'failure']);
  // An event that needs no job may still be answered in the last turn before the exit.
  expect(app.logs.map(({ msg }) => msg)).toContain('Stopped');
  await app.restart();
  expect((await late.finishedCheck()).conclusion).toBe('failure');
});

test('stops at the end of the drain, and finishes the job after the next start', async () => {
  const app = await world.start({ ALLOCFIX_DRAIN_SECONDS: '0' });
  const files = world.hold('pulls/list-files');
  const pull = await world.openPull();
  await files.reached;
  expect(await app.kill('SIGTERM')).toBe(0);
  expect(app.output).toContain('Unfinished jobs');
  await app.restart();
  await app.caughtUp();
  await app.idle();
  expect(pull.checkRuns().map(({ conclusion }) => conclusion)).toEqual(['failure']);
});
