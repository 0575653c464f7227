import { ConfigError } from '../check/config/config.js';
import type { Checker } from '../check/run/check-remote.js';
import type { BlobCache } from '../github/blobs.js';
import type { CheckRun } from '../github/check-runs.js';
import type { GitHub } from '../github/client.js';
import { isFailure, isRefusal } from '../github/errors.js';
import type { Analysis } from './analysis.js';
import type { JobAttempt } from './job.js';
import type { Payload } from './payload.js';

/** How far a job has got, for the Action, which has to report it whatever GitHub takes. */
export type Progress =
  | { readonly kind: 'analysed'; readonly analysis: Analysis; readonly headSha: string }
  | { readonly kind: 'failed'; readonly error: unknown }
  | { readonly kind: 'pushed'; readonly sha: string; readonly beforeSha: string }
  | { readonly kind: 'answering'; readonly text: string }
  | { readonly kind: 'answered' };

/** What a job works with. The app, the Action and `allocfix pr` each make their own. */
export interface Session {
  readonly github: GitHub;
  readonly checker: Checker;
  readonly blobs: BlobCache;
  readonly attempt: JobAttempt;
  /** False for `allocfix pr`: nobody listens for commands, and its token may be unable to make a check run. */
  readonly isApp: boolean;
  /** False in Actions, where a click on a check's button starts no workflow. */
  readonly hasButtons?: boolean;
  readonly observe?: (progress: Progress) => void;
  readonly ownsRun: (run: CheckRun) => boolean;
  /** Queues more work in the same repository, where there is a queue. */
  readonly enqueue?: (work: Payload) => Promise<void>;
  /** Something was left undone that does not spoil the job. */
  readonly warn: (message: string) => void;
}

/** A failure that says nothing about the job: it will simply run again. */
export function isInterruption({ attempt }: Session, error: unknown): boolean {
  return attempt.signal.aborted || isFailure(error, 'rate-limited');
}

/** Another attempt would end the same way. What was only just made may not be found yet, so that gets two. */
export function isFinal({ attempt }: Session, error: unknown): boolean {
  if (isFailure(error, 'not-found')) return attempt.number > 1 || attempt.isLast;
  return error instanceof ConfigError || isRefusal(error);
}

/** A fault that outlasts two attempts is worth telling people of, since further ones are far apart. */
export function isLasting(session: Session, error: unknown): boolean {
  const { number, isLast } = session.attempt;
  return !isInterruption(session, error) && (isFinal(session, error) || isLast || number > 1);
}

/** For a step that the job can do without. */
export async function unlessRefused(
  session: Session,
  failure: string,
  step: Promise<unknown>,
): Promise<void> {
  try {
    await step;
  } catch (error) {
    if (!isRefusal(error)) throw error;
    session.warn(`${failure}. ${error.message}.`);
  }
}
