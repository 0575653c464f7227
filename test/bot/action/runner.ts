import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, readFileSync, realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { data, Evaluator, Lexer, Parser } from '@actions/expressions';
import { parse } from 'yaml';
import { ISOLATED_ENV, Scratch, type Files } from '../../check/scratch.js';
import type { Repository } from '../../stand-in/index.js';

// As much of GitHub's runner as action.yml and the workflows of docs/action.md use.

export const ACTION = readFileSync('action.yml', 'utf8');
export const WORKFLOWS = [...readFileSync('docs/action.md', 'utf8').matchAll(/```yaml\n(.*?)```/gs)].map(
  ([, text]) => text,
);

/** Only the download is left out: `npm ci` links the packages that the tests run with. */
const NPM = `#!/bin/sh
[ "$1" = ci ] || { PATH=\${PATH#*:} exec npm "$@"; }
[ -z "$GITHUB_TOKEN" ] || { echo 'npm was given the token' >&2; exit 1; }
ln -s '${realpathSync('node_modules')}' node_modules
`;

export interface Event {
  name: string;
  payload: any;
}

export interface JobOptions {
  workflow?: string;
  /** In place of the workflow's. */
  permissions?: Record<string, string>;
  with?: Record<string, string>;
  vars?: Record<string, string>;
  /** What an earlier step checked out. */
  workspace?: Files;
  /** Programs in place of the machine's. */
  bin?: Record<string, string>;
  /** In place of the event's JSON. */
  eventFile?: string;
}

export const READ_ONLY = { contents: 'read', 'pull-requests': 'read', checks: 'read' };

function interpolate(text: unknown, contexts: object) {
  const values = JSON.parse(JSON.stringify(contexts), data.reviver);
  return String(text).replace(/\$\{\{(.*?)\}\}/g, (_, expression) => {
    const tree = new Parser(new Lexer(expression).lex().tokens, Object.keys(contexts), []).parse();
    return new Evaluator(tree, values).evaluate().coerceString();
  });
}

const mapValues = (object: object = {}, change: (value: any) => unknown) =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, change(value)]));

/** The lines that the runner would obey. */
function commandsIn(log: string) {
  return log.split(/\r\n|\r|\n/).filter((line) => line.trimStart().startsWith('::') || line.includes('##['));
}

/** Runs the workflow's job for one event. `status` is undefined if the job is skipped. */
export async function runJob(repository: Repository, event: Event, options: JobOptions = {}) {
  const workflow = parse(options.workflow ?? WORKFLOWS[0]);
  const job = workflow.jobs.review;
  const permissions = Object.entries<string>(options.permissions ?? workflow.permissions);
  const payload = { ...event.payload, installation: undefined };
  const workspace = new Scratch(options.workspace);
  const temp = new Scratch({ 'event.json': options.eventFile ?? JSON.stringify(payload), summary: '' });
  const programs = { npm: NPM, ...options.bin };
  const bin = new Scratch(programs);
  for (const name of Object.keys(programs)) chmodSync(bin.path(name), 0o755);
  const token = repository.github.accounts.actionsToken(
    repository,
    Object.fromEntries(permissions.map(([name, level]) => [name.replace('-', '_'), level])),
  );
  const contexts = {
    github: { token, event: payload, event_name: event.name },
    runner: { temp: temp.root },
    vars: options.vars ?? {},
  };
  const runnerEnv = {
    ...ISOLATED_ENV,
    PATH: `${bin.root}:${process.env.PATH}`,
    RUNNER_TEMP: temp.root,
    GITHUB_ACTIONS: 'true',
    GITHUB_API_URL: `${repository.github.url}/api/v3`,
    GITHUB_REPOSITORY: repository.fullName,
    GITHUB_WORKSPACE: workspace.root,
    GITHUB_EVENT_NAME: event.name,
    GITHUB_EVENT_PATH: temp.path('event.json'),
    GITHUB_OUTPUT: temp.path('output'),
    GITHUB_STEP_SUMMARY: temp.path('summary'),
    NO_SMEE_SETUP: 'true',
    ALLOCFIX_RETRY_DELAY_MS: '10',
    npm_config_offline: 'true',
  };
  let log = '';
  let outputs: Record<string, unknown> = {};

  async function runSteps(list: any[], own: object, env: object): Promise<number> {
    const steps: Record<string, object> = {};
    const fill = (text: unknown) => interpolate(text, { ...contexts, ...own, steps });
    let status = 0;
    for (const step of list) {
      if (status !== 0) break;
      if (step.uses?.includes('/allocfix@')) status = await runAction();
      if (!step.run) continue;
      temp.write({ 'step.sh': fill(step.run), output: '' });
      const child = spawn('bash', ['--noprofile', '--norc', '-eo', 'pipefail', temp.path('step.sh')], {
        cwd: fill(step['working-directory'] ?? workspace.root),
        env: { ...runnerEnv, ...env, ...mapValues(step.env, fill) },
        stdio: ['ignore', 'pipe', 'pipe'],
      });
      const streams = [child.stdout, child.stderr].map((stream) => stream.setEncoding('utf8').toArray());
      [status] = await once(child, 'close');
      log += (await Promise.all(streams)).flat().join('');
      const lines = [...String(temp.read('output')).matchAll(/^(\w+)=(.*)$/gm)];
      steps[step.id] = { outputs: Object.fromEntries(lines.map(([, name, value]) => [name, value])) };
    }
    if ('inputs' in own) outputs = mapValues(parse(ACTION).outputs, ({ value }) => fill(value));
    return status;
  }

  function runAction() {
    const { inputs, runs } = parse(ACTION);
    const defaults = mapValues(inputs, (input) => interpolate(input.default, contexts));
    const own = { inputs: { ...defaults, ...options.with } };
    return runSteps(runs.steps, own, { GITHUB_ACTION_PATH: resolve('.') });
  }

  const isSkipped = interpolate(job.if ?? true, contexts) === 'false';
  const status = isSkipped ? undefined : await runSteps(job.steps, {}, {});
  const summary = String(temp.read('summary'));
  return { status, log, commands: commandsIn(log), summary, outputs, token, workspace, temp };
}
