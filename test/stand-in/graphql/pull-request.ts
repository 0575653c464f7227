import type { Comment, Review, ReviewComment, Thread } from '../discussion.js';
import type { PullRequest } from '../pull-request.js';
import { actorNode, connection, type Context } from './nodes.js';
import { objectNode, refNode, repositoryNode } from './repository.js';

const MAX_LISTED_COMMITS = 250;

export function pullNode(pull: PullRequest) {
  const { repository, headRepository } = pull;
  const { additions, deletions } = pull.json();
  const commitNode = (oid: string) => ({ commit: () => objectNode(repository, oid) });
  return {
    __typename: 'PullRequest',
    id: pull.nodeId,
    fullDatabaseId: String(pull.id),
    number: pull.number,
    title: pull.title,
    body: '',
    url: pull.htmlUrl,
    createdAt: pull.createdAt,
    state: pull.state.toUpperCase(),
    closed: pull.state === 'closed',
    merged: false,
    locked: false,
    isDraft: pull.isDraft,
    author: actorNode(pull.author),
    additions,
    deletions,
    changedFiles: pull.files.length,
    maintainerCanModify: pull.maintainerCanModify,
    isCrossRepository: headRepository !== repository,
    headRefName: pull.branch,
    headRefOid: pull.head,
    headRef: () => refNode(headRepository, pull.branch),
    headRepository: () => repositoryNode(headRepository),
    headRepositoryOwner: actorNode(headRepository.owner),
    baseRefName: pull.base,
    baseRefOid: pull.baseSha,
    baseRef: () => refNode(repository, pull.base),
    baseRepository: () => repositoryNode(repository),
    repository: () => repositoryNode(repository),
    reviewThreads: (args: unknown) => connection(pull.threads, args, (thread) => threadNode(pull, thread)),
    comments: (args: unknown) => connection(pull.comments, args, (comment) => commentNode(pull, comment)),
    commits: (args: unknown) => connection(pull.commitIds.slice(0, MAX_LISTED_COMMITS), args, commitNode),
    timelineItems(args: any) {
      if (args.itemTypes?.join() !== 'HEAD_REF_FORCE_PUSHED_EVENT')
        throw new Error('The stand-in keeps only force-pushes in a timeline');
      return connection(pull.forcePushes, args, ({ before, after }) => ({
        __typename: 'HeadRefForcePushedEvent',
        beforeCommit: () => objectNode(repository, before),
        afterCommit: () => objectNode(repository, after),
      }));
    },
    reviews(args: any) {
      const reviews = pull.reviews
        .filter(({ user }) => !args.author || args.author === user.login)
        .filter(({ state }) => args.states?.includes(state) ?? true);
      return connection(reviews, args, (review) => commentNode(pull, review));
    },
  };
}

function placeOf(comment: ReviewComment) {
  return {
    path: comment.path,
    line: comment.line,
    startLine: comment.start_line,
    originalLine: comment.original_line,
    originalStartLine: comment.original_start_line,
    subjectType: 'LINE',
  };
}

export function threadNode(pull: PullRequest, { id, comments, resolvedBy }: Thread) {
  const mayWrite = ({ actor }: Context) => (actor.permissions?.contents ?? 'write') === 'write';
  return {
    __typename: 'PullRequestReviewThread',
    ...placeOf(comments[0]),
    id,
    diffSide: comments[0].side,
    startDiffSide: comments[0].start_side,
    isOutdated: comments[0].line === null,
    isResolved: resolvedBy !== undefined,
    // The field's type is User, so a bot keeps its suffix here.
    resolvedBy: resolvedBy ? { ...actorNode(resolvedBy), login: resolvedBy.login } : null,
    viewerCanResolve: (_: unknown, context: Context) => !resolvedBy && mayWrite(context),
    viewerCanUnresolve: (_: unknown, context: Context) => resolvedBy !== undefined && mayWrite(context),
    comments: (args: unknown) => connection(comments, args, (comment) => commentNode(pull, comment)),
  };
}

export function commentNode(pull: PullRequest, comment: Comment | Review | ReviewComment): object {
  const common = {
    id: comment.node_id,
    databaseId: comment.id,
    fullDatabaseId: String(comment.id),
    body: comment.body,
    url: comment.html_url,
    author: actorNode(comment.user),
    authorAssociation: comment.author_association,
    createdAt: comment.created_at,
    updatedAt: comment.updated_at,
    isMinimized: comment.minimizedReason !== undefined,
    minimizedReason: comment.minimizedReason ?? null,
    viewerDidAuthor: (_: unknown, { actor }: Context) => actor.user === comment.user,
  };
  if (!('commit_id' in comment)) return { ...common, __typename: 'IssueComment' };
  const commit = () => objectNode(pull.repository, comment.commit_id);
  const nodeOf = (other: Comment | undefined) => (other ? commentNode(pull, other) : null);
  if ('state' in comment) {
    const own = () => pull.reviewComments.filter((each) => each.pull_request_review_id === comment.id);
    const comments = (args: unknown) => connection(own(), args, nodeOf);
    const { state, submitted_at: submittedAt } = comment;
    return { ...common, __typename: 'PullRequestReview', state, submittedAt, commit, comments };
  }
  return {
    ...common,
    ...placeOf(comment),
    __typename: 'PullRequestReviewComment',
    outdated: comment.line === null,
    commit,
    originalCommit: () => objectNode(pull.repository, comment.original_commit_id),
    replyTo: () => nodeOf(pull.reviewComments.find(({ id }) => id === comment.in_reply_to_id)),
    pullRequestReview: () => nodeOf(pull.reviews.find(({ id }) => id === comment.pull_request_review_id)),
  };
}
