import { describe, expect, it } from 'vitest';
import { Scratch } from '../../check/scratch.js';
import { allocfix, checkJson, OTHER, PRODUCT, source } from '../run.js';

const THIRD = PRODUCT.replace('n *', 'n * m *');
const FILLER = '\tn++;\n'.repeat(8);

const verdicts = (scratch: Scratch, ...flags: string[]) =>
  checkJson(scratch.root, ...flags).findings.map(
    ({ path, line, setAside }: any) => `${path}:${line} ${setAside ?? 'own'}`,
  );

/** On `topic`, with `stable` about to be merged. */
function forked() {
  const scratch = Scratch.repository({ 'a.c': source(FILLER) });
  scratch.git('checkout', '-qb', 'stable');
  scratch.commit({ 'a.c': source(PRODUCT, FILLER), 'theirs.c': source(PRODUCT) });
  scratch.git('checkout', '-qb', 'topic', 'main');
  return scratch;
}

describe('imported commits', () => {
  it('are notices, which are counted, unless the configuration says to check them', () => {
    const scratch = forked();
    scratch.git('merge', '-q', '--no-ff', 'stable');
    expect(allocfix(scratch.root, 'check', '--diff', 'main')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('Set aside 2 findings in imported commits'),
    });
    expect(allocfix(scratch.root, 'fix', '--diff', 'main').stdout).toContain('Fixed 0 findings');
    scratch.write({ '.github/allocfix.yml': 'imported: check' });
    expect(verdicts(scratch, '--diff', 'main')).toEqual(['a.c:4 own', 'theirs.c:4 own']);
  });

  it("leave checked the branch's own lines, the merge's own, and what is not committed", () => {
    const scratch = forked().commit({ 'a.c': source(FILLER, OTHER) });
    scratch.git('merge', '-q', '--no-commit', 'stable');
    scratch.write({ 'theirs.c': source(PRODUCT, THIRD) }).git('add', '.');
    expect(verdicts(scratch, '--staged')).toEqual([
      'a.c:4 imported',
      'theirs.c:4 imported',
      'theirs.c:5 own',
    ]);

    const committed = ['a.c:4 imported', 'a.c:13 own', 'theirs.c:4 imported', 'theirs.c:5 own'];
    scratch.commit().write({ 'theirs.c': source(OTHER, PRODUCT, THIRD), 'new.c': source(OTHER) });
    expect(verdicts(scratch, '--diff', 'main..topic')).toEqual(committed);
    expect(verdicts(scratch, '--diff', 'main', '--staged')).toEqual(committed);
    expect(verdicts(scratch, '--diff', 'main', 'theirs.c', 'new.c')).toEqual([
      'new.c:4 own',
      'theirs.c:4 own',
      'theirs.c:5 imported',
      'theirs.c:6 own',
    ]);
  });

  it('include picks, but no line that a later commit of the branch rewrote', () => {
    const scratch = forked();
    scratch.git('cherry-pick', '-x', 'stable');
    scratch.commit({ 'theirs.c': source(OTHER) });
    scratch
      .write({ '.git/ignored-revs': scratch.git('rev-parse', 'HEAD') })
      .git('config', 'blame.ignoreRevsFile', '.git/ignored-revs');
    expect(verdicts(scratch, '--diff', 'main')).toEqual(['a.c:4 imported', 'theirs.c:4 own']);
  });

  it('are not the pull request itself, in the test merge that CI checks out', () => {
    const scratch = forked();
    const [head, base] = scratch.git('rev-parse', 'stable', 'main').split('\n');
    scratch.git('merge', '-q', '--no-ff', '-m', `Merge ${head} into ${base}`, 'stable');
    expect(verdicts(scratch, '--diff', 'main')).toEqual(['a.c:4 own', 'theirs.c:4 own']);
  });
});

describe('code that moved between files', () => {
  const kept = `\nvoid kept(int n)\n{\n${FILLER.repeat(4)}}\n`;

  it.each([
    ['a deleted file', (scratch: Scratch) => scratch.git('rm', '-q', 'from.c')],
    ['a file outside the named paths', (scratch: Scratch) => scratch.write({ 'from.c': source() + kept })],
  ])('is not new if it comes from %s', (_, change) => {
    const scratch = Scratch.repository({ 'from.c': source(PRODUCT) + kept });
    change(scratch);
    scratch.write({ 'to.c': source(PRODUCT, OTHER) }).git('add', '.');
    for (const scope of [['--staged'], ['--diff', 'HEAD']])
      expect(verdicts(scratch, ...scope, 'to.c')).toEqual(['to.c:4 moved', 'to.c:5 own']);
  });
});
