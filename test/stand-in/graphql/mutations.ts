import { authorize, authorizePush, checkBranchRules } from '../access.js';
import { identityOf } from '../accounts.js';
import type { TreeChanges } from '../git.js';
import type { PullRequest } from '../pull-request.js';
import { Refusal } from '../refusal.js';
import type { Context } from './nodes.js';
import { commentNode, threadNode } from './pull-request.js';
import { objectNode, refNode } from './repository.js';

const GITHUB = { name: 'GitHub', email: 'noreply@github.com' };

function findNode<T>({ github, actor }: Context, id: string, find: (pull: PullRequest) => T | undefined) {
  for (const pull of [...github.repositories.values()].flatMap((repository) => repository.pulls)) {
    const node = find(pull);
    if (!node) continue;
    authorize(actor, pull.repository, 'pull_requests:write');
    return { pull, node };
  }
  throw new Refusal(404, `Could not resolve to a node with the global id of '${id}'`);
}

const setResolved =
  (isResolved: boolean) =>
  ({ input: { threadId } }: any, context: Context) => {
    const { pull, node } = findNode(context, threadId, ({ threads }) =>
      threads.find(({ id }) => id === threadId),
    );
    authorize(context.actor, pull.repository, 'contents:write');
    node.resolvedBy = isResolved ? (node.resolvedBy ?? context.actor.user) : undefined;
    return { clientMutationId: null, thread: threadNode(pull, node) };
  };

function minimizeComment({ input: { subjectId, classifier } }: any, context: Context) {
  const { pull, node } = findNode(context, subjectId, ({ reviews, reviewComments, comments }) =>
    [...reviews, ...reviewComments, ...comments].find(({ node_id }) => node_id === subjectId),
  );
  node.minimizedReason = classifier.toLowerCase();
  return { clientMutationId: null, minimizedComment: commentNode(pull, node) };
}

async function createCommitOnBranch({ input }: any, { github, actor }: Context) {
  const { id, repositoryNameWithOwner, branchName = '' } = input.branch;
  const [fullName, name] = id
    ? JSON.parse(atob(id.slice(4))).map(decodeURIComponent)
    : [repositoryNameWithOwner, branchName];
  const branch = name.replace(/^refs\/heads\//, '');
  const repository = github.repositories.get(fullName);
  if (!repository?.branches.has(branch)) throw new Refusal(404, `Could not resolve the branch '${branch}'.`);
  authorizePush(actor, repository, branch);
  const { additions = [], deletions = [] } = input.fileChanges ?? {};
  const paths = [...additions, ...deletions].map(({ path }) => path);
  if (new Set(paths).size < paths.length) throw new Refusal(422, 'Paths must be unique.');
  checkBranchRules(actor, repository, branch, paths);

  const parent = input.expectedHeadOid;
  const checkHead = () => {
    if (repository.branches.get(branch) === parent) return;
    const message = `Expected branch to point to "${parent}" but it did not.  Pull and try again.`;
    throw new Refusal(422, message, undefined, 'STALE_DATA');
  };
  checkHead();
  const { git } = repository;
  const changes: TreeChanges = new Map();
  for (const { path, contents } of additions) {
    const bytes = Buffer.from(contents, 'base64');
    if (bytes.toString('base64') !== contents) throw new Refusal(422, `Invalid Base64 for ${path}`);
    changes.set(path, { mode: '100644', oid: git.write('blob', bytes) });
  }
  for (const { path } of deletions) {
    if (!(await repository.entry(path, parent))) throw new Refusal(422, `The path ${path} does not exist.`);
    changes.set(path, null);
  }
  const oid = git.writeCommit({
    tree: await git.writeTree((await git.commit(parent))!.tree, changes),
    parents: [parent],
    author: identityOf(actor.user!),
    committer: GITHUB,
    message: `${input.message.headline}\n\n${input.message.body ?? ''}`,
  });
  checkHead();
  await repository.setBranch(branch, oid, actor.user);
  return { clientMutationId: null, commit: objectNode(repository, oid), ref: refNode(repository, branch) };
}

/** Only what moves one existing branch forward. GitHub does not document the error of a failed `beforeOid`. */
async function updateRefs({ input: { repositoryId, refUpdates } }: any, { github, actor }: Context) {
  const repository = [...github.repositories.values()].find(({ id }) => `R_${id}` === repositoryId);
  if (!repository)
    throw new Refusal(404, `Could not resolve to a node with the global id of '${repositoryId}'`);
  authorize(actor, repository, 'contents:write');
  const [{ name, beforeOid, afterOid, force }] = refUpdates;
  if (refUpdates.length !== 1 || force) throw new Error('The stand-in lacks this use of updateRefs');
  const branch = /^refs\/heads\/(.+)$/.exec(name)?.[1] ?? '';
  const current = repository.branches.get(branch);
  if (!current) throw new Refusal(422, `There is no branch ${name}.`);
  const paths = (await repository.git.diff(current, afterOid)).map(({ path }) => path);
  checkBranchRules(actor, repository, branch, paths);
  const isForward = (await repository.git.mergeBase(current, afterOid)) === current;
  if (!isForward || repository.branches.get(branch) !== (beforeOid ?? current)) {
    throw new Refusal(422, `The update of ${name} was rejected.`);
  }
  await repository.setBranch(branch, afterOid, actor.user);
  return { clientMutationId: null };
}

export const MUTATIONS = {
  updateRefs,
  createCommitOnBranch,
  minimizeComment,
  resolveReviewThread: setResolved(true),
  unresolveReviewThread: setResolved(false),
};
