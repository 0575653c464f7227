import { execFile } from 'node:child_process';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { type Files, type PullRequest, StandIn, suggestionOf } from '../stand-in/index.js';
import { bad, CONFIG, good, onlyCheck, places, source } from './world.js';

let github: StandIn;
beforeAll(async () => void (github = await StandIn.start()));
afterEach(() => void (github.requests.length = 0));
afterAll(() => github.stop());

const ONE = { 'a.c': source(bad('p')) };

async function open(files: Files = ONE, baseFiles: Files = {}) {
  const repository = await github.createRepository({
    files: { README: 'A tree\n', ...baseFiles },
    isInstalled: false,
  });
  return repository.openPull({ files });
}

function run(target: PullRequest | string, flags: string[], variables: Record<string, string>) {
  const reference = typeof target === 'string' ? target : `${target.repository.fullName}#${target.number}`;
  const env = { GITHUB_API_URL: github.url, NO_SMEE_SETUP: 'true', ...variables };
  return new Promise<{ status: unknown; stdout: string; stderr: string }>((resolve) => {
    execFile(
      process.execPath,
      ['dist/allocfix.js', 'pr', reference, ...flags],
      { env },
      (error, stdout, stderr) => resolve({ status: error?.code ?? 0, stdout, stderr }),
    );
  });
}

const personal = () => ({ GITHUB_TOKEN: github.accounts.userToken('maintainer') });

describe('without --post', () => {
  test('it prints the findings and writes nothing', async () => {
    const pull = await open();
    const { status, stdout } = await run(pull, ['--format', 'json'], personal());

    expect(status).toBe(1);
    expect(JSON.parse(stdout).findings).toMatchObject([
      { path: 'a.c', line: 4, fix: { edits: [{ lines: [good('p')] }] } },
    ]);
    expect(new Set(github.requests.map(({ operation }) => operation))).toEqual(
      new Set(['graphql', 'pulls/list-files', 'repos/compare-commits']),
    );
  });

  test("it takes a pull request's address and GHE_HOST, and waits out a short rate limit", async () => {
    const pull = await open({ 'a.c': source(good('p')) });
    github.faults.add({ fault: '429' });
    const enterprise = { GITHUB_API_URL: '', GHE_HOST: github.env.GHE_HOST, GHE_PROTOCOL: 'http' };

    expect(await run(pull.htmlUrl, [], { ...personal(), ...enterprise })).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('Waiting 1 s'),
    });
  });
});

describe('with --post', () => {
  test('an Actions token gives one review and one check, however often it runs', async () => {
    const pull = await open();
    const env = { GITHUB_TOKEN: github.accounts.actionsToken(pull.repository) };
    for (let n = 0; n < 2; n++)
      expect(await run(pull, ['--post'], env)).toMatchObject({ status: 1, stderr: '' });

    expect(pull.reviewComments.map(({ body }) => suggestionOf(body))).toEqual([[good('p')]]);
    expect(onlyCheck(pull)).toMatchObject({
      conclusion: 'failure',
      annotations: [{ path: 'a.c' }],
      actions: [],
    });
    expect(pull.reviews[0].body + onlyCheck(pull).output.summary).not.toMatch(/`\/allocfix/);
    expect(github.refusals).toEqual([]);

    await pull.push({ 'a.c': source(good('p')) });
    expect(await run(pull, ['--post'], env)).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('could not be resolved'),
    });
    expect(onlyCheck(pull).conclusion).toBe('success');
  });

  test('a personal token gives a review that lists the rest, and no check', async () => {
    const pull = await open({ 'a.c': source(bad('p'), bad('q')) }, { [CONFIG]: 'maxComments: 1\n' });
    for (let n = 0; n < 2; n++) {
      expect(await run(pull, ['--post'], personal())).toMatchObject({
        status: 1,
        stderr: expect.stringContaining('No check run was made'),
      });
    }

    expect(places(pull.reviewComments)).toEqual(['a.c:4']);
    expect(pull.reviews).toMatchObject([{ body: expect.stringContaining('`a.c:5`') }]);
  });

  test('a review that always meets the rate limit leaves a check that says so', async () => {
    const pull = await open();
    github.faults.add({ on: 'pulls/create-review', fault: '403-secondary', retryAfterSeconds: 0, times: 4 });

    expect(
      await run(pull, ['--post'], { GITHUB_TOKEN: github.accounts.actionsToken(pull.repository) }),
    ).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/review was not posted.*rate limit/),
    });
    expect(onlyCheck(pull).output.summary).toContain('rate limit');
  });

  test('a read-only token still prints the findings, and says what it lacks', async () => {
    const pull = await open();
    const GITHUB_TOKEN = github.accounts.actionsToken(pull.repository, {
      contents: 'read',
      pull_requests: 'read',
    });

    expect(await run(pull, ['--post'], { GITHUB_TOKEN })).toMatchObject({
      status: 2,
      stdout: expect.stringContaining('a.c:4'),
      stderr: expect.stringContaining('needs `pull-requests: write`'),
    });
  });
});

test.each([
  ['vendor/linux', 'token', 'write OWNER/REPO#NUMBER'],
  ['vendor/linux#1', '', 'set GITHUB_TOKEN'],
  ['vendor/linux#1', 'wrong', 'GITHUB_TOKEN was not accepted'],
  ['vendor/absent#1', undefined, 'vendor/absent#1 does not exist'],
])('%s with the token "%s" ends with status 2 and the cause', async (reference, token, cause) => {
  const { status, stderr } = await run(
    reference,
    [],
    token === undefined ? personal() : { GITHUB_TOKEN: token },
  );

  expect(status).toBe(2);
  expect(stderr).toContain(cause);
  expect(stderr).not.toContain('    at ');
});
