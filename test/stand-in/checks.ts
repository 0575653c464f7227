import type { App, User } from './accounts.js';
import { Refusal, unprocessable } from './refusal.js';
import type { Repository } from './repository.js';
import { nextId, remember, timestamp } from './values.js';

export interface Annotation {
  path: string;
  start_line: number;
  end_line: number;
  start_column?: number;
  end_column?: number;
  annotation_level: string;
  message: string;
  title?: string;
  raw_details?: string;
}

export interface CheckRun {
  id: number;
  name: string;
  head_sha: string;
  external_id: string;
  status: string;
  conclusion: string | null;
  started_at: string;
  completed_at: string | null;
  app: App;
  check_suite: { id: number };
  output: { title: string | null; summary: string | null; text: string | null };
  annotations: Annotation[];
  actions: { label: string; description: string; identifier: string }[];
}

const MAX_TEXT_BYTES = 65_535;

/** The check runs of one repository. */
export class Checks {
  readonly runs: CheckRun[] = [];
  private readonly suites = new Map<string, { id: number }>();

  constructor(private readonly repository: Repository) {}

  async create(app: App, request: any) {
    if (request.head_sha.length !== 40 || !(await this.repository.git.commit(request.head_sha))) {
      throw new Refusal(422, `No commit found for SHA: ${request.head_sha}`);
    }
    const run = {
      ...{ id: nextId(), app, external_id: '', status: 'queued', conclusion: null },
      ...{ started_at: timestamp(), completed_at: null, annotations: [], actions: [] },
      check_suite: remember(this.suites, `${app.id}:${request.head_sha}`, () => ({ id: nextId() })),
      output: { title: null, summary: null, text: null },
    } as unknown as CheckRun;
    apply(run, request);
    this.runs.push(run);
    this.announce(run, 'created');
    if (run.status === 'completed') this.announce(run, 'completed');
    return run;
  }

  update(app: App, run: CheckRun, request: any) {
    if (run.app.id !== app.id) throw new Refusal(403, 'Invalid app_id: the check run belongs to another app');
    apply(run, request);
    if (request.conclusion) this.announce(run, 'completed');
    return run;
  }

  finished(sha: string) {
    return this.repository.github.waitFor(() => {
      const run = this.runs.findLast((each) => each.head_sha === sha);
      return run?.status === 'completed' && run;
    }, `a finished check of ${sha}`);
  }

  clickButton(run: CheckRun, by = 'maintainer', identifier = run.actions[0]?.identifier) {
    if (run.status !== 'completed' || !run.actions.some((action) => action.identifier === identifier)) {
      throw new Error('The check run shows no such button');
    }
    this.announce(run, 'requested_action', this.user(by), { requested_action: { identifier } });
  }

  rerun(run: CheckRun, by = 'maintainer') {
    this.announce(run, 'rerequested', this.user(by));
  }

  rerunSuite(run: CheckRun, by = 'maintainer') {
    this.repository.emit('check_suite', 'rerequested', this.user(by), { check_suite: this.suiteJson(run) });
  }

  json(run: CheckRun) {
    const { annotations, ...fields } = run;
    return {
      ...fields,
      actions: undefined,
      node_id: `CR_${run.id}`,
      html_url: `${this.repository.htmlUrl}/runs/${run.id}`,
      output: { ...run.output, annotations_count: annotations.length },
      pull_requests: this.suiteJson(run).pull_requests,
    };
  }

  /** GitHub links neither the branch nor the pull request of a fork. */
  private suiteJson({ check_suite, head_sha, app }: CheckRun) {
    const { pulls, branches, id, name } = this.repository;
    const pull_requests = pulls
      .filter((pull) => pull.headRepository === this.repository && pull.state === 'open')
      .filter((pull) => pull.heads.includes(head_sha))
      .map((pull) => ({
        id: pull.id,
        number: pull.number,
        head: { ref: pull.branch, sha: pull.head, repo: { id, name } },
        base: { ref: pull.base, sha: pull.baseSha, repo: { id, name } },
      }));
    const head_branch = pull_requests[0]?.head.ref ?? [...branches].find(([, oid]) => oid === head_sha)?.[0];
    return { id: check_suite.id, head_sha, head_branch: head_branch ?? null, app, pull_requests };
  }

  private announce(run: CheckRun, action: string, sender?: User, extra = {}) {
    const check_run = { ...this.json(run), check_suite: this.suiteJson(run) };
    const from = sender ?? this.user(`${run.app.slug}[bot]`);
    this.repository.emit('check_run', action, from, { check_run, ...extra });
  }

  private user(login: string) {
    return this.repository.github.accounts.user(login);
  }
}

/** The limits that the OpenAPI description does not state are checked here. */
function apply(run: CheckRun, { output: { annotations = [], ...output } = {} as any, ...fields }: any) {
  if (fields.conclusion === 'stale') throw unprocessable('Only GitHub can mark a check run as stale');
  if ((fields.status === 'completed' || fields.completed_at) && !fields.conclusion) {
    throw unprocessable('A completed check run needs a conclusion');
  }
  const texts = [
    output.summary,
    output.text,
    ...annotations.flatMap((a: Annotation) => [a.message, a.raw_details]),
  ];
  if (texts.some((text) => Buffer.byteLength(text ?? '') > MAX_TEXT_BYTES)) {
    throw unprocessable(`Only ${MAX_TEXT_BYTES} bytes are allowed`);
  }
  for (const { title = '', start_line, end_line, start_column, end_column } of annotations as Annotation[]) {
    if ([...title].length > 255)
      throw unprocessable('Annotation title is too long (maximum is 255 characters)');
    if (start_line < 1 || end_line < start_line) throw unprocessable('Annotation lines are invalid');
    if (start_line !== end_line && (start_column ?? end_column) !== undefined) {
      throw unprocessable('Annotation columns are allowed only where start_line and end_line are the same');
    }
  }
  Object.assign(run, fields);
  Object.assign(run.output, output);
  run.annotations.push(...annotations);
  if (fields.conclusion)
    Object.assign(run, { status: 'completed', completed_at: fields.completed_at ?? timestamp() });
  else if (run.status !== 'completed') Object.assign(run, { conclusion: null, completed_at: null });
}
