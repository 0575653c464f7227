import { describe, expect, it } from 'vitest';
import { Scratch } from '../../check/scratch.js';
import { allocfix, checkJson, OTHER, PRODUCT, source, TAG } from '../run.js';

const HEADER_TAG = '/* SPDX-License-Identifier: GPL-2.0 */\n';
const RING = `${TAG}#include "new/ring.h"\nvoid f(struct ring *r, size_t n)\n{\n\tr = kzalloc(sizeof(*r) + n * sizeof(int), GFP_KERNEL);\n}\n`;

/** `main` is checked out, and has moved on since `topic` left it. */
function diverged() {
  const scratch = Scratch.repository({ 'a.c': source(PRODUCT), 'old.c': source(PRODUCT) });
  scratch.git('checkout', '-qb', 'topic');
  scratch.commit({ 'a.c': source(PRODUCT, OTHER) });
  scratch.commit({ 'b.c': RING, 'new/ring.h': `${HEADER_TAG}struct ring { int n; int slots[]; };\n` });
  scratch.git('checkout', '-q', 'main');
  return scratch.commit({ 'old.c': source() });
}

describe('check --diff with a range', () => {
  it.each(['main..topic', 'main...topic', '..topic'])(
    '%s gives what the checked-out branch would, and touches nothing',
    (range) => {
      const scratch = diverged().write({ 'untracked.c': source(PRODUCT), 'new/ring.h': 'struct ring;' });
      const { findings, places } = checkJson(scratch.root, '--diff', range);
      expect(places).toEqual(['a.c:5', 'b.c:5']);
      expect(scratch.git('status', '--porcelain')).toBe('?? new/\n?? untracked.c\n');
      scratch.git('clean', '-qfd');
      scratch.git('checkout', '-q', 'topic');
      expect(findings).toEqual(checkJson(scratch.root, '--diff', 'main').findings);
    },
  );

  it("takes one commit, even the first, and reads that commit's headers", () => {
    const { root } = diverged();
    expect(checkJson(root, '--diff', 'topic~^!').places).toEqual(['a.c:5']);
    expect(checkJson(root, '--diff', 'topic~2^!').places).toEqual(['a.c:4', 'old.c:4']);
    expect(allocfix(root, 'check', '--diff', 'topic^!').stdout).toMatch(
      /5 \|.*kzalloc[^]*\+.*struct_size\(r, slots, n\)/,
    );
  });

  it.each(['HEAD^!', 'HEAD~1', 'origin/main..origin/topic', 'origin/topic'])(
    'explains that a shallow clone lacks %s',
    (range) => {
      const clone = new Scratch();
      clone.git('clone', '-q', '--depth=1', '--no-single-branch', `file://${diverged().root}`, '.');
      const { status, stderr } = allocfix(clone.root, 'check', '--diff', range);
      expect([status, stderr]).toEqual([
        2,
        expect.stringMatching(/^allocfix: --diff .*git fetch --unshallow.*\n$/),
      ]);
    },
  );

  it('names the end that does not exist', () => {
    expect(allocfix(diverged().root, 'check', '--diff', 'main..topik').stderr).toContain(
      'there is no commit "topik"',
    );
  });
});

it('check --staged reads the headers as they are staged', () => {
  const scratch = Scratch.repository({ 'new/ring.h': `${HEADER_TAG}struct ring { int n; int slots[]; };\n` });
  scratch
    .write({ 'b.c': RING, 'new/ring.h': `${HEADER_TAG}struct ring { int n; int renamed[]; };\n` })
    .git('add', 'b.c');
  expect(allocfix(scratch.root, 'check', '--staged').stdout).toContain('struct_size(r, slots, n)');
});
