import type { LineRange } from '../analysis/change.js';
import { inBatches } from '../check/run/together.js';
import type { GitHub } from './client.js';
import { isFailure, throttled, type GitHubError } from './errors.js';
import { hasMoved, type PullRequest } from './pull-request.js';
import { readThreads } from './threads.js';

/** Both ends must lie in one hunk of the file's diff. */
export interface ReviewComment extends LineRange {
  readonly path: string;
  readonly body: string;
}

export interface PostedReview<C> {
  readonly posted: readonly C[];
  /** What GitHub said of a comment that it would not take. */
  readonly refusal?: GitHubError | undefined;
  /** What stopped the review as a whole. */
  readonly failure?: Error;
}

const ROUTE = 'POST /repos/{owner}/{repo}/pulls/{pull_number}/reviews';

/**
 * Comments in one review, by how often the job's reviews have met a rate limit. The first time may be chance, but
 * a large review can meet the secondary limit by itself, however long the pause. After the last, none is sent.
 */
const REVIEW_SIZES = [Infinity, Infinity, 12, 4];

/** Enough to single out a few bad comments among a hundred. */
const MAX_REFUSALS = 20;

/** Only to save requests: a refusal in other words is told apart by sending two comments alone. */
const OF_A_COMMENT = /^(?:(?:Line|Path) could not be resolved|Pull request review thread )/i;
const OF_THE_WHOLE = /^User can only have one pending review per pull request\.?$/i;

/**
 * Posts the comments as one review, and never rejects. GitHub refuses a whole review for one comment, which it
 * does not name, so such a review is posted in halves.
 */
export async function postReview<C extends ReviewComment>(
  github: GitHub,
  pull: PullRequest,
  comments: readonly C[],
  bodyFor: (comments: readonly C[]) => string,
): Promise<PostedReview<C>> {
  const posted: C[] = [];
  if (comments.length === 0) return { posted };
  const size = REVIEW_SIZES[github.tally.timesMet(ROUTE)];
  if (size === undefined) return { posted, failure: throttled(REVIEW_SIZES.length) };

  const parts = inBatches(comments, size);
  let refusal: GitHubError | undefined;
  let [refusals, refusedAlone] = [0, 0];
  try {
    for (let part = parts.shift(); part && refusals < MAX_REFUSALS; part = parts.shift()) {
      try {
        await postOnce(github, pull, part, bodyFor);
        posted.push(...part);
      } catch (error) {
        if (!isFailure(error, 'refused')) throw error;
        // A commit that a force-push dropped takes no comment at all; the new head gets its own review.
        if (refusals++ === 0 && (await hasMoved(github, pull))) break;
        refusal = error;
        const says = (pattern: RegExp): boolean => error.sentences.some((one) => pattern.test(one));
        const mayBeWhole = posted.length === 0 && !says(OF_A_COMMENT);
        if (says(OF_THE_WHOLE) || (mayBeWhole && part.length === 1 && ++refusedAlone === 2)) throw error;
        if (part.length > 1)
          parts.unshift(...(mayBeWhole ? endsFirst(part) : inBatches(part, Math.ceil(part.length / 2))));
      }
    }
    return { posted, refusal };
  } catch (failure) {
    if (posted.length > 0) github.tally.forgive(ROUTE);
    return { posted, failure: failure as Error };
  }
}

function endsFirst<C>(comments: readonly C[]): C[][] {
  return [comments.slice(0, 1), comments.slice(-1), comments.slice(1, -1)].filter(({ length }) => length > 0);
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
      github.restOnce<object>(ROUTE, {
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
