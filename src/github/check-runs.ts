import { inBatches } from '../check/run/together.js';
import type { GitHub, Repo } from './client.js';
import { MAX_ANNOTATIONS_PER_REQUEST, PAGE_SIZE } from './limits.js';

export const CHECK_NAME = 'allocfix';

export type Conclusion = 'success' | 'neutral' | 'failure';

export interface Annotation {
  readonly path: string;
  readonly start_line: number;
  readonly end_line: number;
  readonly annotation_level: 'failure' | 'warning' | 'notice';
  readonly title: string;
  readonly message: string;
}

export interface Button {
  readonly label: string;
  readonly description: string;
  readonly identifier: string;
}

/** A finished check run, as it should be. */
export interface CheckReport {
  readonly externalId: string;
  readonly conclusion: Conclusion;
  readonly title: string;
  readonly summary: string;
  readonly annotations: readonly Annotation[];
  readonly buttons: readonly Button[];
}

export interface CheckRun {
  readonly id: number;
  readonly external_id: string | null;
  readonly conclusion: string | null;
  readonly app: { readonly id: number; readonly slug?: string } | null;
  readonly output: {
    readonly title: string | null;
    readonly summary: string | null;
    readonly annotations_count: number;
  };
}

const RUN_ROUTE = '/repos/{owner}/{repo}/check-runs/{check_run_id}';

/** The check runs named `allocfix` in one repository. */
export class CheckRuns {
  constructor(
    private readonly github: GitHub,
    private readonly repo: Repo,
    /** Any app may give its runs our name. */
    private readonly isOurs: (run: CheckRun) => boolean,
  ) {}

  /** Newest first. */
  async list(sha: string): Promise<CheckRun[]> {
    const { check_runs } = await this.github.rest<{ check_runs: CheckRun[] }>(
      'GET /repos/{owner}/{repo}/commits/{ref}/check-runs',
      { ...this.repo, ref: sha, check_name: CHECK_NAME, filter: 'all', per_page: PAGE_SIZE },
    );
    return check_runs.filter(this.isOurs).sort((a, b) => b.id - a.id);
  }

  /**
   * `known` are the runs that the commit had before. The first request already ends the run, so that no crash
   * can leave one unfinished. Annotations that do not fit it follow.
   */
  async create(sha: string, report: CheckReport, known: readonly CheckRun[]): Promise<CheckRun> {
    const annotations = report.annotations.slice(0, MAX_ANNOTATIONS_PER_REQUEST);
    const parameters = { ...this.repo, name: CHECK_NAME, head_sha: sha, ...content(report, annotations) };
    const run = await this.github.writeOnce(
      () => this.github.restOnce<CheckRun>('POST /repos/{owner}/{repo}/check-runs', parameters),
      async () =>
        (await this.list(sha)).find(
          (other) => other.external_id === report.externalId && !known.some(({ id }) => id === other.id),
        ),
    );
    return annotations.length < report.annotations.length
      ? this.update(run, report, annotations.length)
      : run;
  }

  /** Annotations can only be appended, so the run must hold the first `sent` of the report's and no other. */
  async update(run: CheckRun, report: CheckReport, sent: number): Promise<CheckRun> {
    const ids = { ...this.repo, check_run_id: run.id };
    const batches = inBatches(report.annotations.slice(sent), MAX_ANNOTATIONS_PER_REQUEST);
    if (batches.length === 0) {
      return this.github.rest(`PATCH ${RUN_ROUTE}`, { ...ids, ...content(report, []) });
    }
    let updated = run;
    for (const [n, batch] of batches.entries()) {
      const before = sent + n * MAX_ANNOTATIONS_PER_REQUEST;
      const parameters = { ...ids, ...content(report, batch) };
      updated = await this.github.writeOnce(
        () => this.github.restOnce<CheckRun>(`PATCH ${RUN_ROUTE}`, parameters),
        async () => {
          const now = await this.github.rest<CheckRun>(`GET ${RUN_ROUTE}`, ids);
          return now.output.annotations_count > before ? now : undefined;
        },
      );
    }
    return updated;
  }
}

function content(report: CheckReport, annotations: readonly Annotation[]): object {
  const { externalId, title, summary, conclusion, buttons } = report;
  return {
    external_id: externalId,
    status: 'completed',
    conclusion,
    completed_at: new Date().toISOString().replace(/\.\d+Z$/, 'Z'),
    output: { title, summary, ...(annotations.length > 0 && { annotations }) },
    actions: buttons,
  };
}
