import { diffEntryJson } from '../diff.js';
import type { Commit } from '../git.js';
import { found, Refusal } from '../refusal.js';
import { getContent } from './contents.js';
import { gitCommitJson } from './git.js';
import { ok, paged, pullOf, type Call, type Routes } from './route.js';

const MAX_PULL_FILES = 3000;
const MAX_COMPARED_FILES = 300;
const MAX_COMMITS = 250;

function commitJson(call: Call, commit: Commit) {
  const { sha, html_url, parents, ...details } = gitCommitJson(call, commit);
  const userOf = (identity: Commit['author']) => call.github.accounts.userOf(identity) ?? null;
  return {
    sha,
    html_url,
    parents,
    commit: details,
    author: userOf(commit.author),
    committer: userOf(commit.committer),
  };
}

async function compare(call: Call) {
  const { repository, params } = call;
  const { git } = repository;
  const names: string[] = params.basehead?.split('...') ?? [params.base, params.head];
  const [base, head] = await Promise.all(names.map(async (name) => found(await repository.resolve(name))));
  const mergeBase = found(await git.mergeBase(base.oid, found(head).oid));
  const [ahead, behind, files] = await Promise.all([
    git.commitsBetween(base.oid, head.oid),
    mergeBase === base.oid ? [] : git.commitsBetween(head.oid, base.oid),
    git.diff(mergeBase, head.oid),
  ]);
  const page =
    params.page || params.per_page ? paged(call, ahead, (oid) => oid) : ok(ahead.slice(-MAX_COMMITS));
  const json = async (oid: string) => commitJson(call, (await git.commit(oid))!);
  const body = {
    status: [
      ['identical', 'behind'],
      ['ahead', 'diverged'],
    ][Math.sign(ahead.length)][Math.sign(behind.length)],
    ahead_by: ahead.length,
    behind_by: behind.length,
    total_commits: ahead.length,
    base_commit: commitJson(call, base),
    merge_base_commit: await json(mergeBase),
    commits: await Promise.all(page.body.map(json)),
    files: (params.page ?? 1) === 1 ? files.slice(0, MAX_COMPARED_FILES).map(diffEntryJson) : undefined,
  };
  return { ...page, body };
}

function listPulls(call: Call) {
  const { state = 'open', head, base, direction = 'desc' } = call.params;
  const pulls = call.repository.pulls
    .filter((pull) => (state === 'all' || pull.state === state) && (base ?? pull.base) === pull.base)
    .filter((pull) => !head || head === `${pull.headRepository.owner.login}:${pull.branch}`);
  return paged(call, direction === 'desc' ? pulls.reverse() : pulls, (pull) => pull.summaryJson());
}

async function commitOf({ repository }: Call, ref: string) {
  const commit = await repository.resolve(ref);
  if (!commit) throw new Refusal(422, `No commit found for SHA: ${ref}`);
  return commit;
}

export const REPOSITORY_ROUTES: Routes = {
  'repos/get': ['metadata:read', ({ repository }) => ok(repository.json())],
  'repos/get-content': ['contents:read', getContent],
  'repos/compare-commits': ['contents:read', compare],
  'repos/compare-commits-with-basehead': ['contents:read', compare],
  'repos/get-commit': [
    'contents:read',
    async (call) => ok(commitJson(call, await commitOf(call, call.params.ref))),
  ],
  'repos/get-collaborator-permission-level': [
    'metadata:read',
    ({ github, repository, params }) => {
      const user = found(github.accounts.users.get(params.username));
      const role = repository.permissionOf(user.login);
      return ok({ permission: { maintain: 'write', triage: 'read' }[role] ?? role, role_name: role, user });
    },
  ],
  'repos/list-pull-requests-associated-with-commit': [
    'pull_requests:read',
    async (call) => {
      const { oid } = await commitOf(call, call.params.commit_sha);
      const pulls = call.repository.pulls.filter(
        (pull) => pull.state === 'open' && pull.commitIds.includes(oid),
      );
      return paged(call, pulls, (pull) => pull.summaryJson());
    },
  ],
  'pulls/list': ['pull_requests:read', listPulls],
  'pulls/get': ['pull_requests:read', (call) => ok(pullOf(call).json())],
  'pulls/list-files': [
    'pull_requests:read',
    (call) => paged(call, pullOf(call).files.slice(0, MAX_PULL_FILES), diffEntryJson),
  ],
  'pulls/list-commits': [
    'pull_requests:read',
    async (call) => {
      const commits = (await pullOf(call).commits()).slice(0, MAX_COMMITS);
      return paged(call, commits, (commit) => commitJson(call, commit));
    },
  ],
};
