import { Octokit } from '@octokit/rest';
import { Probot } from 'probot';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { StandIn, type PullRequest } from './index.js';

const LINES = Array.from({ length: 40 }, (_, index) => `line ${index + 1}\n`).join('');
const EDITED = LINES.replace('line 20\n', 'edited\n');
const COMMIT = `mutation ($input: CreateCommitOnBranchInput!) { createCommitOnBranch(input: $input) { commit { oid } } }`;
const log = { debug() {}, info() {}, warn() {}, error() {} };

let github: StandIn;
beforeAll(async () => void (github = await StandIn.start()));
afterAll(() => github.stop());

async function open(options = {}) {
  const repository = await github.createRepository({
    files: { 'a.c': { content: LINES, mode: '100755' }, 'b.c': 'b\n' },
  });
  const pull = await repository.openPull({ files: { 'a.c': EDITED }, ...options });
  const { token } = github.accounts.installationToken(repository.installation!);
  const octokit = new Octokit({ baseUrl: `${github.url}/api/v3`, auth: token, log });
  const repo = { owner: 'vendor', repo: repository.name };
  const review = (...comments: any[]) =>
    octokit.pulls.createReview({ ...repo, pull_number: 1, event: 'COMMENT', body: 'Review', comments });
  return { repository, pull, octokit, repo, review };
}

function commitTo(octokit: Octokit, pull: PullRequest, expectedHeadOid = pull.head) {
  const branch = { repositoryNameWithOwner: pull.headRepository.fullName, branchName: pull.branch };
  const fileChanges = { additions: [{ path: 'a.c', contents: btoa('fixed\n') }] };
  return octokit.graphql(COMMIT, {
    input: { branch, expectedHeadOid, fileChanges, message: { headline: 'Fix' } },
  });
}

test('lists files as git sees them, and leaves out a big patch', async () => {
  const files = {
    'a.c': EDITED,
    'é d/c.c': { from: 'b.c' },
    'big.c': 'x\n'.repeat(5000),
    link: { symlink: 'a.c' },
  };
  const { repository, octokit, repo } = await open({ files });
  const { data } = await octokit.pulls.listFiles({ ...repo, pull_number: 1 });
  expect(data.map((file) => [file.filename, file.status, file.patch?.split(' @@')[0]])).toEqual([
    ['a.c', 'modified', '@@ -17,7 +17,7'],
    ['big.c', 'added', undefined],
    ['link', 'added', '@@ -0,0 +1'],
    ['é d/c.c', 'renamed', undefined],
  ]);
  await expect(repository.git.run('fsck', '--strict')).resolves.toBeDefined();
});

test('refuses a whole review for one comment outside a hunk', async () => {
  const { pull, review } = await open();
  const refused = review({ path: 'a.c', line: 20, body: 'in' }, { path: 'a.c', line: 24, body: 'out' });
  await expect(refused).rejects.toMatchObject({ status: 422 });
  expect(pull.reviews).toEqual([]);
  expect(github.refusals.at(-1)).toContain('Line could not be resolved');
});

test('moves a thread with its line, applies its suggestion, and then calls it outdated', async () => {
  const { pull, review, octokit, repo } = await open();
  await review({ path: 'a.c', line: 20, body: '```suggestion\nbetter\n```' });
  await pull.push({ 'a.c': `top\n${EDITED}` });
  expect(pull.reviewComments[0].line).toBe(21);
  await pull.applySuggestions();
  expect(String(await pull.read('a.c'))).toBe(`top\n${EDITED.replace('edited', 'better')}`);
  const answer: any = await octokit.graphql(
    `query ($owner: String!, $repo: String!) { repository(owner: $owner, name: $repo) { pullRequest(number: 1) {
      reviewThreads(first: 9) { nodes { isOutdated comments(first: 1) { nodes { viewerDidAuthor author { login } } } } }
    } } }`,
    repo,
  );
  expect(answer.repository.pullRequest.reviewThreads.nodes).toEqual([
    { isOutdated: true, comments: { nodes: [{ viewerDidAuthor: true, author: { login: 'allocfix' } }] } },
  ]);
});

test('holds check runs to their limits, and appends annotations', async () => {
  const { pull, octokit, repo } = await open();
  const annotation = { path: 'a.c', start_line: 1, end_line: 1, annotation_level: 'notice', message: 'm' };
  const output = (count: number, summary = 's') => ({
    title: 't',
    summary,
    annotations: Array(count).fill(annotation),
  });
  const run = { ...repo, name: 'allocfix', head_sha: pull.head };
  await expect(octokit.checks.create({ ...run, output: output(51) })).rejects.toMatchObject({ status: 422 });
  await expect(octokit.checks.create({ ...run, output: output(0, 'é'.repeat(40_000)) })).rejects.toThrow(
    'bytes',
  );
  const { data } = await octokit.checks.create({ ...run, output: output(50) });
  await octokit.checks.update({ ...repo, check_run_id: data.id, conclusion: 'success', output: output(50) });
  expect((await pull.finishedCheck()).annotations).toHaveLength(100);
  expect((await octokit.checks.listForRef({ ...repo, ref: pull.head })).data.total_count).toBe(1);
});

test('commits only on the expected head, and resets the mode', async () => {
  const { repository, pull, octokit } = await open();
  await expect(commitTo(octokit, pull, pull.baseSha)).rejects.toMatchObject({
    errors: [{ type: 'STALE_DATA' }],
  });
  await commitTo(octokit, pull);
  expect((await repository.entry('a.c', pull.head))?.mode).toBe('100644');
  await github.webhooks.idle();
  expect(github.webhooks.deliveries.at(-1)?.payload).toMatchObject({
    action: 'synchronize',
    sender: { type: 'Bot' },
  });
});

test('commits through the git data API, but only forwards', async () => {
  const { pull, octokit, repo } = await open();
  const entry = { path: 'd/n.c', mode: '100755', content: 'new\n' } as const;
  const tree = await octokit.git.createTree({ ...repo, base_tree: pull.head, tree: [entry] });
  const commit = await octokit.git.createCommit({
    ...repo,
    message: 'm',
    tree: tree.data.sha,
    parents: [pull.head],
  });
  const ref = { ...repo, ref: `heads/${pull.branch}` };
  await octokit.git.updateRef({ ...ref, sha: commit.data.sha });
  await expect(octokit.git.updateRef({ ...ref, sha: pull.baseSha })).rejects.toThrow('fast forward');
  const group = await pull.enqueue();
  const { data } = await octokit.repos.compareCommitsWithBasehead({ ...repo, basehead: `main...${group}` });
  expect(data.files?.map((file) => file.filename)).toEqual(['a.c', 'd/n.c']);
});

test('opens a fork only to the mutation, and only with maintainer edits', async () => {
  const closed = await open({ fork: true, maintainerCanModify: false });
  await expect(commitTo(closed.octokit, closed.pull)).rejects.toMatchObject({
    errors: [{ type: 'FORBIDDEN' }],
  });
  const { pull, octokit, repo } = await open({ fork: true });
  const blob = octokit.git.createBlob({ ...repo, owner: 'contributor', content: 'x' });
  await expect(blob).rejects.toMatchObject({ status: 404 });
  await commitTo(octokit, pull);
  expect(String(await pull.read('a.c'))).toBe('fixed\n');
});

test('refuses unknown fields, expired tokens and missing permissions', async () => {
  const { pull, octokit, repo } = await open();
  await expect(octokit.pulls.get({ ...repo, pull_number: 1, sha: 'x' })).rejects.toMatchObject({
    status: 422,
  });
  await expect(octokit.graphql('{ viewer { nickname } }')).rejects.toThrow('nickname');
  const person = new Octokit({ baseUrl: github.url, auth: github.accounts.userToken('maintainer'), log });
  await expect(person.checks.create({ ...repo, name: 'n', head_sha: pull.head })).rejects.toMatchObject({
    status: 403,
  });
  github.accounts.expireInstallationTokens();
  await expect(octokit.repos.get(repo)).rejects.toMatchObject({ status: 401 });
});

test('stores a write that it then answers with 502', async () => {
  const { pull, review } = await open();
  github.faults.add({ on: 'pulls/create-review', fault: '502-after' });
  await expect(review()).rejects.toMatchObject({ status: 502 });
  expect(pull.reviews).toHaveLength(1);
});

test("accepts Probot's credentials, and pages deliveries with 64-bit ids", async () => {
  const { repository, repo } = await open();
  const probot = new Probot({
    appId: 4242,
    privateKey: github.env.PRIVATE_KEY,
    baseUrl: github.url,
    logLevel: 'fatal',
  });
  const installed = await probot.auth(repository.installation!.id);
  expect((await installed.rest.repos.getContent({ ...repo, path: 'b.c' })).data).toMatchObject({
    content: 'Ygo=\n',
  });
  await github.webhooks.idle();
  const listed = await (await probot.auth()).paginate('GET /app/hook/deliveries', { per_page: 2 });
  expect(listed.map(({ id }) => id)).toEqual(github.webhooks.deliveries.map(({ id }) => id).reverse());
});

test('a thread that is started while a push is being applied is outdated by it', async () => {
  const repository = await github.createRepository({ files: { README: 'A tree\n' } });
  const pull = await repository.openPull({ files: { 'a.c': 'int a;\n' } });
  await pull.startThread('a.c', 1, 'An earlier one');
  const planMoves = pull.discussion.planMoves.bind(pull.discussion);
  pull.discussion.planMoves = async (...args) => {
    pull.discussion.planMoves = planMoves;
    const move = await planMoves(...args);
    await pull.startThread('a.c', 1, 'Why a?');
    return move;
  };
  await pull.push({ 'a.c': 'int b;\n' });

  expect(pull.reviewComments.map(({ line }) => line)).toEqual([null, null]);
});
