import { execFileSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { buildSync } from 'esbuild';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { ISOLATED_ENV, Scratch } from '../../check/scratch.js';
import { ENTRY, PRODUCT_FIXED } from '../../cli/run.js';
import { openPull } from './fixture.js';
import { ACTION, WORKFLOWS } from './runner.js';

/** GitHub's own parser imports its schemas in a way that only a bundler can follow. */
function githubParser() {
  const outfile = new Scratch().path('parser.cjs');
  const contents = `export * from '@actions/workflow-parser'; export * from '@actions/workflow-parser/actions/action-parser';`;
  buildSync({ stdin: { contents, resolveDir: '.' }, bundle: true, platform: 'node', outfile });
  const parser = createRequire(import.meta.url)(outfile);
  return (kind: 'Action' | 'Workflow', content: string): string[] =>
    parser[`parse${kind}`]({ name: 'file.yml', content }, new parser.NoOperationTraceWriter())
      .context.errors.getErrors()
      .map(({ message }: Error) => message);
}

it("action.yml and the page's workflows fit GitHub's schemas", () => {
  const mistakesIn = githubParser();
  expect(mistakesIn('Action', ACTION)).toEqual([]);
  expect(WORKFLOWS.map((workflow) => mistakesIn('Workflow', workflow))).toEqual([[], []]);

  expect(mistakesIn('Action', ACTION.replace('shell:', 'shel:'))).not.toEqual([]);
  expect(mistakesIn('Action', ACTION.replace('inputs.token', 'secrets.token'))).not.toEqual([]);
  expect(mistakesIn('Workflow', WORKFLOWS[0].replace('queue: max', 'queue: all'))).not.toEqual([]);
});

it('no script holds an expression, and the page names every input and output', () => {
  const { runs, inputs, outputs } = parse(ACTION);
  for (const step of runs.steps) expect(step.run).not.toContain('${{');
  const page = readFileSync('docs/action.md', 'utf8');
  for (const name of Object.keys({ ...inputs, ...outputs })) expect(page).toContain(`| \`${name}\` `);
});

describe('the installation', () => {
  it('takes nothing from a checkout of the pull request, and leaves it as it is', async () => {
    const { review } = await openPull();
    const script = "require('node:fs').writeFileSync(`${process.env.GITHUB_WORKSPACE}/ran`, '');";
    const workspace = {
      'package.json': JSON.stringify({ scripts: { prepare: 'touch ran', build: 'touch ran' } }),
      'scripts/build.js': script,
      'dist/action.js': script,
      'node_modules/tree-sitter/index.js': script,
    };
    const job = await review({ workspace });
    expect(job.status).toBe(1);
    expect(readdirSync(job.workspace.root)).toEqual(['dist', 'node_modules', 'package.json', 'scripts']);
  });

  it('asks npm for what the lock file has, without the tools of development', async () => {
    const { review } = await openPull();
    const { temp } = await review({ bin: { npm: '#!/bin/sh\necho "$@" >arguments\nexit 1\n' } });
    const cwd = temp.path(readdirSync(temp.root).find((name) => name.startsWith('allocfix.'))!);
    const args = readFileSync(`${cwd}/arguments`, 'utf8').trim().split(' ');
    expect(args).toContain('--ignore-scripts');
    const plan = execFileSync('npm', [...args, '--dry-run', '--offline'], { cwd, env: ISOLATED_ENV });
    const added = [...String(plan).matchAll(/^add (\S+)/gm)].map(([, name]) => name);
    expect(added).toEqual(expect.arrayContaining(['esbuild', 'tree-sitter', 'tree-sitter-c']));
    expect(added).not.toContain('vitest');
  });

  it.each([
    ['18.20.0', 2],
    ['20.18.1', 2],
    ['22.11.0', 2],
    ['20.19.0', 7],
    ['24.0.0', 7],
  ])('says so if Node.js %s is too old', async (version, status) => {
    const { review } = await openPull();
    const pretence = `data:text/javascript,Object.defineProperty(process.versions,"node",{value:"${version}"})`;
    const node = `#!/bin/sh\nexec '${process.execPath}' --import '${pretence}' "$@"\n`;
    const job = await review({ bin: { node, npm: '#!/bin/sh\nexit 7\n' } });
    expect([job.status, job.log.includes('Add actions/setup-node')]).toEqual([status, status === 2]);
  });
});

it('the workflow without the Action posts one review however often it runs', async () => {
  const { github, pull, review } = await openPull({ fork: true });
  const allocfix = new Scratch({
    'package.json': JSON.stringify({ name: 'allocfix', version: '0.0.0', bin: { allocfix: 'allocfix' } }),
    allocfix: `#!/bin/sh\nexec '${process.execPath}' '${ENTRY}' "$@"\n`,
  });
  chmodSync(allocfix.path('allocfix'), 0o755);
  const options = { workflow: WORKFLOWS[1], vars: { ALLOCFIX_PACKAGE: allocfix.root } };

  expect([(await review(options)).status, (await review(options)).status]).toEqual([1, 1]);
  expect(pull.reviewComments.map(({ body }) => body)).toEqual([expect.stringContaining(PRODUCT_FIXED)]);
  expect(pull.shownCheck()).toMatchObject({ conclusion: 'failure' });
  expect(github.refusals).toEqual([]);
});
