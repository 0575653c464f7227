import { spawnSync } from 'node:child_process';
import { chmodSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { ISOLATED_ENV, Scratch } from '../check/scratch.js';
import { ENTRY, OTHER, PRODUCT, PRODUCT_FIXED, source } from './run.js';

const recipe = (language: string) =>
  new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 's').exec(readFileSync('docs/recipes.md', 'utf8'))![1]!;

/** A folder whose `allocfix` is the one under test. test/install/check.sh installs the real one. */
function allocfixFolder() {
  const scratch = new Scratch({
    allocfix: `#!/bin/sh\nexec '${process.execPath}' '${ENTRY}' "$@"\n`,
  });
  chmodSync(scratch.path('allocfix'), 0o755);
  return scratch.root;
}

describe('the pre-commit hook', () => {
  const [BAD, GOOD] = [source(PRODUCT), source(PRODUCT_FIXED)];

  function hooked(scratch: Scratch) {
    chmodSync(scratch.write({ '.git/hooks/pre-commit': recipe('sh') }).path('.git/hooks/pre-commit'), 0o755);
    const env = { ...ISOLATED_ENV, PATH: `${allocfixFolder()}:${process.env.PATH}` };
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

  it('lets a merge through, but not what its resolution adds', () => {
    const scratch = Scratch.repository();
    scratch.git('branch', 'topic');
    scratch.commit({ 'a.c': BAD }).git('checkout', '-q', 'topic');
    scratch.git('merge', '--no-ff', '--no-commit', 'main');
    const commit = hooked(scratch);
    scratch.write({ 'b.c': source(OTHER) }).git('add', 'b.c');
    expect(commit().status).toBe(1);
    scratch.git('rm', '-qf', 'b.c');
    expect(commit().status).toBe(0);
  });
});

const hasPreCommit = spawnSync('pre-commit', ['--version']).status === 0;

describe.runIf(hasPreCommit || process.env.CI)('the pre-commit framework', () => {
  function framework(scratch: Scratch) {
    const manifest = readFileSync('.pre-commit-hooks.yaml', 'utf8');
    // To install the hooks takes the registry, so test/install/check.sh does that.
    const hooks = Scratch.repository({
      '.pre-commit-hooks.yaml': manifest.replaceAll('language: node', 'language: system'),
    });
    const config = recipe('yml')
      .replace('ALLOCFIX_REPOSITORY', hooks.root)
      .replace('COMMIT', hooks.git('rev-parse', 'HEAD').trim());
    scratch.commit({ '.pre-commit-config.yaml': config });
    const env = {
      ...ISOLATED_ENV,
      PATH: `${allocfixFolder()}:${process.env.PATH}`,
      PRE_COMMIT_HOME: new Scratch().root,
    };
    return (...args: string[]) =>
      spawnSync('pre-commit', ['run', ...args], { cwd: scratch.root, env, encoding: 'utf8' });
  }

  it('checks and fixes the staged lines, and loses no unstaged edit', () => {
    const scratch = Scratch.repository({ 'a.c': source(OTHER) });
    const run = framework(scratch);
    scratch.write({ 'a.c': source(OTHER, PRODUCT) }).git('add', 'a.c');
    // This edit is so near that pre-commit has to drop the fix to bring it back.
    scratch.write({ 'a.c': source(OTHER, PRODUCT, '\tn++;\n') });
    expect(run()).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/files were modified[^]*^a\.c:5:/m),
    });
    expect(scratch.read('a.c').toString()).toBe(source(OTHER, PRODUCT, '\tn++;\n'));

    scratch.git('add', 'a.c');
    expect(run('allocfix-fix').status).toBe(1);
    expect(scratch.read('a.c').toString()).toBe(source(OTHER, PRODUCT_FIXED, '\tn++;\n'));
    scratch.git('add', 'a.c');
    expect(run().status).toBe(0);
  });

  it('checks the range that CI gives it', () => {
    const scratch = Scratch.repository({ 'a.c': source(OTHER) });
    const run = framework(scratch);
    scratch.commit({ 'a.c': source(OTHER, PRODUCT) });
    const { status, stdout } = run('allocfix', '--from-ref', 'HEAD~', '--to-ref', 'HEAD');
    expect([status, stdout.match(/^a\.c:\d+/gm)]).toEqual([1, ['a.c:5']]);
  });
});
