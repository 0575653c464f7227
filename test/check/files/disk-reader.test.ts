import { symlinkSync } from 'node:fs';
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

it('gives other contents another id', () => {
  const { root } = new Scratch({ 'a.h': 'disk' });
  const overlays = [undefined, ...['one', 'two'].map((text) => new Map([['a.h', Buffer.from(text)]]))];
  const entries = overlays.map((overlay) => new DiskReader(root, overlay).read(['a.h'])[0] as any);
  expect(entries.map(({ text }) => text)).toEqual(['disk', 'one', 'two']);
  expect(new Set(entries.map(({ id }) => id)).size).toBe(3);
});

it('lists the files below a folder that include a header, as they will be', () => {
  const scratch = new Scratch({
    'a/one.c': '#include "../x/regs.h"\n',
    'a/b/two.h': '#include <regs.h>\n',
    'a/three.c': '#include "myregs.h"\n',
    'four.c': '#include "regs.h"\n',
  });
  const reader = new DiskReader(scratch.path(''), new Map([['a/one.c', Buffer.from('')]]));
  expect(reader.including('regs.h', 'a')).toEqual(['a/b/two.h']);
  expect(reader.including('regs.h', '')).toEqual(['a/b/two.h', 'four.c']);
  expect(reader.including('regs.h', '../')).toEqual([]);
});
