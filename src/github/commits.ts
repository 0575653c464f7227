import { together } from '../check/run/together.js';
import type { GitHub, PullRef } from './client.js';
import type { FileMode } from './commit-tree.js';
import { readAll, type PullRequestAnswer, pullRequestQuery } from './graphql-parts.js';
import { PAGE_SIZE } from './limits.js';
import { repoOf } from './pull-request.js';
import { readViewer } from './viewer.js';

export interface NewCommit {
  readonly subject: string;
  readonly body: string;
  readonly files: readonly { readonly path: string; readonly mode: FileMode; readonly bytes: Uint8Array }[];
}

export interface PushTarget {
  readonly repository: { readonly id: string; readonly nameWithOwner: string };
  readonly branch: string;
  /** Nothing is pushed unless the branch is exactly here. */
  readonly headSha: string;
}

export interface PastCommit {
  readonly oid: string;
  readonly message: string;
  /** A force-push has taken it off the branch. */
  readonly isDropped: boolean;
}

interface HistoryNode {
  readonly history: { readonly nodes: readonly Omit<PastCommit, 'isDropped'>[] };
}

/** Of each, the latest. They have to reach back only to the command that is being carried out. */
const FORCE_PUSHES = 20;
const DROPPED_COMMITS = 20;

const CREATE_COMMIT = `mutation CreateCommit($input: CreateCommitOnBranchInput!) {
  createCommitOnBranch(input: $input) { commit { oid } }
}`;

const MOVE_BRANCH = `mutation MoveBranch($input: UpdateRefsInput!) {
  updateRefs(input: $input) { clientMutationId }
}`;

const HISTORY = `query History($owner: String!, $repo: String!, $commit: GitObjectID!) {
  repository(owner: $owner, name: $repo) {
    object(oid: $commit) { ... on Commit { history(first: ${PAGE_SIZE}) { nodes { oid message } } } }
  }
}`;

const FORCE_PUSHED = pullRequestQuery(
  'ForcePushed',
  `timelineItems(last: ${FORCE_PUSHES}, itemTypes: [HEAD_REF_FORCE_PUSHED_EVENT]) {
    nodes {
      ... on HeadRefForcePushedEvent {
        beforeCommit { history(first: ${DROPPED_COMMITS}) { nodes { oid message } } }
      }
    }
  }`,
);

const COMMITS = {
  field: 'commits',
  nodeFields: 'commit { message author { name } parents(first: 1) { totalCount } }',
};

interface CommitNode {
  readonly commit: {
    readonly message: string;
    readonly author: { readonly name: string | null } | null;
    readonly parents: { readonly totalCount: number };
  };
}

/**
 * One try, for use in `writeOnce`; returns the commit's hash. No author is named, so GitHub makes the app the
 * author and signs the commit.
 */
export function pushCommit(github: GitHub, target: PushTarget, commit: NewCommit): Promise<string> {
  // The mutation is the only way known to reach a fork, but it writes every file as 100644.
  const push = commit.files.every(({ mode }) => mode === '100644') ? pushWithMutation : pushWithGitData;
  return push(github, target, commit);
}

/** The latest commits up to this one, and then those that the pull request's latest force-pushes replaced. */
export async function readHistory(github: GitHub, ref: PullRef, commit: string): Promise<PastCommit[]> {
  type Timeline = { timelineItems: { nodes: ({ beforeCommit: HistoryNode | null } | null)[] } };
  const [current, forcePushed] = await together([
    github.graphql<{ repository: { object: HistoryNode | null } }>(HISTORY, { ...repoOf(ref), commit }),
    github.graphql<PullRequestAnswer<Timeline>>(FORCE_PUSHED, { ...ref }),
  ]);
  const commitsOf = (node: HistoryNode | null | undefined, isDropped: boolean): PastCommit[] =>
    node?.history.nodes.map((each) => ({ ...each, isDropped })) ?? [];
  const events = forcePushed.repository.pullRequest.timelineItems.nodes;
  return [
    ...commitsOf(current.repository.object, false),
    ...events.flatMap((event) => commitsOf(event?.beforeCommit, true)),
  ];
}

/** Whether every commit has a sign-off. As for the DCO app, a merge or a bot's commit needs none. */
export async function isSignedOff(github: GitHub, ref: PullRef): Promise<boolean> {
  const commits = (await readAll<CommitNode>(github, ref, COMMITS)).map(({ commit }) => commit);
  const hasSignOff = ({ message }: CommitNode['commit']): boolean => /^Signed-off-by: .*<.+>/im.test(message);
  const isExempt = ({ parents, author }: CommitNode['commit']): boolean =>
    parents.totalCount > 1 || (author?.name?.endsWith('[bot]') ?? false);
  return commits.some(hasSignOff) && commits.every((commit) => hasSignOff(commit) || isExempt(commit));
}

/** `Name <address>`, as GitHub writes the author of the app's commits. */
export async function readOwnIdentity(github: GitHub): Promise<string> {
  const viewer = await readViewer(github);
  // An address without a domain name is a proxy's, and says nothing of the GitHub behind it.
  const { hostname } = new URL(github.baseUrl);
  const host = /\.[a-z]+$/.test(hostname) ? hostname.replace(/^api\./, '') : 'github.com';
  return `${viewer.login} <${viewer.databaseId}+${viewer.login}@users.noreply.${host}>`;
}

async function pushWithMutation(github: GitHub, target: PushTarget, commit: NewCommit): Promise<string> {
  const input = {
    branch: { repositoryNameWithOwner: target.repository.nameWithOwner, branchName: target.branch },
    expectedHeadOid: target.headSha,
    message: { headline: commit.subject, body: commit.body },
    fileChanges: { additions: commit.files.map(({ path, bytes }) => ({ path, contents: base64(bytes) })) },
  };
  type Answer = { createCommitOnBranch: { commit: { oid: string } } };
  return (await github.graphqlOnce<Answer>(CREATE_COMMIT, { input })).createCommitOnBranch.commit.oid;
}

/** Objects that no branch points to are harmless, so only the last step must not be repeated. */
async function pushWithGitData(github: GitHub, target: PushTarget, commit: NewCommit): Promise<string> {
  const [owner, repo] = target.repository.nameWithOwner.split('/');
  const create = async (kind: string, body: object): Promise<string> =>
    (await github.rest<{ sha: string }>(`POST /repos/{owner}/{repo}/git/${kind}`, { owner, repo, ...body }))
      .sha;
  const parent = await github.rest<{ tree: { sha: string } }>(
    'GET /repos/{owner}/{repo}/git/commits/{commit_sha}',
    {
      owner,
      repo,
      commit_sha: target.headSha,
    },
  );
  const entries = [];
  for (const { path, mode, bytes } of commit.files) {
    entries.push({
      path,
      mode,
      type: 'blob',
      sha: await create('blobs', { content: base64(bytes), encoding: 'base64' }),
    });
  }
  const tree = await create('trees', { base_tree: parent.tree.sha, tree: entries });
  const message = `${commit.subject}\n\n${commit.body}`;
  const sha = await create('commits', { message, tree, parents: [target.headSha] });
  // REST can demand only a fast-forward, which would also undo a rewind of the branch.
  const update = {
    name: `refs/heads/${target.branch}`,
    beforeOid: target.headSha,
    afterOid: sha,
    force: false,
  };
  await github.graphqlOnce(MOVE_BRANCH, {
    input: { repositoryId: target.repository.id, refUpdates: [update] },
  });
  return sha;
}

function base64(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString('base64');
}
