import type { CheckRun } from '../checks.js';
import { found, Refusal } from '../refusal.js';
import { created, ok, paged, type Call, type Routes } from './route.js';

const runOf = ({ repository, params }: Call) =>
  found(repository.checks.runs.find(({ id }) => id === Number(params.check_run_id)));

/** Newest first, and by default only the newest of each name. */
function listRuns(call: Call, belongs: (run: CheckRun) => boolean) {
  const { checks } = call.repository;
  const { check_name, status, app_id, filter = 'latest' } = call.params;
  const all = checks.runs.filter(belongs).reverse();
  const runs = all
    .filter(
      (run) => filter === 'all' || run === all.find(({ name, app }) => name === run.name && app === run.app),
    )
    .filter((run) => (check_name ?? run.name) === run.name && (status ?? run.status) === run.status)
    .filter((run) => (app_id ?? run.app.id) === run.app.id);
  return paged(call, runs, (run) => checks.json(run), 'check_runs');
}

export const CHECK_ROUTES: Routes = {
  'checks/create': [
    'checks:write',
    async ({ repository: { checks }, actor, body }) =>
      created(checks.json(await checks.create(actor.app!, body))),
  ],
  'checks/get': ['checks:read', (call) => ok(call.repository.checks.json(runOf(call)))],
  'checks/update': [
    'checks:write',
    (call) => {
      const { checks } = call.repository;
      return ok(checks.json(checks.update(call.actor.app!, runOf(call), call.body)));
    },
  ],
  'checks/list-annotations': [
    'checks:read',
    (call) => {
      const blanks = { start_column: null, end_column: null, title: null, raw_details: null };
      return paged(call, runOf(call).annotations, (annotation) => ({ ...blanks, ...annotation }));
    },
  ],
  'checks/list-for-ref': [
    'checks:read',
    async (call) => {
      const commit = await call.repository.resolve(call.params.ref);
      if (!commit) throw new Refusal(422, `No commit found for SHA: ${call.params.ref}`);
      return listRuns(call, (run) => run.head_sha === commit.oid);
    },
  ],
  'checks/list-for-suite': [
    'checks:read',
    (call) => listRuns(call, (run) => run.check_suite.id === Number(call.params.check_suite_id)),
  ],
};
