import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { defaultJobs } from '../../src/check/run/check-disk.js';
import { ISOLATED_ENV, Scratch } from '../check/scratch.js';
import { allocfix, checkJson, ENTRY, OTHER, PRODUCT, PRODUCT_FIXED, source } from './run.js';

const BAD = source(PRODUCT);
const MIXED = source(PRODUCT, OTHER, '\tchar a[n];\n');

describe('formats', () => {
  it('concise has a line for each finding, and nothing else', () => {
    const { stdout, stderr } = allocfix(
      new Scratch({ 'a.c': BAD, 'b.c': '\0\0\0\x01' }).root,
      'check',
      '--format',
      'concise',
    );
    expect(stdout).toMatch(/^a\.c:4:6: error: .+ \[alloc-multiply\]\nb\.c:1:1: error: not checked: .+\n$/);
    expect(stderr).toContain('1 error in 1 file; 1 file not checked.');
  });

  it('github has paths from the root, which cannot end the command or add another', () => {
    const scratch = Scratch.repository({ 'd/a,b::c%\n::error::##[x].c': BAD });
    const { stdout } = allocfix(
      { cwd: scratch.path('d'), env: { GITHUB_ACTIONS: 'true' } },
      'check',
      '--format',
      'github',
    );
    const [command, ...rest] = stdout.split('\n');
    expect(command).toMatch(
      /^::error file=d\/a%2Cb%3A%3Ac%25%0A%3A%3Aerror%3A%3A## \[x\]\.c,line=4,endLine=4,col=6,title=allocfix \(alloc-multiply\)::\w/,
    );
    expect(rest).toEqual(['']);
  });

  it('--statistics counts by rule', () => {
    const { root } = new Scratch({ 'a.c': MIXED });
    expect(allocfix(root, 'check', '--statistics').stdout).toMatch(
      /^ +2 {2}alloc-multiply {2}error +fixes: 2 safe\n +1 {2}vla +error\n\n3 errors/,
    );
    expect(checkJson(root, '--statistics').statistics[0]).toEqual({
      rule: 'alloc-multiply',
      severity: 'error',
      count: 2,
      safe: 2,
      review: 0,
    });
  });

  it('FORCE_COLOR colours a pipe', () => {
    const cwd = new Scratch({ 'a.c': BAD }).root;
    const isColoured = (FORCE_COLOR: string) =>
      allocfix({ cwd, env: { FORCE_COLOR } }, 'check').stdout.includes('\x1b[31m');
    expect([isColoured('1'), isColoured('0')]).toEqual([true, false]);
  });
});

it('a hint repeats the scope, and can be pasted into a shell', () => {
  const scratch = Scratch.repository({ "it's $(here)/a.c": BAD, 'b.c': BAD });
  scratch.commit({ "it's $(here)/a.c": source(PRODUCT, OTHER), 'b.c': source(PRODUCT, OTHER) });
  const { stdout } = allocfix(scratch.root, 'check', '--diff', 'HEAD^', '--kernel', '6.1', "it's $(here)");
  const [, command] = /safe fix \(allocfix (.*)\)\.$/m.exec(stdout)!;
  expect(command).toContain('--kernel 6.1');
  spawnSync('sh', ['-c', `'${process.execPath}' '${ENTRY}' ${command}`], {
    cwd: scratch.root,
    env: ISOLATED_ENV,
  });
  expect(scratch.git('diff', '--numstat')).toBe("1\t1\tit's $(here)/a.c\n");
});

it('a named file that no rule reads is not checked, and one that is ignored is said to be', () => {
  const { root } = new Scratch({
    'notes.pdf': 'x',
    firmware: '\0\0\0\x01',
    'a.c': BAD,
    '.github/allocfix.yml': 'ignore: [a.c]',
  });
  const reason = 'no rule reads this kind of file';
  expect(checkJson(root, 'notes.pdf', 'firmware')).toMatchObject({
    status: 2,
    skipped: [
      { path: 'notes.pdf', reason },
      { path: 'firmware', reason },
    ],
  });
  expect(allocfix(root, 'check', 'a.c')).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('a.c: not checked: it is ignored'),
  });
});

it('--stdin-filename checks a buffer in the place of a file, which need not exist', () => {
  const scratch = Scratch.repository({
    'd/a.c': source(PRODUCT_FIXED),
    '.github/allocfix.yml': 'kernel: 6.1',
  });
  const where = { cwd: scratch.path('d'), input: BAD };
  expect(checkJson(where, '-', '--stdin-filename', 'a.c')).toMatchObject({
    places: ['a.c:4'],
    target: { version: '6.1' },
  });
  expect(allocfix(where, 'check', '--stdin-filename', 'new/b.c').stdout).toMatch(
    /^new\/b\.c:4:.*\n +4 \|.*kmalloc\(/,
  );
});

describe('the configuration', () => {
  it('is said to be misplaced, and is read with --config', () => {
    const { root } = new Scratch({ 'a.c': BAD, '.allocfix.yml': 'failOn: never' });
    expect(allocfix(root, 'check')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('.allocfix.yml is not read'),
    });
    expect(allocfix(root, 'check', '--config', '.allocfix.yml')).toMatchObject({ status: 0, stderr: '' });
    expect(allocfix(root, 'check', '--config', '.allocfix.yml', '--fail-on', 'error').status).toBe(1);
    expect(allocfix(root, 'check', '--config', 'none.yml')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('none.yml'),
    });
  });

  it('gives way to a list of rules and the name of a branch', () => {
    expect(
      checkJson(new Scratch({ 'a.c': MIXED }).root, '--rule', 'strcpy,vla', '--kernel', 'linux-6.1.y'),
    ).toMatchObject({
      places: ['a.c:6'],
      target: { version: '6.1.y' },
    });
  });
});

describe('threads', () => {
  it('are as many as the cores and the memory allow', () => {
    const GB = 1024 ** 3;
    expect([defaultJobs(64, 128 * GB), defaultJobs(64, 2 * GB), defaultJobs(8, 0)]).toEqual([64, 5, 1]);
  });

  it('do not change the findings', () => {
    const files = Array.from({ length: 210 }, (_, at) => [
      [`d${at}/ring.h`, `struct ring { int n; int slots${at}[0]; };\n`],
      [
        `d${at}/a.c`,
        `#include "ring.h"\n${source('\tstruct ring *r = kzalloc(sizeof(*r) + n * sizeof(int), GFP_KERNEL);\n')}`,
      ],
      [`d${at}/b.c`, at % 50 === 0 ? '\0\0\0\x01' : MIXED],
    ]);
    const { root } = new Scratch(Object.fromEntries(files.flat()));
    const alone = checkJson(root, '--jobs', '1');
    expect(JSON.stringify(alone)).toContain('struct_size(r, slots209, n)');
    expect(checkJson(root, '--jobs', '4')).toEqual(alone);
    expect(allocfix(root, 'check', '--jobs', '0').status).toBe(2);
  });
});
