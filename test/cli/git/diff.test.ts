import { chmodSync, symlinkSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Scratch } from '../../check/scratch.js';
import { allocfix, checkJson, OTHER, PRODUCT, PRODUCT_FIXED, source } from '../run.js';

const OLD = source(PRODUCT);
const EDITED = source(PRODUCT, OTHER);

describe('check --diff', () => {
  it('takes the lines since the merge base: committed, staged, unstaged and untracked', () => {
    const scratch = Scratch.repository({ 'a.c': OLD, 'b.c': OLD, 'd/c.c': OLD, 'upstream.c': OLD });
    scratch.git('branch', 'topic');
    scratch.commit({ 'upstream.c': source(PRODUCT_FIXED) }).git('checkout', '-q', 'topic');
    scratch.commit({ 'a.c': EDITED }).write({ 'b.c': EDITED }).git('add', 'b.c');
    scratch.write({ 'd/c.c': EDITED, 'new.c': OLD });

    expect(checkJson(scratch.root, '--diff', 'main').places).toEqual([
      'a.c:5',
      'b.c:5',
      'd/c.c:5',
      'new.c:4',
    ]);
    expect(checkJson(scratch.root, '--diff', 'main', 'd', 'a.c').places).toEqual(['a.c:5', 'd/c.c:5']);
    expect(checkJson(scratch.path('d'), '--diff', 'HEAD').places).toEqual([
      '../b.c:5',
      'c.c:5',
      '../new.c:4',
    ]);
  });

  it('reports only the edit among renames, a mode change, a deletion, a link and a submodule', () => {
    const named = (name: string, ...more: string[]) => source(PRODUCT, ...more, `\t${name}();\n`.repeat(40));
    const scratch = Scratch.repository(
      Object.fromEntries(['moved', 'edited', 'mode', 'gone'].map((name) => [`${name}.c`, named(name)])),
    );
    scratch.write({ 'to/README': '' }).git('mv', 'moved.c', 'edited.c', 'to');
    scratch.git('rm', '-q', 'gone.c');
    chmodSync(scratch.path('mode.c'), 0o755);
    symlinkSync('mode.c', scratch.path('link.c'));
    scratch.write({ 'to/edited.c': named('edited', OTHER) }).git('add', '-A');
    scratch.git(
      'update-index',
      '--add',
      '--cacheinfo',
      `160000,${scratch.git('rev-parse', 'HEAD').trim()},module.c`,
    );

    for (const args of [['--diff', 'HEAD'], ['--diff', 'HEAD', 'to'], ['--staged']]) {
      expect(checkJson(scratch.root, ...args)).toMatchObject({ places: ['to/edited.c:5'], skipped: [] });
    }
  });

  it('reads odd paths', () => {
    const paths = ['-dash.c', 'a b/é 中.c', 'b/[x]*.c', 'q"uo\\te é.c', 'tab\tnew\nline\x01.c'];
    const all = (text: string) => Object.fromEntries(paths.map((path) => [path, text]));
    const { root } = Scratch.repository(all(OLD)).write(all(EDITED));
    expect(checkJson(root, '--diff', 'HEAD').places).toEqual(paths.map((path) => `${path}:5`));
  });

  it("is not swayed by the user's git settings", () => {
    const scratch = Scratch.repository({
      'd/a.c': OLD,
      'd/b.c': OLD,
      '.gitattributes': 'a.c diff=odd\nb.c -diff\n',
    });
    const settings = {
      ...{
        'diff.noprefix': 'true',
        'diff.mnemonicPrefix': 'true',
        'diff.relative': 'true',
        'diff.context': '0',
      },
      ...{ 'diff.external': 'false', 'diff.odd.textconv': 'tac', 'diff.suppressBlankEmpty': 'true' },
      ...{ 'color.ui': 'always', 'core.autocrlf': 'true', 'core.quotePath': 'true' },
    };
    for (const setting of Object.entries(settings)) scratch.git('config', ...setting);
    scratch.write({ 'd/a.c': EDITED.replaceAll('\n', '\r\n'), 'd/b.c': EDITED });
    expect(checkJson(scratch.path('d'), '--diff', 'HEAD').places).toEqual(['a.c:5', 'b.c:5']);
  });

  it('works in a linked work tree', () => {
    const linked = new Scratch();
    Scratch.repository({ 'a.c': OLD }).git('worktree', 'add', '-q', '--detach', linked.root);
    expect(checkJson(linked.write({ 'a.c': EDITED }).root, '--diff', 'main').places).toEqual(['a.c:5']);
  });

  it('takes an annotated tag, and a base that was merged both ways', () => {
    const scratch = Scratch.repository({ 'a.c': OLD });
    scratch.git('tag', '-am', 'Release', 'v1');
    scratch.git('branch', 'topic');
    scratch.commit({ README: '' }).git('checkout', '-q', 'topic');
    scratch.commit({ TODO: '' }).git('merge', '-q', '--no-edit', 'main');
    scratch.git('checkout', '-q', 'main');
    scratch.git('merge', '-q', '--no-edit', 'topic~');
    scratch.write({ 'a.c': EDITED });
    for (const base of ['v1', 'topic'])
      expect(checkJson(scratch.root, '--diff', base).places).toEqual(['a.c:5']);
  });

  it('says what is wrong with a base', () => {
    const scratch = Scratch.repository();
    scratch.git('checkout', '-q', '--orphan', 'apart');
    scratch.commit({ 'a.c': OLD });
    for (const [base, message] of [
      ['nowhere', /nowhere/],
      ['--all', /--all/],
      ['main', /shares no history/],
    ] as const) {
      expect(allocfix(scratch.root, 'check', `--diff=${base}`)).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(message),
      });
    }
  });
});
