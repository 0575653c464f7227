import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';

const folder = mkdtempSync(join(tmpdir(), 'allocfix-demo-'));
const demo = (...args: string[]) =>
  spawnSync('npm', ['run', '--silent', 'demo', '--', ...args], { encoding: 'utf8' });
const git = (...args: string[]) =>
  execFileSync('git', [
    '-C',
    folder,
    '-c',
    'user.name=contributor',
    '-c',
    'user.email=c@example.com',
    ...args,
  ]);
const snapshot = () =>
  readdirSync(folder, { recursive: true }).map(
    (name) => `${name} ${statSync(join(folder, String(name))).mtimeMs}`,
  );

beforeAll(() => {
  git('init', '--quiet');
  for (const call of ['NULL', 'kmalloc(n * sizeof(int), GFP_KERNEL)']) {
    writeFileSync(join(folder, 'table.c'), `int *table(size_t n)\n{\n\treturn ${call};\n}\n`);
    git('add', '.');
    git('commit', '--quiet', '--no-gpg-sign', '--message', 'Change the table');
  }
});
afterAll(() => rmSync(folder, { recursive: true }));

test('goes from a review and a red check to a commit and a green one', () => {
  const { status, stdout, stderr } = demo();
  expect([status, stderr]).toEqual([0, '']);
  expect(stdout).toMatch(
    /Review by.*```suggestion.*: failure.*\/allocfix.*Commit \w+ by allocfix\[bot\].*: success/s,
  );
  expect(stdout).toContain('+\tring->thresholds = kcalloc(channels, sizeof(u32), GFP_KERNEL);');
  expect(stdout).not.toContain('kmalloc_array(channels');
  expect(stdout).toContain('refused: 0');
});

test('does the same for a local repository, and changes nothing in it', () => {
  const before = snapshot();
  const { status, stdout, stderr } = demo(folder, 'HEAD~1', 'HEAD');
  expect([status, stderr]).toEqual([0, '']);
  expect(stdout).toContain('+\treturn kmalloc_array(n, sizeof(int), GFP_KERNEL);');
  expect(snapshot()).toEqual(before);
});

test.each([
  [[folder], 'Give a repository and two commits'],
  [[join(folder, 'absent'), 'a', 'b'], 'is not a git repository'],
  [[folder, 'HEAD', 'absent'], 'absent is not a commit'],
  [[folder, 'HEAD', 'HEAD~1'], 'has no commit that HEAD lacks'],
])('explains mistaken arguments (%#)', (args, message) => {
  expect(demo(...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});
