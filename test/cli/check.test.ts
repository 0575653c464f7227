import { spawnSync } from 'node:child_process';
import { readFileSync, rmSync, symlinkSync } from 'node:fs';
import AjvDraft04 from 'ajv-draft-04';
import addFormats from 'ajv-formats';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { ProgressBar } from '../../src/cli/progress.js';
import { rules } from '../../src/rules/index.js';
import { Scratch } from '../check/scratch.js';
import { allocfix, checkJson, ENTRY, PRODUCT, PRODUCT_FIXED, source } from './run.js';

const BAD = source(PRODUCT);
const UTF16 = Buffer.from(`\uFEFF${BAD}`, 'utf16le');
const CONFIG = '.github/allocfix.yml';

describe('the output of check', () => {
  it('as JSON has the promised fields and no others', () => {
    const { stdout, status } = allocfix(new Scratch({ 'd/a.c': BAD }).root, 'check', '--format', 'json');
    expect(status).toBe(1);
    expect(JSON.parse(stdout)).toEqual({
      findings: [
        {
          ...{ rule: 'alloc-multiply', severity: 'error', path: 'd/a.c', line: 4, endLine: 4, column: 6 },
          message: expect.stringContaining('kmalloc_array'),
          link: expect.stringMatching(/^https:/),
          fingerprint: expect.stringMatching(/^[0-9a-f]{16}$/),
          fix: { safety: 'safe', edits: [{ line: 4, endLine: 4, lines: [PRODUCT_FIXED.trimEnd()] }] },
        },
      ],
      skipped: [],
      checkedFiles: 1,
      target: { version: '5.10', source: 'default' },
    });
  });

  it('as text has a code frame, the diff and the assumed kernel', () => {
    const { stdout } = allocfix(new Scratch({ 'a.c': BAD }).root, 'check');
    expect(stdout.split('\n')).toEqual([
      expect.stringMatching(/^a\.c:4:6: error: .+ \[alloc-multiply\]$/),
      '     4 |         p = kmalloc(n * sizeof(*p), GFP_KERNEL);',
      '       |             ^',
      '  Safe fix:',
      '       -         p = kmalloc(n * sizeof(*p), GFP_KERNEL);',
      '       +         p = kmalloc_array(n, sizeof(*p), GFP_KERNEL);',
      '',
      '1 error in 1 file.',
      '1 safe fix (allocfix fix).',
      expect.stringMatching(/^Target kernel: 5\.10, assumed/),
      '',
    ]);
  });

  it('as text passes no control character to the terminal', () => {
    const { stdout } = allocfix(
      new Scratch({ 'a\x1b[1m.c': source(`/* \x1b[2J */${PRODUCT}`) }).root,
      'check',
    );
    expect(stdout).toContain('[2J');
    expect(stdout).not.toContain('\x1b');
  });

  it('as SARIF is valid, and its replacements give the fixed file', () => {
    const text = source(`\t/* 🐧 */${PRODUCT}`).replaceAll('\n', '\r\n');
    const scratch = new Scratch({ 'é dir/a#.c': text, 'wide.c': UTF16, 'b.c': source('\tchar a[n];\n') });
    const log = JSON.parse(allocfix(scratch.root, 'check', '--format', 'sarif').stdout);

    const path = 'node_modules/@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json';
    const schema = JSON.parse(readFileSync(path, 'utf8'));
    const ajv = new AjvDraft04({ strict: false, unicodeRegExp: false });
    const validate = addFormats(ajv).compile(schema);
    expect(validate(log) || validate.errors).toBe(true);
    expect(validate({ ...log, runs: [{ results: log.runs[0].results }] })).toBe(false);

    const [{ results, invocations }] = log.runs;
    expect(invocations).toMatchObject([{ executionSuccessful: false, toolExecutionNotifications: [{}] }]);
    const [{ artifactLocation, replacements }] = results.at(-1).fixes[0].artifactChanges;
    expect(artifactLocation.uri).toBe('%C3%A9%20dir/a%23.c');
    const offset = (line: number, column: number) =>
      text
        .split(/(?<=\n)/)
        .slice(0, line - 1)
        .join('').length +
      column -
      1;
    const fixed = replacements.reduceRight(
      (code: string, { deletedRegion: at, insertedContent }: any) =>
        code.slice(0, offset(at.startLine, at.startColumn)) +
        insertedContent.text +
        code.slice(offset(at.endLine, at.endColumn)),
      text,
    );
    expect(fixed).toBe(text.replace(PRODUCT.trim(), PRODUCT_FIXED.trim()));
  });

  it('is whole and in order for many files, and survives a reader that stops', () => {
    const paths = Array.from({ length: 700 }, (_, n) => `d${n % 7}/${n}.c`);
    const { root } = new Scratch({
      ...Object.fromEntries(paths.map((path) => [path, BAD])),
      'd0/wide.c': UTF16,
    });
    const { places, skipped } = checkJson(root);
    expect(places).toEqual(paths.sort().map((path) => `${path}:4`));
    expect(skipped).toMatchObject([{ path: 'd0/wide.c' }]);

    const piped = spawnSync(
      'bash',
      ['-o', 'pipefail', '-c', '"$0" "$1" check | head -1', process.execPath, ENTRY],
      { cwd: root },
    );
    expect([piped.status, piped.stderr.toString()]).toEqual([1, '']);
  });

  it('has a progress bar on a terminal only', () => {
    vi.useFakeTimers();
    vi.stubEnv('TERM', 'xterm');
    onTestFinished(() => void vi.useRealTimers().unstubAllEnvs());
    const drawn = (isTTY: boolean) => {
      const write = vi.fn();
      const bar = new ProgressBar(10, { isTTY, columns: 80, write });
      bar.update(1);
      vi.advanceTimersByTime(1000);
      bar.update(5);
      bar.clear();
      return write.mock.calls.flat();
    };
    expect(drawn(true)).toEqual([`\r\x1b[K[${'#'.repeat(15)}${'.'.repeat(15)}] 5/10 files`, '\r\x1b[K']);
    expect(drawn(false)).toEqual([]);
  });
});

describe('the exit status', () => {
  it.each([
    ['a clean file', { 'a.c': source() }, 0],
    ['a warning', { 'a.c': BAD, [CONFIG]: 'rules: { alloc-multiply: warning }' }, 0],
    [
      'a warning that fails',
      { 'a.c': BAD, [CONFIG]: 'rules: { alloc-multiply: warning }\nfailOn: warning' },
      1,
    ],
    ['failOn: never, in a .yaml file', { 'a.c': BAD, '.github/allocfix.yaml': 'failOn: never' }, 0],
    ['an ignored file', { 'd/a.c': BAD, [CONFIG]: 'ignore: [d]' }, 0],
    ['a file that was skipped', { 'a.c': UTF16 }, 2],
    ['an error beside a file that was skipped', { 'a.c': UTF16, 'b.c': BAD }, 1],
  ])('for %s', (_, files, status) => expect(allocfix(new Scratch(files).root, 'check').status).toBe(status));

  it.each([
    [['check', 'none.c'], /none\.c: no such file/],
    [['check', '--rule', 'alloc-multipy'], /Did you mean `alloc-multiply`/],
    [['check', '--kernel', 'six'], /--kernel must be a version/],
    [['check', '--format', 'xml'], /text, concise, github, json, sarif/],
    [['check', '--diff', 'main'], /--diff needs git/],
    [['rules', 'strcopy'], /Did you mean `strcpy`/],
    [['chek'], /Did you mean check/],
    [[], /Usage/],
  ])('is 2 for %j, with the cause', (args, message) => {
    expect(allocfix(new Scratch().root, ...args)).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });

  it('is 2 for a mistake in the configuration, which names the key', () => {
    const { status, stderr } = allocfix(new Scratch({ [CONFIG]: 'maxComments: many' }).root, 'check');
    expect([status, stderr]).toEqual([2, expect.stringContaining(`${CONFIG}:1: \`maxComments\` must be`)]);
  });
});

describe('what check looks at', () => {
  const Makefile = '# SPDX-License-Identifier: GPL-2.0\nVERSION = 6\nPATCHLEVEL = 1\n';

  it('finds the root from below and from outside, and prints paths from the working directory', () => {
    const scratch = new Scratch({
      'linux/Makefile': Makefile,
      'linux/fs/x/a.c': BAD,
      'linux/mm/b.c': BAD,
      'linux/tools/c.c': BAD,
    });
    const target = { version: '6.1', source: 'repository' };
    expect(checkJson(scratch.path('linux/fs'))).toMatchObject({ places: ['x/a.c:4'], target });
    expect(checkJson(scratch.path('linux/fs'), '../mm', '../mm/b.c', '../tools')).toMatchObject({
      places: ['../mm/b.c:4'],
    });
    expect(checkJson(scratch.root, scratch.path('linux/mm'))).toMatchObject({
      places: ['linux/mm/b.c:4'],
      target,
    });
  });

  it('lets flags override the configuration', () => {
    const config = 'kernel: 6.1\nrules: { alloc-multiply: off }';
    const { root } = new Scratch({ 'a.c': source(PRODUCT, '\tchar a[n];\n'), [CONFIG]: config });
    expect(checkJson(root)).toMatchObject({ places: ['a.c:5'], target: { version: '6.1' } });
    expect(checkJson(root, '--rule', 'alloc-multiply', '--rule', 'strcpy', '--kernel', '5.10')).toMatchObject(
      {
        places: ['a.c:4'],
        target: { version: '5.10', source: 'configuration' },
      },
    );
  });

  it('passes over what git ignores or has lost, unless it is named', () => {
    const scratch = Scratch.repository({ '.gitignore': 'out/\n', 'a.c': BAD, 'gone.c': BAD, 'out/b.c': BAD });
    rmSync(scratch.write({ 'new.c': BAD }).path('gone.c'));
    expect(checkJson(scratch.root)).toMatchObject({ places: ['a.c:4', 'new.c:4'], skipped: [] });
    expect(checkJson(scratch.root, 'out').places).toEqual(['out/b.c:4']);
    expect(checkJson(scratch.root, 'out/b.c').places).toEqual(['out/b.c:4']);
  });

  it('follows no symbolic link out of the repository', () => {
    const scratch = new Scratch({ 'repo/Makefile': Makefile, 'repo/a.c': BAD, 'outside/b.c': BAD });
    symlinkSync('a.c', scratch.path('repo/in.c'));
    symlinkSync('../outside/b.c', scratch.path('repo/out.c'));
    symlinkSync('../outside', scratch.path('repo/folder'));
    expect(checkJson(scratch.path('repo'))).toMatchObject({ places: ['a.c:4'], skipped: [] });
    expect(checkJson(scratch.path('repo'), 'in.c', 'out.c')).toMatchObject({
      places: ['a.c:4'],
      skipped: [{ path: 'out.c', reason: expect.stringContaining('symbolic link') }],
    });
  });
});

it('lists the rules, and explains one', () => {
  const listed = allocfix('.', 'rules').stdout.trimEnd().split('\n');
  expect(listed.map((line) => line.split(' ')[0])).toEqual(rules.map(({ id }) => id));
  expect(allocfix('.', 'rules', 'strcpy').stdout).toMatch(/^# strcpy\n.*## Why\n.*strscpy.*## Fixes\n/s);
});
