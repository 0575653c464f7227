import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterEach, beforeEach, expect, test } from 'vitest';

const PATH = '::warning::a.c';
const SOURCE = `// SPDX-License-Identifier: GPL-2.0
void setup(size_t n)
{
	p = kmalloc(n * sizeof(*p), GFP_KERNEL); /* ##[warning]one
::error::two */
}
`;

let cwd: string;
beforeEach(() => {
  cwd = mkdtempSync(join(tmpdir(), 'allocfix-runner-'));
  writeFileSync(join(cwd, PATH), SOURCE);
  writeFileSync(join(cwd, '::error::##[error]b.c'), Buffer.from(`\ufeff${SOURCE}`, 'utf16le'));
});
afterEach(() => rmSync(cwd, { recursive: true }));

function run(args: string[], env: object = { GITHUB_ACTIONS: 'true' }) {
  return spawnSync(process.execPath, [resolve('dist/allocfix.js'), ...args], {
    cwd,
    env: { PATH: process.env.PATH, ...env },
    encoding: 'utf8',
  });
}

/** The lines that the runner of Actions would obey, other than the pair that suspends it. */
function commandsIn(output: string) {
  const obeyed = output.replace(/^::stop-commands::(\S+)\n[^]*?^::\1::$/gm, '');
  return obeyed.split('\n').filter((line) => /^\s*::|##\[/.test(line));
}

test.each(['check', 'check --format json', 'check --format sarif', 'fix --dry-run', 'fix'])(
  'in Actions, `%s` gives the runner no command',
  (command) => {
    const { stdout, stderr } = run(command.split(' '));

    expect(stdout + stderr).toContain('b.c');
    expect([...commandsIn(stdout), ...commandsIn(stderr)]).toEqual([]);
  },
);

test('a path still names its file, JSON reads the same, and the patch applies', () => {
  const json = ['check', '--format', 'json'];
  expect(run(['check']).stdout).toContain(`./${PATH}:4:`);
  expect(JSON.parse(run(json).stdout)).toEqual(JSON.parse(run(json, {}).stdout));

  execFileSync('git', ['apply'], { cwd, input: run(['fix', '--dry-run']).stdout });
  expect(readFileSync(join(cwd, PATH), 'utf8')).toMatch(/kmalloc_array[^]*##\[warning\]one\n::error::two/);
});

test('elsewhere, code and paths are printed as they are', () => {
  expect(run(['check'], {}).stdout).toMatch(/^::warning::a\.c:4:[^]*##\[warning\]one/m);
  expect(run(['fix', '--dry-run'], {}).stdout).not.toContain('stop-commands');
});
