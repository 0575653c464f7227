import { isDeepStrictEqual } from 'node:util';
import type { GitHub } from '../../github/client.js';
import type { PushTarget } from '../../github/commits.js';
import { hasWriteAccess } from '../../github/conversation.js';
import { isFailure } from '../../github/errors.js';
import type { PullRequest } from '../../github/pull-request.js';
import { commandWords } from '../command-line.js';
import type { CommandPayload } from '../payload.js';
import type { Discussion } from './answers.js';

// The app can write where its users cannot. It does so only for a command that still stands, and only where
// the sender could have pushed themselves.

export type Standing = 'stands' | 'withdrawn' | 'changed';

/** An edit is never obeyed, since people other than the sender can make one. A click cannot be taken back. */
export function standingOf({ source, words }: CommandPayload, discussion: Discussion): Standing {
  if (source.type === 'button') return 'stands';
  const comments = source.type === 'thread' ? discussion.inThreads : discussion.inConversation;
  const now = commandWords(comments.find(({ id }) => id === source.id)?.body ?? '');
  if (!now) return 'withdrawn';
  return isDeepStrictEqual(now, words) ? 'stands' : 'changed';
}

/**
 * Where the sender's fixes may go, or why nowhere. Being the author gives no right: anyone can open a pull
 * request from any branch that they can read.
 */
export async function pushTarget(
  github: GitHub,
  { branch, headSha }: PullRequest,
  sender: string,
  senderCanWrite: boolean,
): Promise<PushTarget | string> {
  const { repository } = branch;
  if (!repository) return 'The fork that holds the branch is gone, or hidden from this app.';
  if (branch.isInFork && !branch.maintainerCanModify) {
    return 'The branch is in a fork that does not allow edits by maintainers, as a fork owned by an organisation never does.';
  }
  const mayPush =
    senderCanWrite || (branch.isInFork && (await canWriteToFork(github, repository.nameWithOwner, sender)));
  if (mayPush) return { repository, branch: branch.name, headSha };
  return `They would go to a branch of ${branch.isInFork ? "someone else's fork" : 'this repository'}, which takes write access.`;
}

async function canWriteToFork(github: GitHub, nameWithOwner: string, sender: string): Promise<boolean> {
  const [owner = '', repo = ''] = nameWithOwner.split('/');
  if (owner === sender) return true;
  try {
    return await hasWriteAccess(github, { owner, repo }, sender);
  } catch (error) {
    // The app is seldom installed on a fork, and may not be told.
    if (isFailure(error, 'forbidden')) return false;
    throw error;
  }
}
