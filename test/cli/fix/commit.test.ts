import { chmodSync, existsSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Scratch, type Files } from '../../check/scratch.js';
import { allocfix, interrupted, PRODUCT, source } from '../run.js';

const COPY = '\tchar name[8];\n\tstrlcpy(name, "demo", sizeof(name));\n';

function history(...commits: [subject: string, files: Files][]) {
  const scratch = Scratch.repository();
  for (const [subject, files] of commits) scratch.commit(files).git('commit', '-q', '--amend', '-m', subject);
  scratch.git('tag', 'start');
  return scratch;
}

const TWO_DRIVERS = (): Scratch =>
  history(
    ['wifi: acme: add a driver', { 'd/acme/a.c': source(COPY), 'd/acme/b.c': source(PRODUCT) }],
    ['UPSTREAM: wifi: acme: allocate', { 'd/acme/a.c': source(COPY, PRODUCT) }],
    ['Add a widget', { 'd/widget/w.c': source() }],
    ['treewide: allocate', { 'd/widget/w.c': source(PRODUCT) }],
  );

const series = (scratch: Scratch) =>
  scratch.git('log', '--reverse', '--format=%s', '--name-only', 'start..').split('\n').filter(Boolean);

function hook(scratch: Scratch, name: string, script: string) {
  chmodSync(
    scratch.write({ [`.git/hooks/${name}`]: `#!/bin/sh\n${script}\n` }).path(`.git/hooks/${name}`),
    0o755,
  );
}

describe('fix --commit', () => {
  it("makes a commit for each rule and subsystem, with the history's prefix", () => {
    const scratch = TWO_DRIVERS().write({ 'notes.txt': '' });
    const { status, stdout } = allocfix(scratch.root, 'fix', '--commit');
    expect(series(scratch)).toEqual([
      ...['wifi: acme: avoid open-coded size arithmetic', 'd/acme/a.c', 'd/acme/b.c'],
      ...['d: widget: avoid open-coded size arithmetic', 'd/widget/w.c'],
      ...['wifi: acme: replace strlcpy() with strscpy()', 'd/acme/a.c'],
    ]);
    expect([status, stdout.match(/^Committed /gm)?.length]).toEqual([0, 3]);
    expect(scratch.git('status', '--porcelain')).toBe('?? notes.txt\n');
    expect(scratch.git('log', '-1', '--format=%b')).toMatch(
      /^strlcpy\(\) reads the whole source[^]*a\.c \(1\)\n+$/,
    );
  });

  it('takes no stray prefix for the habit', () => {
    const subjects = ['Add a driver', 'Grow it', 'oops: mend it', 'Grow it more', 'Tidy it'];
    const scratch = history(
      ...subjects.map((subject, at): [string, Files] => [
        subject,
        { 'acme/a.c': source(PRODUCT, '\tn++;\n'.repeat(at)) },
      ]),
    );
    allocfix(scratch.root, 'fix', '--commit');
    expect(series(scratch)[0]).toMatch(/^acme: /);
  });

  it("signs off in the user's name where git is set to", () => {
    const scratch = history(['demo: add', { 'a.c': source(PRODUCT) }]);
    scratch.git('config', 'format.signOff', 'true');
    allocfix(scratch.root, 'fix', '--commit');
    expect(scratch.git('log', '-1', '--format=%(trailers)').trim()).toBe(
      'Signed-off-by: contributor <contributor@example.com>',
    );
  });

  it('refuses a dirty tree, and commits no untracked file', () => {
    const scratch = TWO_DRIVERS().write({ 'd/acme/b.c': source(PRODUCT, PRODUCT), 'new.c': source(PRODUCT) });
    expect(allocfix(scratch.root, 'fix', '--commit').stderr).toMatch(/clean work tree.*d\/acme\/b\.c/);
    expect(series(scratch)).toEqual([]);
    scratch.git('checkout', '.');
    expect(allocfix(scratch.root, 'fix', '--commit').stderr).toContain(
      'new.c was not written: git does not track it',
    );
    expect(scratch.git('status', '--porcelain')).toBe('?? new.c\n');
  });

  it('commits with --verify only what builds', () => {
    const scratch = TWO_DRIVERS();
    const { status } = allocfix(
      scratch.root,
      'fix',
      '--commit',
      '--verify',
      '! grep kmalloc_array d/acme/b.c',
    );
    expect(series(scratch).filter((line) => line.endsWith('.c'))).toEqual([
      'd/acme/a.c',
      'd/widget/w.c',
      'd/acme/a.c',
    ]);
    expect([status, scratch.git('status', '--porcelain')]).toEqual([1, '']);
  });

  it('leaves a clean tree when a hook refuses a commit', () => {
    const scratch = TWO_DRIVERS();
    hook(scratch, 'commit-msg', '! grep widget "$1"');
    const { status, stdout } = allocfix(scratch.root, 'fix', '--commit', '--verify', 'true');
    expect([status, scratch.git('status', '--porcelain'), series(scratch).length]).toEqual([2, '', 3]);
    expect(stdout).toContain('Fixed 2 findings in 2 files');
  });

  it('stops after the commit at hand when interrupted', async () => {
    const scratch = TWO_DRIVERS();
    hook(scratch, 'post-commit', 'touch .git/committed; sleep 2');
    const { status } = await interrupted(scratch.root, ['fix', '--commit'], () =>
      existsSync(scratch.path('.git/committed')),
    );
    expect([status, scratch.git('status', '--porcelain'), series(scratch).length]).toEqual([130, '', 3]);
  });
});
