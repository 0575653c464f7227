import type { LineRange } from '../analysis/change.js';
import type { GitHub } from './client.js';
import { isFailure } from './errors.js';
import { readHeadSha, type PullRequest } from './pull-request.js';
import { readThreads } from './threads.js';

/** Both ends must lie in one hunk of the file's diff. */
export interface ReviewComment extends LineRange {
  readonly path: string;
  readonly body: string;
}

/** Enough to single out a few bad comments among a hundred, and to give up soon when all are refused. */
const MAX_REFUSALS = 20;

/**
 * Posts the comments as one review and returns those that GitHub took. It refuses a whole review for one
 * comment, which it does not name, so a refused review is posted in halves.
 */
export async function postReview<C extends ReviewComment>(
  github: GitHub,
  pull: PullRequest,
  comments: readonly C[],
  bodyFor: (comments: readonly C[]) => string,
): Promise<C[]> {
  const posted: C[] = [];
  const parts = comments.length > 0 ? [comments] : [];
  let refusals = 0;
  for (let part = parts.shift(); part && refusals < MAX_REFUSALS; part = parts.shift()) {
    try {
      await postOnce(github, pull, part, bodyFor);
      posted.push(...part);
    } catch (error) {
      if (!isFailure(error, 'refused')) throw error;
      // A commit that a force-push dropped takes no comment at all; the new head gets its own review.
      if (refusals++ === 0 && (await readHeadSha(github, pull.ref)) !== pull.headSha) break;
      const half = Math.ceil(part.length / 2);
      if (part.length > 1) parts.unshift(part.slice(0, half), part.slice(half));
    }
  }
  return posted;
}

async function postOnce<C extends ReviewComment>(
  github: GitHub,
  pull: PullRequest,
  comments: readonly C[],
  bodyFor: (comments: readonly C[]) => string,
): Promise<void> {
  const { number, ...repo } = pull.ref;
  const known = new Set(pull.threads.map(({ id }) => id));
  let missing = comments;
  await github.writeOnce(
    () =>
      github.restOnce<object>('POST /repos/{owner}/{repo}/pulls/{pull_number}/reviews', {
        ...repo,
        pull_number: number,
        commit_id: pull.headSha,
        event: 'COMMENT',
        body: bodyFor(missing),
        comments: missing.map(toParameters),
      }),
    async () => {
      const added = (await readThreads(github, pull.ref)).filter(
        ({ id, opening }) => opening.isOurs && !known.has(id),
      );
      missing = missing.filter(
        ({ path, body }) =>
          !added.some((thread) => thread.path === path && sameEnd(thread.opening.body, body)),
      );
      return missing.length === 0 ? {} : undefined;
    },
  );
}

/** GitHub may tidy a body's white space, but its last line, the marker, tells comments apart. */
function sameEnd(stored: string, sent: string): boolean {
  return stored.trimEnd().endsWith(sent.slice(sent.lastIndexOf('\n') + 1));
}

function toParameters({ path, body, line, endLine }: ReviewComment): object {
  return {
    path,
    body,
    side: 'RIGHT',
    line: endLine,
    ...(line < endLine && { start_side: 'RIGHT', start_line: line }),
  };
}
