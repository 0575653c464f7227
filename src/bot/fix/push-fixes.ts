import { type PastCommit, pushCommit, type PushTarget, readHistory } from '../../github/commits.js';
import { GitHubError, isFailure, isRefusal } from '../../github/errors.js';
import { type PullRequest, readHeadSha } from '../../github/pull-request.js';
import type { CommandPayload } from '../payload.js';
import { isLasting, type Session } from '../session.js';
import { commitMessage } from '../wording/commit-message.js';
import { prose } from '../wording/markdown.js';
import type { Fixes } from './compute-fixes.js';

export type PushOutcome = { readonly sha: string } | { readonly reason: string };

export interface PushRequest {
  readonly pull: PullRequest;
  readonly command: CommandPayload;
  readonly target: PushTarget;
  /** `Name <address>`. */
  readonly signOff: string | undefined;
  /** Whether a branch that moved is worth starting again for, rather than a reason to give. */
  readonly canStartAgain: boolean;
}

const LINK_ENDS = { comment: '#issuecomment-', thread: '#discussion_r', button: '/checks?check_run_id=' };

/** One commit on exactly the head that the fixes were made for, or the reason why there is none. */
export async function pushFixes(session: Session, request: PushRequest, fixes: Fixes): Promise<PushOutcome> {
  const { github } = session;
  const { pull, command, target, signOff } = request;
  const message = commitMessage(fixes.fixed, { link: pull.url + linkEnd(command), signOff });
  const readBack = async (): Promise<string | undefined> =>
    (await findCommit(session, command, await readHeadSha(github, pull.ref)))?.oid;
  try {
    return {
      sha: await github.writeOnce(
        () => pushCommit(github, target, { ...message, files: fixes.files }),
        readBack,
      ),
    };
  } catch (error) {
    const isSettled = isFailure(error, 'stale') || isRefusal(error) || isLasting(session, error);
    if (!isSettled || !(error instanceof GitHubError)) throw error;
    const headSha = await readHeadSha(github, pull.ref);
    const earlier = await findCommit(session, command, headSha);
    if (earlier) return { sha: earlier.oid };
    if (!isFailure(error, 'stale') && headSha === pull.headSha) return { reason: reasonFor(error, pull) };
    if (request.canStartAgain) throw new GitHubError('stale', 'The branch moved');
    return { reason: 'The branch kept moving while they were being made, and a push is never overwritten.' };
  }
}

/** The commit that an earlier try pushed for this command. */
export async function findCommit(
  { github }: Session,
  command: CommandPayload,
  headSha: string,
): Promise<PastCommit | undefined> {
  const isLink = (line: string): boolean => line.startsWith('Link: ') && line.endsWith(linkEnd(command));
  const history = await readHistory(github, { ...command.repo, number: command.number }, headSha);
  return history.find(({ message }) => message.split('\n').some(isLink));
}

function linkEnd({ source }: CommandPayload): string {
  return LINK_ENDS[source.type] + source.id;
}

function reasonFor(error: GitHubError, { branch }: PullRequest): string {
  const answer = `${prose(error.message)}.`;
  if (!isFailure(error, 'forbidden', 'not-found', 'refused')) return answer;
  const causes = branch.isInFork
    ? 'GitHub may keep an app from a fork, above all if the branch is protected, changes a workflow or needs a fix in an executable file.'
    : 'The usual causes are a protected branch, a changed workflow, and an installation that cannot write contents.';
  return `${answer} ${causes}`;
}
