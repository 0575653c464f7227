import { expect, test } from 'vitest';
import type { PullRequest } from '../stand-in/index.js';
import { SKIP_REDIS } from '../support/redis-server.js';
import { appCommits } from './audit.js';
import { FaultRun } from './fault-run.js';

const PULLS = 12;
const TIMEOUT_MS = 300_000;

async function expectSound(run: FaultRun) {
  expect(await run.problems()).toEqual([]);
  for (const [name, count] of Object.entries(await run.counts())) expect(count, name).toBeGreaterThan(0);
}

test(
  'the in-process queue loses and doubles nothing, and the audit would have seen it',
  () =>
    FaultRun.play({ queue: 'in-process', pulls: PULLS, seed: 1 }, async (run) => {
      await expectSound(run);
      await expectAuditToSeeDamage(run);
    }),
  TIMEOUT_MS,
);

test.skipIf(SKIP_REDIS)(
  'two workers, one of them killed, lose and double nothing (needs redis-server)',
  () => FaultRun.play({ queue: 'redis', pulls: PULLS, seed: 2 }, expectSound),
  TIMEOUT_MS,
);

/** Spoils the outcome in one way after another. */
async function expectAuditToSeeDamage(run: FaultRun) {
  const { github } = run;
  github.webhooks.urls = [];
  const pulls = run.stories.map(({ pull }) => pull);
  const pull = run.stories.find(
    ({ twin, appThreads }) => !twin && appThreads.some(({ resolvedBy }) => !resolvedBy),
  )!.pull;
  const [check] = pull.checkRuns();
  const thread = pull.threads.find(
    ({ resolvedBy, comments }) => !resolvedBy && comments[0].user.type === 'Bot',
  )!;
  const isAnswer = ({ body }: { body: string }) => body.includes('allocfix:v1 answer');
  const { comments } = pulls.find((each) => each.comments.some(isAnswer))!;
  const commits = await Promise.all(pulls.map(appCommits));
  const fixed: PullRequest = pulls[commits.findIndex(({ length }) => length > 0)];
  const [commit] = commits.flat();

  const damages: [string, () => unknown][] = [
    ['a doubled annotation', () => check.annotations.push(check.annotations[0])],
    ['a missing annotation', () => check.annotations.splice(0)],
    ['the conclusion success', () => (check.conclusion = 'success')],
    ['an unfinished check', () => (check.status = 'in_progress')],
    ['2 checks', () => pull.repository.checks.runs.push(check)],
    ['0 checks', () => pull.repository.checks.runs.splice(0)],
    ['a resolved thread', () => (thread.resolvedBy = github.accounts.bot)],
    ['a second comment', () => pull.threads.push(thread)],
    ['no comment on', () => pull.threads.splice(0)],
    ['2 answers', () => comments.push({ ...comments.find(isAnswer)! })],
    ['0 answers', () => comments.splice(0)],
    [
      '2 commits',
      () => fixed.heads.push(fixed.repository.git.writeCommit({ ...commit, parents: [commit.oid] })),
    ],
    ['refused:', () => (github.requests[0].refusal = 'Line could not be resolved')],
  ];
  for (const [problem, damage] of damages) {
    damage();
    expect(await run.problems()).toContainEqual(expect.stringContaining(problem));
  }
}
