import { Checker } from '../../check/run/check-remote.js';
import { BlobCache } from '../../github/blobs.js';
import type { GitHub } from '../../github/client.js';
import { GitHubError, isFailure } from '../../github/errors.js';
import { UNSTATED_PAUSE_MS } from '../../github/limits.js';
import { readHead, readHeadSha } from '../../github/pull-request.js';
import { readViewer } from '../../github/viewer.js';
import { fixAll } from '../fix/compute-fixes.js';
import { runCommand } from '../fix/fix-job.js';
import { offerPatch } from '../fix/patch-offer.js';
import { findCommit } from '../fix/push-fixes.js';
import type { CommandPayload, ReviewPayload } from '../payload.js';
import { REPORTING_ATTEMPT } from '../queue/attempt.js';
import { runMergeGroup, runReview } from '../review/review-job.js';
import { isFinal, type Session } from '../session.js';
import { asWork, type Work } from './event.js';
import { JobRecord } from './job-record.js';

/** Of all pauses together, since a runner is paid for while it waits. */
const MAX_PAUSES_MS = 5 * 60_000;
const MIN_PAUSE_MS = 100;
const DELAY_GROWTH = 3;
/** Jobs for other pull requests with the same head, each of which may ask for more. */
const MAX_FURTHER_JOBS = 10;

export interface RunOptions {
  readonly takesCommands: boolean;
  /** Before the second attempt. Later delays grow from it. */
  readonly retryDelayMs: number;
  readonly warn: (message: string) => void;
}

export interface RunRecords {
  readonly command?: JobRecord;
  /** Of the event's change, or of the command's commit. */
  readonly check?: JobRecord;
}

/** Runs the app's jobs for one event, one after the other, with none of them left to a queue. */
export class WorkflowRun {
  readonly #checker = new Checker();
  readonly #blobs = new BlobCache();
  readonly #further: Work[] = [];
  #login: string | undefined;
  #pausedMs = 0;

  private constructor(
    private readonly github: GitHub,
    private readonly options: RunOptions,
  ) {}

  static async of(work: Work, github: GitHub, options: RunOptions): Promise<RunRecords> {
    const run = new WorkflowRun(github, options);
    try {
      const records = await (work.kind === 'command' ? run.#obey(work) : run.#check(work));
      await run.#runFurther();
      return records;
    } finally {
      await run.#checker.close();
    }
  }

  async #obey(work: CommandPayload): Promise<RunRecords> {
    const command = await this.#run(work);
    if (!command.commit) return { command };
    // A push with GITHUB_TOKEN starts no workflow, so nothing else would check this commit.
    const { repo, number } = work;
    const { sha: headSha, beforeSha } = command.commit;
    return {
      command,
      check: await this.#run({ kind: 'review', repo, number, headSha, beforeSha, isRecheck: false }),
    };
  }

  async #check(work: Work): Promise<RunRecords> {
    const check = await this.#run(work);
    if (!check.checked || !check.isReadOnly || work.kind !== 'review') return { check };
    const { analysis } = check.checked;
    try {
      const fixes = await fixAll(this.#checker, analysis, { all: false, rules: [] });
      if (fixes.fixed.length > 0) check.patch = offerPatch(analysis, fixes).markdown;
    } catch (error) {
      if (!(error instanceof GitHubError)) throw error;
      this.options.warn(`The fixes could not be worked out. ${error.message}.`);
    }
    return { check };
  }

  async #runFurther(): Promise<void> {
    for (const [n, work] of this.#further.entries()) {
      if (n === MAX_FURTHER_JOBS) break;
      const { failure } = await this.#run(work);
      if (failure instanceof Error)
        this.options.warn(`Another pull request with this head was not checked again. ${failure.message}.`);
    }
  }

  /** Never rejects: the record says how it went. */
  async #run(work: Work): Promise<JobRecord> {
    const record = new JobRecord(work);
    for (let number = 1; ;) {
      const session = this.#session(record, number);
      record.startAttempt();
      try {
        this.#login ??= (await readViewer(this.github)).login;
        await attempt(session, record);
        return record;
      } catch (error) {
        record.failure ??= error;
        if (isFailure(error, 'rate-limited')) {
          if (await this.#sitOut(error)) continue;
          return record;
        }
        const mayPass = [error, record.failure].some((one) => !isFinal(session, one));
        if (!mayPass || session.attempt.isLast || isFailure(error, 'unauthorized')) return record;
        await this.github.wait(this.options.retryDelayMs * DELAY_GROWTH ** (number++ - 1));
      }
    }
  }

  async #sitOut({ pauseMs = UNSTATED_PAUSE_MS }: GitHubError): Promise<boolean> {
    // A timer may fire a moment early.
    const waitMs = pauseMs + MIN_PAUSE_MS;
    this.github.tally.endTry();
    if (this.#pausedMs + waitMs > MAX_PAUSES_MS) return false;
    this.#pausedMs += waitMs;
    await this.github.wait(waitMs);
    return true;
  }

  #session(record: JobRecord, number: number): Session {
    return {
      github: this.github,
      checker: this.#checker,
      blobs: this.#blobs,
      attempt: { number, isLast: number >= REPORTING_ATTEMPT, signal: new AbortController().signal },
      isApp: this.options.takesCommands,
      hasButtons: false,
      ownsRun: (run) => `${run.app?.slug}[bot]` === this.#login,
      enqueue: (payload) => {
        const work = asWork(payload);
        if (work) this.#further.push(work);
        return Promise.resolve();
      },
      observe: (progress) => record.note(progress),
      warn: this.options.warn,
    };
  }
}

async function attempt(session: Session, record: JobRecord): Promise<void> {
  const { work } = record;
  if (work.kind === 'merge-group') return runMergeGroup(session, work);
  if (work.kind === 'review') return review(session, work, record);
  await runCommand(session, work);
  if (record.commit || record.failure !== undefined) return;
  // A run that was cut off may have pushed, and left its commit unchecked.
  const headSha = await readHeadSha(session.github, { ...work.repo, number: work.number });
  const earlier = await findCommit(session, work, headSha);
  if (earlier && !earlier.isDropped) record.commit = { sha: earlier.oid };
}

/** The app may leave a head to a later job. Here there may be none, and the step would pass for it. */
async function review(session: Session, work: ReviewPayload, record: JobRecord): Promise<void> {
  const isBehind = (): boolean => record.checked !== undefined && record.checked.headSha === work.beforeSha;
  await runReview(session, work).catch((error: unknown) => {
    if (!isBehind() || isFailure(error, 'rate-limited')) throw error;
  });
  if (isBehind()) {
    record.startAttempt();
    throw new GitHubError('stale', 'GitHub still shows the commit from before the push');
  }
  if (record.checked || record.failure !== undefined) return;
  const { isOpen } = await readHead(session.github, { ...work.repo, number: work.number });
  if (isOpen) throw new GitHubError('stale', 'The branch kept moving while it was being read');
}
