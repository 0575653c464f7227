import { exec, spawnSync } from 'node:child_process';
import { chmodSync, readFileSync } from 'node:fs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parse } from 'yaml';
import { ISOLATED_ENV, Scratch } from '../check/scratch.js';
import { StandIn } from '../stand-in/index.js';
import { ENTRY, PRODUCT, PRODUCT_FIXED, source } from './run.js';

const recipe = (language: string) =>
  new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 's').exec(readFileSync('docs/recipes.md', 'utf8'))![1]!;

/** A package whose `allocfix` is the one under test. test/install/check.sh installs the real one. */
function allocfixPackage() {
  const scratch = new Scratch({
    'package.json': JSON.stringify({ name: 'allocfix', version: '0.0.0', bin: { allocfix: 'allocfix' } }),
    allocfix: `#!/bin/sh\nexec '${process.execPath}' '${ENTRY}' "$@"\n`,
  });
  chmodSync(scratch.path('allocfix'), 0o755);
  return scratch.root;
}

describe('the pre-commit hook', () => {
  const [BAD, GOOD] = [source(PRODUCT), source(PRODUCT_FIXED)];

  function hooked(scratch: Scratch) {
    chmodSync(scratch.write({ '.git/hooks/pre-commit': recipe('sh') }).path('.git/hooks/pre-commit'), 0o755);
    const env = { ...ISOLATED_ENV, PATH: `${allocfixPackage()}:${process.env.PATH}` };
    return (...args: string[]) =>
      spawnSync('git', ['commit', '-qm', 'Change', ...args], { cwd: scratch.root, env, encoding: 'utf8' });
  }

  it('judges what is staged, not the work tree, from the first commit on', () => {
    const scratch = new Scratch({ 'a.c': BAD });
    scratch.git('init', '-q');
    const commit = hooked(scratch);

    scratch.git('add', 'a.c');
    scratch.write({ 'a.c': GOOD });
    expect(commit()).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(`4 |         ${PRODUCT.trim()}`),
    });

    scratch.git('add', 'a.c');
    scratch.write({ 'a.c': BAD, 'untracked.c': BAD });
    expect(commit().status).toBe(0);
    expect(scratch.git('show', 'HEAD:a.c')).toBe(GOOD);
  });

  it('sees what `commit -a` and `commit PATH` add, and blames no old line', () => {
    const scratch = Scratch.repository({ 'a.c': GOOD, 'old.c': BAD });
    const commit = hooked(scratch);
    scratch.write({ 'a.c': BAD, 'old.c': source(PRODUCT, '\tn++;\n') });
    expect([commit('-a').status, commit('a.c').status, commit('old.c').status]).toEqual([1, 1, 0]);
  });

  it('lets a merge through', () => {
    const scratch = Scratch.repository();
    scratch.git('branch', 'topic');
    scratch.commit({ 'a.c': BAD }).git('checkout', '-q', 'topic');
    scratch.git('merge', '--no-ff', '--no-commit', 'main');
    expect(hooked(scratch)().status).toBe(0);
  });
});

it('the workflow posts one review however often it runs, with the permissions that it asks for', async () => {
  const github = await StandIn.start();
  onTestFinished(() => github.stop());
  const repository = await github.createRepository({ files: { 'a.c': source() }, isInstalled: false });
  const pull = await repository.openPull({ files: { 'a.c': source(PRODUCT) }, fork: true });

  const workflow = parse(recipe('yaml'));
  const permissions = Object.entries(workflow.permissions).map(([name, level]) => [
    name.replace('-', '_'),
    level,
  ]);
  const expressions: Record<string, string> = {
    '${{ vars.ALLOCFIX_PACKAGE }}': allocfixPackage(),
    '${{ github.event.pull_request.number }}': String(pull.number),
    '${{ github.token }}': github.accounts.actionsToken(repository, Object.fromEntries(permissions)),
  };
  const { root } = new Scratch();
  const runner = {
    RUNNER_TEMP: root,
    GITHUB_REPOSITORY: repository.fullName,
    GITHUB_API_URL: `http://${github.env.GHE_HOST}/api/v3`,
  };
  async function runJob() {
    const statuses = [];
    for (const step of workflow.jobs.review.steps.filter(({ run }: any) => run)) {
      const own = Object.entries<string>(step.env).map(([name, value]) => [name, expressions[value]]);
      const env = { ...ISOLATED_ENV, ...runner, ...Object.fromEntries(own), npm_config_offline: 'true' };
      statuses.push(
        await new Promise((resolve) =>
          exec(step.run, { cwd: root, env, shell: 'bash' }).on('close', resolve),
        ),
      );
    }
    return statuses;
  }

  expect(await runJob()).toEqual([0, 1]);
  expect(await runJob()).toEqual([0, 1]);
  expect(pull.reviewComments.map(({ body }) => body)).toEqual([expect.stringContaining(PRODUCT_FIXED)]);
  expect(pull.checkRuns(pull.head).at(-1)).toMatchObject({ conclusion: 'failure' });
  expect(github.refusals).toEqual([]);
});
