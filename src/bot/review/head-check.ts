import { isDeepStrictEqual } from 'node:util';
import { ConfigError } from '../../check/config/config.js';
import { CheckRuns, type CheckReport, type CheckRun, type Conclusion } from '../../github/check-runs.js';
import type { Repo } from '../../github/client.js';
import { isRefusal } from '../../github/errors.js';
import { recheck } from '../events.js';
import { subjectOf, withoutOwnConclusion, type CheckSubject } from '../markers.js';
import { isFinal, isLasting, type Session } from '../session.js';
import { FAILURE_TITLE } from '../wording/check-summary.js';
import { failureReport } from './check-report.js';
import { findSharers, withWorstResult, worstOf, type Sharer } from './shared-head.js';

export interface Publishing {
  /** Writes even when nothing differs, since GitHub waits for that. */
  readonly isRecheck?: boolean;
  /** The summary is still to be confirmed, so a run that differs in nothing else is left as it is. */
  readonly isProvisional?: boolean;
}

/** The second is for a pull request with the same head whose result came while the first was on its way. */
const MAX_WRITES = 2;

/** The check of one pull request or merge group at one commit. */
export class HeadCheck {
  readonly #api: CheckRuns;
  #prefetched: CheckRun[] | undefined;
  #foreseen: readonly (string | null)[] | undefined;
  #published: CheckReport | undefined;

  constructor(
    private readonly session: Session,
    private readonly repo: Repo,
    readonly subject: CheckSubject,
    readonly sha: string,
  ) {
    const isOurs = (run: CheckRun): boolean =>
      session.ownsRun(run) && subjectOf(run.external_id) !== undefined;
    this.#api = new CheckRuns(session.github, repo, isOurs);
  }

  /** Reads the commit's runs ahead of the next write, so that it can go together with other requests. */
  async prefetch(): Promise<void> {
    this.#prefetched = await this.#api.list(this.sha);
  }

  /** Takes the external ids of the commit's runs, where another query has brought them. That can spare a listing. */
  foresee(externalIds: readonly (string | null)[] | undefined): void {
    this.#foreseen = externalIds;
    if (externalIds?.length === 0) this.#prefetched = [];
  }

  /** Brings the commit's check to the report, or to a worse result of another pull request with this head. */
  async publish(own: CheckReport, how: Publishing = {}): Promise<void> {
    if (isDeepStrictEqual(own, this.#published)) return;
    let runs = await this.#take();
    let sharers = await this.#sharers(runs);
    for (let writes = 0; writes < MAX_WRITES; writes++) {
      const report = withWorstResult(own, sharers);
      const run = await this.#write(runs, report, how);
      if (!run || this.subject.kind !== 'pull') break;
      // Their jobs run beside this one. Of two that write at once, at least one now sees the other.
      const others = (await this.#api.list(this.sha)).filter(({ id }) => id !== run.id);
      runs = [run, ...others].sort((a, b) => b.id - a.id);
      sharers = await this.#sharers(runs);
      if (worstOf(sharers, own.conclusion) === report.conclusion) break;
    }
    const isShown = this.#latestOwn(runs)?.output.summary === withWorstResult(own, sharers).summary;
    this.#published = isShown ? own : undefined;
    await this.#bringInLine(sharers, runs, worstOf(sharers, own.conclusion));
  }

  /** The pull request is closed or has another head, so its result no longer counts for others that have this one. */
  async withdraw(): Promise<void> {
    if (this.#foreseen?.every((id) => isDeepStrictEqual(subjectOf(id), this.subject))) return;
    const runs = await this.#take();
    const sharers = await this.#sharers(runs);
    await this.#bringInLine(sharers, runs, worstOf(sharers));
  }

  /** If `work` fails, the check says why. A failure that another attempt may get past is thrown again. */
  async guard<T>(isRecheck: boolean, work: () => Promise<T>): Promise<T | undefined> {
    try {
      return await work();
    } catch (error) {
      const { attempt, warn, observe } = this.session;
      observe?.({ kind: 'failed', error });
      const mayPass = !isFinal(this.session, error);
      if (isLasting(this.session, error)) {
        const report = failureReport(this.subject, error, mayPass && !attempt.isLast);
        await this.#publishFailure(report, isRecheck || error instanceof ConfigError);
      }
      if (mayPass) throw error;
      if (isRefusal(error)) warn(`The change could not be checked. ${error.message}.`);
      return undefined;
    }
  }

  async #publishFailure(report: CheckReport, outranksResult: boolean): Promise<void> {
    const runs = await this.#api.list(this.sha);
    const latest = this.#latestOwn(runs);
    if (latest && latest.output.title !== FAILURE_TITLE && !outranksResult) return;
    await this.#write(runs, report, { isRecheck: true });
  }

  /**
   * Goes on with the run that an earlier job left, and returns it if it changed. It takes another run to take
   * back annotations, and to get past a newer run with another conclusion.
   */
  async #write(
    runs: readonly CheckRun[],
    report: CheckReport,
    how: Publishing,
  ): Promise<CheckRun | undefined> {
    const latest = this.#latestOwn(runs);
    const sent = latest?.output.annotations_count ?? 0;
    const isReusable =
      latest !== undefined &&
      (sent === 0 || withoutOwnConclusion(latest.external_id) === withoutOwnConclusion(report.externalId)) &&
      (latest === runs[0] || runs[0]?.conclusion === report.conclusion);
    if (!isReusable) return this.#api.create(this.sha, report, runs);
    const isCurrent =
      showsResult(latest, report) && (how.isProvisional || latest.output.summary === report.summary);
    return isCurrent && !how.isRecheck ? undefined : this.#api.update(latest, report, sent);
  }

  /** Only a pull request's own jobs write its runs, so that no two of them write at once. */
  async #bringInLine(
    sharers: readonly Sharer[],
    [newest]: readonly CheckRun[],
    worst: Conclusion,
  ): Promise<void> {
    for (const { number, run } of sharers) {
      if (run.conclusion === worst && newest?.conclusion === worst) continue;
      await this.session.enqueue?.(recheck(this.repo, { kind: 'pull', number }, this.sha));
    }
  }

  async #sharers(runs: readonly CheckRun[]): Promise<Sharer[]> {
    const { session, repo, sha, subject } = this;
    return subject.kind === 'pull' ? findSharers(session.github, repo, sha, runs, subject.number) : [];
  }

  #latestOwn(runs: readonly CheckRun[]): CheckRun | undefined {
    return runs.find(({ external_id }) => isDeepStrictEqual(subjectOf(external_id), this.subject));
  }

  async #take(): Promise<CheckRun[]> {
    const runs = this.#prefetched ?? (await this.#api.list(this.sha));
    this.#prefetched = undefined;
    return runs;
  }
}

function showsResult({ conclusion, output, external_id }: CheckRun, report: CheckReport): boolean {
  return (
    conclusion === report.conclusion &&
    external_id === report.externalId &&
    output.title === report.title &&
    output.annotations_count >= report.annotations.length
  );
}
