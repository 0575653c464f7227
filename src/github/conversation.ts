import type { GitHub } from './client.js';
import { isFailure } from './errors.js';
import { allNodes, type Page, PAGE_INFO, type PullRequestAnswer, pullRequestQuery } from './graphql-parts.js';
import { PAGE_SIZE } from './limits.js';
import { type PullRef, repoOf } from './pull-request.js';
import { type Comment, COMMENT_FIELDS, type CommentNode, toComment } from './threads.js';

const COMMENTS = pullRequestQuery(
  'Comments',
  `comments(first: ${PAGE_SIZE}, after: $after) { ${PAGE_INFO} nodes { ${COMMENT_FIELDS} } }`,
  '$after: String',
);

/** The comments of the conversation tab, without those of reviews. */
export async function readComments(github: GitHub, ref: PullRef): Promise<Comment[]> {
  const pageAfter = async (after: string | null): Promise<Page<CommentNode>> => {
    const answer = await github.graphql<PullRequestAnswer<{ comments: Page<CommentNode> }>>(COMMENTS, {
      ...ref,
      after,
    });
    return answer.repository.pullRequest.comments;
  };
  return (await allNodes(await pageAfter(null), pageAfter)).map(toComment);
}

/** One try, for use in `writeOnce`. `threadId` is the id of the comment that opened a review thread. */
export function sendComment(github: GitHub, ref: PullRef, body: string, threadId?: number): Promise<object> {
  if (threadId === undefined) {
    const route = 'POST /repos/{owner}/{repo}/issues/{issue_number}/comments';
    return github.restOnce(route, { ...repoOf(ref), issue_number: ref.number, body });
  }
  const route = 'POST /repos/{owner}/{repo}/pulls/{pull_number}/comments/{comment_id}/replies';
  return github.restOnce(route, { ...repoOf(ref), pull_number: ref.number, comment_id: threadId, body });
}

/** GitHub keeps one reaction of a kind for each user, so this can be repeated. */
export async function react(
  github: GitHub,
  ref: PullRef,
  comment: { readonly id: number; readonly isInThread: boolean },
  content: 'eyes' | 'confused',
): Promise<void> {
  const route = `POST /repos/{owner}/{repo}/${comment.isInThread ? 'pulls' : 'issues'}/comments/{comment_id}/reactions`;
  await github.rest(route, { ...repoOf(ref), comment_id: comment.id, content });
}

/** `author_association` would not do: it is no permission, and hides private members of an organisation. */
export async function hasWriteAccess(github: GitHub, ref: PullRef, username: string): Promise<boolean> {
  const route = 'GET /repos/{owner}/{repo}/collaborators/{username}/permission';
  try {
    const { permission } = await github.rest<{ permission: string }>(route, { ...repoOf(ref), username });
    return permission === 'admin' || permission === 'write';
  } catch (error) {
    if (isFailure(error, 'not-found')) return false;
    throw error;
  }
}
