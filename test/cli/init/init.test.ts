import { existsSync, readdirSync, symlinkSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { Scratch, type Files } from '../../check/scratch.js';
import { allocfix, checkJson, PRODUCT, source, TAG } from '../run.js';

const MODULE = `${source(PRODUCT)}#include <linux/module.h>\n`;
const arm = (test: string, body = 'int old;') => `#if LINUX_VERSION_CODE ${test}\n${body}\n#endif\n`;
const GUARD = arm('< KERNEL_VERSION(4, 9, 0)', '#error too old');

function proposal(files: Files) {
  const scratch = new Scratch(files);
  const { stdout, status } = allocfix(scratch.root, 'init', '--dry-run');
  expect([status, existsSync(scratch.path('.github'))]).toEqual([0, false]);
  return { comments: stdout.replaceAll('\n# ', ' '), settings: parse(stdout) ?? {} };
}

describe('init', () => {
  it.each<[string, Files, string, string]>([
    ['a guard', { 'a.c': MODULE + GUARD }, '4.9', 'an #error in a.c'],
    [
      'dkms.conf',
      { 'm/a.c': MODULE, 'm/dkms.conf': 'BUILD_EXCLUSIVE_KERNEL_MIN="4.20"\n' },
      '4.20',
      'm/dkms.conf',
    ],
    [
      'the README',
      { 'a.c': MODULE, README: 'Needs Linux 4.4 or later.' },
      '4.4',
      'README says "Needs Linux 4.4',
    ],
    [
      'an arm',
      { 'a.c': MODULE + arm('< KERNEL_VERSION(4, 8, 0)') },
      '4.7',
      'a.c still tests for kernels before 4.8',
    ],
    [
      'a guard before the README',
      { 'a.c': MODULE + GUARD, README: 'Needs Linux 3.2.' },
      '4.9',
      'However, README',
    ],
    [
      'the README before an arm',
      { 'a.c': MODULE + arm('< KERNEL_VERSION(3, 2, 0)'), README: 'Needs Linux 4.4.' },
      '4.4',
      'However, a.c',
    ],
    [
      'the oldest of two modules',
      { 'a/a.c': MODULE + GUARD, 'b/b.c': MODULE + arm('< KERNEL_VERSION(4, 1, 0)') },
      '4.0',
      'b/b.c',
    ],
  ])('takes the oldest kernel from %s', (_, files, kernel, comment) => {
    const { settings, comments } = proposal(files);
    expect(settings.kernel).toBe(kernel);
    expect(comments).toContain(comment);
  });

  it('takes the newest kernel from an arm, but not from one that refuses it', () => {
    const arms = arm('>= KERNEL_VERSION(6, 8, 0)') + arm('>= KERNEL_VERSION(6, 12, 0)', '#error too new');
    expect(proposal({ 'a.c': MODULE + arms }).settings.newestKernel).toBe('6.8');
    const dkms = 'BUILD_EXCLUSIVE_KERNEL_MAX="6.9.999"\n';
    expect(proposal({ 'a.c': MODULE + arms, 'dkms.conf': dkms }).settings.newestKernel).toBe('6.9');
  });

  it('sets nothing that it does not know, and no release in a kernel tree', () => {
    expect(proposal({})).toEqual({ settings: {}, comments: expect.stringContaining('No kernel code') });
    const Makefile = 'VERSION = 6\nPATCHLEVEL = 6\nSUBLEVEL = 0\n';
    expect(proposal({ Makefile, 'a.c': MODULE })).toEqual({
      settings: {},
      comments: expect.stringContaining('6.6'),
    });
  });

  it('sets the licence only where tags are the habit, and no folder has another', () => {
    const tagged = Object.fromEntries([...'abcdefghi'].map((name) => [`${name}.c`, MODULE]));
    const mit = MODULE.replace('GPL-2.0', 'MIT');
    const bare = MODULE.replace(TAG, '');
    expect(proposal({ ...tagged, 'vendor/a.c': mit, 'vendor/b.c': mit }).settings).toEqual({
      license: 'GPL-2.0',
      ignore: ['vendor/**'],
    });
    expect(proposal({ ...tagged, 'lib/a.c': mit, 'lib/b.c': mit }).settings).toEqual({});
    expect(proposal({ 'a.c': MODULE, 'b.c': bare, 'c.c': bare }).settings).toEqual({});
  });

  it('writes at the root a file that check reads, in which names and prose stay text', () => {
    const odd = '!a [b] {c,d} (e|f) "g" #\x1b\u0085*/third_party';
    const scratch = Scratch.repository({
      'd/a.c': MODULE,
      [`${odd}/b.c`]: MODULE,
      'README.md': 'Needs kernel 4.19 or later \x1b[2J\u2028signoff: true\u0085signoff: true',
    });
    expect(allocfix(scratch.path('d'), 'init').stdout).toContain('Wrote ../.github/allocfix.yml');
    const text = scratch.read('.github/allocfix.yml').toString();
    expect(Object.keys(parse(text))).toEqual(['kernel', 'ignore', 'license']);
    expect(text).not.toMatch(/[^\n -~\uFFFD]/);
    expect(checkJson(scratch.root)).toMatchObject({
      status: 1,
      places: ['d/a.c:4'],
      target: { version: '4.19' },
    });
  });

  it.each(['allocfix.yml', 'allocfix.yaml'])('never overwrites or hides %s', (name) => {
    const scratch = new Scratch({ [`.github/${name}`]: '# ours\n' });
    expect(allocfix(scratch.root, 'init')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(name),
    });
    expect(readdirSync(scratch.path('.github'))).toEqual([name]);
    expect(scratch.read(`.github/${name}`).toString()).toBe('# ours\n');
  });

  it('writes through no link that leads out of the repository', () => {
    const [scratch, outside] = [Scratch.repository(), new Scratch()];
    symlinkSync(outside.root, scratch.path('.github'));
    expect(allocfix(scratch.root, 'init').status).toBe(2);
    expect(readdirSync(outside.root)).toEqual([]);
  });
});

it.each<[Files, string]>([
  [
    { '.github/allocfix.yaml': 'kernel: 6.1\nnewestKernel: 6.8' },
    '6.1, as configured by .github/allocfix.yaml. The code must also build on 6.8.',
  ],
  [{ 'dkms.conf': 'BUILD_EXCLUSIVE_KERNEL_MIN="4.19"\n' }, '4.19, as dkms.conf states.'],
  [{ 'd/b.c': MODULE + GUARD }, '4.9, as d/b.c states.'],
])('the output names the file that the target came from: %#', (files, origin) => {
  const scratch = Scratch.repository({ 'd/a.c': MODULE, ...files });
  expect(allocfix(scratch.path('d'), 'check').stdout.split('\n').at(-2)).toBe(`Target kernel: ${origin}`);
});
