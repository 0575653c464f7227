import { isDeepStrictEqual } from 'node:util';
import { ConfigError } from '../../check/config/config.js';
import { CheckRuns, type CheckReport, type CheckRun } from '../../github/check-runs.js';
import type { Repo } from '../../github/client.js';
import { isRefusal } from '../../github/errors.js';
import { subjectOf, type CheckSubject } from '../markers.js';
import { isFinal, isLasting, type Session } from '../session.js';
import { FAILURE_TITLE } from '../wording/check-summary.js';
import { failureReport } from './check-report.js';

/** The check of one pull request or merge group at one commit. */
export class HeadCheck {
  readonly #api: CheckRuns;
  #known: CheckRun[] | undefined;

  constructor(
    private readonly session: Session,
    repo: Repo,
    private readonly subject: CheckSubject,
    readonly sha: string,
  ) {
    const isOurs = (run: CheckRun): boolean =>
      session.ownsRun(run) && isDeepStrictEqual(subjectOf(run.external_id), subject);
    this.#api = new CheckRuns(session.github, repo, isOurs);
  }

  /** Reads the commit's runs ahead of the next write, so that it can go together with other requests. */
  async prefetch(): Promise<void> {
    this.#known = await this.#api.list(this.sha);
  }

  /**
   * Goes on with the run that the commit has, where an earlier job left off. Only other annotations need another
   * run, as none can be taken back. A recheck writes even when nothing differs, since GitHub waits for that.
   */
  async publish(report: CheckReport, isRecheck: boolean): Promise<void> {
    const runs = await this.#take();
    const [latest] = runs;
    const sent = latest?.output.annotations_count ?? 0;
    const isReusable = latest !== undefined && (sent === 0 || latest.external_id === report.externalId);
    if (!isReusable) await this.#api.create(this.sha, report, runs);
    else if (isRecheck || !shows(latest, report)) await this.#api.update(latest, report, sent);
  }

  /** If `work` fails, the check says why. A failure that another attempt may get past is thrown again. */
  async guard<T>(isRecheck: boolean, work: () => Promise<T>): Promise<T | undefined> {
    try {
      return await work();
    } catch (error) {
      const { attempt, warn } = this.session;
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
    const [latest] = runs;
    if (latest && latest.output.title !== FAILURE_TITLE && !outranksResult) return;
    this.#known = runs;
    await this.publish(report, true);
  }

  async #take(): Promise<CheckRun[]> {
    const runs = this.#known ?? (await this.#api.list(this.sha));
    this.#known = undefined;
    return runs;
  }
}

function shows({ conclusion, output, external_id }: CheckRun, report: CheckReport): boolean {
  return (
    conclusion === report.conclusion &&
    external_id === report.externalId &&
    output.title === report.title &&
    output.summary === report.summary &&
    output.annotations_count >= report.annotations.length
  );
}
