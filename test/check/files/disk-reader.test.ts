import { symlinkSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { DiskReader } from '../../../src/check/files/disk-reader.js';
import { Scratch } from '../scratch.js';

it('reads files and folders, and nothing outside the repository', () => {
  const scratch = new Scratch({ 'repo/inc/a.h': '\uFEFFa', 'repo/.git/config': '', 'repo-other/b.h': 'b' });
  symlinkSync('a.h', scratch.path('repo/inc/within.h'));
  symlinkSync('../../repo-other/b.h', scratch.path('repo/inc/out.h'));
  symlinkSync('../repo-other', scratch.path('repo/out'));
  symlinkSync('loop', scratch.path('repo/loop'));
  const reader = new DiskReader(scratch.path('repo'));

  expect(reader.read(['inc/a.h', 'inc/within.h', ''])).toMatchObject([
    { kind: 'file', text: 'a' },
    { kind: 'file', text: 'a' },
    { kind: 'folder', names: ['inc', 'loop', 'out'] },
  ]);
  const absent = [
    'inc/out.h',
    'out/b.h',
    'out',
    '../repo-other/b.h',
    scratch.path('repo-other/b.h'),
    '.git/config',
  ];
  absent.push('loop', 'none.h', 'inc/a.h/x', 'a\0b', 'x'.repeat(5000));
  expect(reader.read(absent)).toEqual(absent.map(() => null));
});

it('gives a file a new id when it changes', () => {
  const scratch = new Scratch({ 'a.h': 'one' });
  const idNow = () => new DiskReader(scratch.path('')).read(['a.h'])[0].id;
  const before = idNow();
  writeFileSync(scratch.path('a.h'), 'three');
  expect(idNow()).not.toBe(before);
});

it('lists the files below a folder that include a header', () => {
  const scratch = new Scratch({
    'a/one.c': '#include "../x/regs.h"\n',
    'a/b/two.h': '#include <regs.h>\n',
    'a/three.c': '#include "myregs.h"\n',
    'four.c': '#include "regs.h"\n',
  });
  const reader = new DiskReader(scratch.path(''));
  expect(reader.including('regs.h', 'a')).toEqual(['a/b/two.h', 'a/one.c']);
  expect(reader.including('regs.h', '')).toEqual(['a/b/two.h', 'a/one.c', 'four.c']);
  expect(reader.including('regs.h', '../')).toEqual([]);
});
