import type { GitHub, PullRef, Repo } from './client.js';
import { isFailure } from './errors.js';
import { readAll } from './graphql-parts.js';
import { repoOf } from './pull-request.js';
import { type Comment, COMMENT_FIELDS, type CommentNode, toComment } from './threads.js';

/** The comments of the conversation tab, without those of reviews. */
export async function readComments(github: GitHub, ref: PullRef): Promise<Comment[]> {
  return (await readAll<CommentNode>(github, ref, { field: 'comments', nodeFields: COMMENT_FIELDS })).map(
    toComment,
  );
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

/** GitHub keeps one reaction of a kind for each user, so this can be repeated. It is not worth a second pause. */
export async function react(
  github: GitHub,
  ref: PullRef,
  comment: { readonly id: number; readonly isInThread: boolean },
  content: 'eyes' | 'confused',
): Promise<void> {
  const route = `POST /repos/{owner}/{repo}/${comment.isInThread ? 'pulls' : 'issues'}/comments/{comment_id}/reactions`;
  if (github.tally.timesMet(route) > 0) return;
  await github.rest(route, { ...repoOf(ref), comment_id: comment.id, content });
}

/** `author_association` would not do: it is no permission, and hides private members of an organisation. */
export async function hasWriteAccess(github: GitHub, repo: Repo, username: string): Promise<boolean> {
  const route = 'GET /repos/{owner}/{repo}/collaborators/{username}/permission';
  try {
    const { permission } = await github.rest<{ permission: string }>(route, { ...repoOf(repo), username });
    return permission === 'admin' || permission === 'write';
  } catch (error) {
    if (isFailure(error, 'not-found')) return false;
    throw error;
  }
}
