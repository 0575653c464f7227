import { chmodSync, linkSync, readdirSync, statSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Scratch } from '../../check/scratch.js';
import { allocfix, interrupted, PRODUCT, PRODUCT_FIXED, source, TAG } from '../run.js';

const saved = (statement: string) =>
  Buffer.from(source('\t/* \xa9 */\n', statement).replaceAll('\n', '\r\n').trimEnd(), 'latin1');

describe('fix', () => {
  it('replaces the file in one step, keeping its mode and every other byte', () => {
    const scratch = new Scratch({ 'a.c': saved(PRODUCT) });
    chmodSync(scratch.path('a.c'), 0o775);
    linkSync(scratch.path('a.c'), scratch.path('old-inode.txt'));

    expect(allocfix(scratch.root, 'fix')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('Fixed 1 finding in 1 file.'),
    });
    expect(scratch.read('a.c')).toEqual(saved(PRODUCT_FIXED));
    expect(statSync(scratch.path('a.c')).mode & 0o777).toBe(0o775);
    expect(scratch.read('old-inode.txt')).toEqual(saved(PRODUCT));
    expect(readdirSync(scratch.root)).toEqual(['a.c', 'old-inode.txt']);
  });

  it('prints with --dry-run a patch that git applies, and writes nothing', () => {
    const scratch = Scratch.repository({ 'd/a b.c': saved(PRODUCT) });
    const { bytes, stderr } = allocfix(scratch.path('d'), 'fix', '--dry-run');
    expect(stderr).toContain('Would fix 1 finding in 1 file');
    expect(scratch.git('status', '--porcelain')).toBe('');
    scratch.write({ 'fix.patch': bytes }).git('apply', 'fix.patch');
    expect(scratch.read('d/a b.c')).toEqual(saved(PRODUCT_FIXED));
  });

  it('applies a review fix only with --all, and then names what to confirm', () => {
    const scratch = new Scratch({ 'a.c': 'int a;\n', '.github/allocfix.yml': 'license: GPL-2.0' });
    expect(allocfix(scratch.root, 'fix').stdout).toContain('Fixed 0 findings');
    expect(allocfix(scratch.root, 'fix', '--all').stdout).toMatch(
      /^a\.c, near line 1: .+ \[spdx-missing\]\n/,
    );
    expect(scratch.read('a.c').toString()).toContain(TAG);
  });

  it('leaves nothing for a second run, though fixes share a line or lie within each other', () => {
    const scratch = new Scratch({
      'a.c': source(
        '\tp = n ? kmalloc(n * 4, 0) : kzalloc(m * 4, 0);\n',
        '\tp = krealloc(kmalloc(m * 4, 0), sizeof(*p) * n, 0);\n',
        '\tp = kmemdup(kzalloc(sizeof(*p) * m,\n\t\t\t    GFP_KERNEL), n * m, 0);\n',
      ),
    });
    expect(allocfix(scratch.root, 'fix', '--all', '--kernel', '6.12').status).toBe(0);
    const once = scratch.read('a.c').toString();
    expect(once).not.toContain(' * ');
    expect(allocfix(scratch.root, 'fix', '--all', '--kernel', '6.12').stdout).toContain('Fixed 0 findings');
    expect(scratch.read('a.c').toString()).toBe(once);
  });

  it('keeps to the changed lines with --diff', () => {
    const scratch = Scratch.repository({ 'a.c': source(PRODUCT, '\tn++;\n') });
    scratch.write({ 'a.c': source(PRODUCT, '\tn++;\n', PRODUCT) });
    expect(allocfix(scratch.root, 'fix', '--diff', 'HEAD').status).toBe(0);
    expect(scratch.read('a.c').toString()).toBe(source(PRODUCT, '\tn++;\n', PRODUCT_FIXED));
  });

  it('reports what is left, at its new line, and fails on it', () => {
    const scratch = new Scratch({
      'a.c': source('\tchar a[n];\n', PRODUCT).replace(TAG, ''),
      'b.c': '\0\0\0\x01',
    });
    const { status, stdout } = allocfix(
      scratch.write({ '.github/allocfix.yml': 'license: MIT' }).root,
      'fix',
      '--all',
    );
    const line = scratch.read('a.c').toString().split('\n').indexOf('\tchar a[n];') + 1;
    expect(line).toBeGreaterThan(3);
    expect(stdout).toMatch(new RegExp(`a\\.c:${line}:.*\\[vla\\]\n.*char a\\[n\\]`));
    expect(stdout).toContain('b.c: not checked: it is binary');
    expect(status).toBe(1);
  });

  it('lists the files that it changed, and sums up a long remainder', () => {
    const arrays = Array.from({ length: 30 }, (_, at) => `\tchar a${at}[n];\n`);
    const scratch = new Scratch({
      'a.c': source(PRODUCT, ...arrays),
      'd/b.c': source(PRODUCT, PRODUCT),
      'e.c': source(),
    });
    const lines = allocfix(scratch.root, 'fix', 'a.c', 'd', 'e.c').stdout.split('\n');
    expect(lines.slice(0, 6)).toEqual([
      ...['Fixed 3 findings in 2 files.', '  a.c (1)', '  d/b.c (2)', ''],
      'What is left, by rule (to see each: allocfix check a.c d e.c):',
      '    30  vla  error',
    ]);
    expect(lines.length).toBeLessThan(12);
  });

  it('leaves a read-only file alone, and still reports its finding', () => {
    const scratch = new Scratch({ 'a.c': source(PRODUCT), 'b.c': source(PRODUCT) });
    chmodSync(scratch.path('a.c'), 0o444);
    const { status, stdout, stderr } = allocfix(scratch.root, 'fix');
    expect([status, stderr]).toEqual([2, 'allocfix: a.c was not written: it is read-only\n']);
    expect(stdout).toMatch(/Fixed 1 finding in 1 file[^]*^a\.c:4:[^]*^1 error in 2 files/m);
    expect(scratch.read('a.c').toString()).toBe(source(PRODUCT));
  });

  it('stops after the file at hand on Ctrl-C, and says what it wrote', async () => {
    const names = Array.from({ length: 1500 }, (_, at) => `${1000 + at}.c`);
    const scratch = new Scratch(Object.fromEntries(names.map((name) => [name, source(PRODUCT)])));
    const isFixed = (name: string) => scratch.read(name).toString() === source(PRODUCT_FIXED);
    const { status, output } = await interrupted(scratch.root, ['fix'], () => isFixed('1000.c'));
    expect(status).toBe(130);
    expect(output.match(/\d+\.c/g)).toEqual(names.filter(isFixed));
    expect([isFixed('2499.c'), readdirSync(scratch.root)]).toEqual([false, names]);
  });
});
