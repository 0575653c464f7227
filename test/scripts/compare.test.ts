import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';

const scratch = mkdtempSync(join(tmpdir(), 'compare-test-'));
const project = join(scratch, 'project');
const git = (...args: string[]) =>
  execFileSync('git', ['-c', 'user.name=Test', '-c', 'user.email=test@example.com', ...args], {
    cwd: project,
  });

function compare(...args: string[]) {
  return spawnSync(process.execPath, ['--import', 'tsx', resolve('scripts/compare/main.ts'), ...args], {
    cwd: project,
    env: { ...process.env, INIT_CWD: scratch, XDG_CACHE_HOME: join(scratch, 'cache') },
    encoding: 'utf8',
  });
}

beforeAll(() => {
  for (const path of ['src', 'scripts', 'docs/rules', 'package.json', 'package-lock.json', '.gitignore']) {
    cpSync(path, join(project, path), { recursive: true });
  }
  symlinkSync(resolve('node_modules'), join(project, 'node_modules'));
  git('init', '-q');
  git('add', '.');
  git('commit', '-qm', 'Start');
  mkdirSync(join(scratch, 'tree/drivers'), { recursive: true });
  mkdirSync(join(scratch, 'empty'));
  writeFileSync(join(scratch, 'tree/Makefile'), 'VERSION = 6\nPATCHLEVEL = 1\nSUBLEVEL = 0\n');
  writeFileSync(
    join(scratch, 'tree/drivers/a.c'),
    '// SPDX-License-Identifier: GPL-2.0\n#include <linux/slab.h>\n' +
      'void *f(size_t n)\n{\n\treturn kmalloc(n * sizeof(long), GFP_KERNEL);\n}\n',
  );
});
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

test('builds a commit once, and reuses its result until the flags or any file of the tree change', () => {
  const first = compare('HEAD', 'tree/drivers');
  expect(first.stdout).toBe('Differences from HEAD: none. Findings: 1 before, 1 now. Files checked: 1.\n');
  expect(first.stderr).toContain('Building HEAD\n');
  expect(first.status).toBe(0);

  expect(compare('HEAD', 'tree/drivers').stderr).toMatch(/^Reusing the result of HEAD/);
  expect(compare('HEAD', 'tree/drivers', '--rule', 'vla').stdout).toContain('0 before, 0 now');
  writeFileSync(join(scratch, 'tree/Makefile'), 'VERSION = 6\nPATCHLEVEL = 2\nSUBLEVEL = 0\n');
  expect(compare('HEAD', 'tree/drivers')).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/^Checking tree\/drivers with HEAD/),
  });
});

test('shows what an uncommitted edit changes', () => {
  const path = join(project, 'src/cli/formats/json.ts');
  writeFileSync(path, readFileSync(path, 'utf8').replace('safety: fix.safety', "safety: 'review'"));
  const { status, stdout } = compare('HEAD', 'tree');
  git('checkout', '-q', '.');
  expect(stdout).toContain('alloc-multiply: 1\n  safe -> review: 1\n    tree/drivers/a.c:5:');
  expect(status).toBe(1);
});

test.each([
  [['nowhere', 'tree'], '"nowhere" names no commit'],
  [['HEAD', 'missing'], 'missing: no such folder'],
  [['HEAD', 'empty'], 'neither build finds a file to check'],
  [['HEAD', 'tree', '--kernel', 'new'], '--kernel must be a version'],
  [['HEAD', 'tree', '--examples', 'few'], 'whole number'],
])('cannot compare %j', (args, message) => {
  expect(compare(...args)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
});
