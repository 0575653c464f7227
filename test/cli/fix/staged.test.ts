import { describe, expect, it } from 'vitest';
import { Scratch } from '../../check/scratch.js';
import { allocfix, OTHER, OTHER_FIXED, PRODUCT, PRODUCT_FIXED, source } from '../run.js';

function staging(base: string, staged: string, inWorkTree = staged) {
  const scratch = Scratch.repository({ 'a.c': base });
  scratch.write({ 'a.c': staged }).git('add', 'a.c');
  return scratch.write({ 'a.c': inWorkTree });
}

const versions = (scratch: Scratch) => [scratch.git('show', ':a.c'), scratch.read('a.c').toString()];

describe('fix --staged', () => {
  it('fixes the staged lines in both places, and no old, unstaged or untracked line', () => {
    const scratch = staging(source(OTHER), source(OTHER, PRODUCT), source('\tm++;\n', OTHER, PRODUCT, OTHER));
    scratch.write({ 'untracked.c': source(PRODUCT) });
    expect(allocfix(scratch.root, 'fix', '--staged').status).toBe(0);
    expect(versions(scratch)).toEqual([
      source(OTHER, PRODUCT_FIXED),
      source('\tm++;\n', OTHER, PRODUCT_FIXED, OTHER),
    ]);
    expect(scratch.read('untracked.c').toString()).toBe(source(PRODUCT));
  });

  it('works before the first commit, and keeps the mode', () => {
    const scratch = new Scratch({ 'a.c': source(PRODUCT) });
    scratch.git('init', '-q');
    scratch.git('add', '--chmod=+x', 'a.c');
    scratch.write({ 'a.c': source(OTHER, PRODUCT) });
    expect(allocfix(scratch.root, 'fix', '--staged').status).toBe(0);
    expect(versions(scratch)).toEqual([source(PRODUCT_FIXED), source(OTHER, PRODUCT_FIXED)]);
    expect(scratch.git('ls-files', '--stage')).toMatch(/^100755/);
  });

  it('leaves a line that has been edited since, and says so', () => {
    const edited = PRODUCT.replace('KERNEL', 'ATOMIC');
    const scratch = staging(source(), source(PRODUCT, OTHER), source(edited, OTHER));
    expect(allocfix(scratch.root, 'fix', '--staged').stdout).toContain('a.c: 1 fix is in the index only');
    expect(versions(scratch)).toEqual([source(PRODUCT_FIXED, OTHER_FIXED), source(edited, OTHER_FIXED)]);
  });

  it.each([[[]], [['--verify', 'true']]])("keeps each side's line ends with %j", (flags) => {
    const crlf = (text: string) => text.replaceAll('\n', '\r\n');
    const scratch = Scratch.repository({ '.gitattributes': '*.c eol=crlf\n', 'a.c': crlf(source()) });
    scratch.write({ 'a.c': crlf(source(PRODUCT)) }).git('add', 'a.c');
    allocfix(scratch.root, 'fix', '--staged', ...flags);
    expect(versions(scratch)).toEqual([source(PRODUCT_FIXED), crlf(source(PRODUCT_FIXED))]);
  });

  it('stages nothing that a build has not seen', () => {
    const scratch = staging(source(), source(PRODUCT), source(PRODUCT, '\tm++;\n'));
    const { status, stderr } = allocfix(scratch.root, 'fix', '--staged', '--verify', 'true');
    expect([status, stderr]).toEqual([2, expect.stringContaining('it has unstaged edits')]);
    expect(versions(scratch)).toEqual([source(PRODUCT), source(PRODUCT, '\tm++;\n')]);
  });

  it('says what it wrote when the index is locked', () => {
    const scratch = staging(source(), source(PRODUCT)).write({ '.git/index.lock': '' });
    const { status, stdout, stderr } = allocfix(scratch.root, 'fix', '--staged');
    expect([status, stdout, stderr]).toEqual([
      2,
      expect.stringContaining('  a.c (1)'),
      expect.stringContaining('index.lock'),
    ]);
    expect(versions(scratch)).toEqual([source(PRODUCT), source(PRODUCT_FIXED)]);
  });

  it('prints with --dry-run a patch for the index', () => {
    const scratch = staging(source(), source(PRODUCT), source());
    scratch.write({ 'fix.txt': allocfix(scratch.root, 'fix', '--staged', '--dry-run').bytes });
    expect(versions(scratch)).toEqual([source(PRODUCT), source()]);
    scratch.git('apply', '--cached', 'fix.txt');
    expect(versions(scratch)).toEqual([source(PRODUCT_FIXED), source()]);
  });
});

it('fix --diff A..B fixes only the lines of the range, which must be checked out', () => {
  const scratch = Scratch.repository({ 'a.c': source() }).commit({ 'a.c': source(PRODUCT) });
  scratch.write({ 'a.c': source(OTHER, PRODUCT) });
  expect(allocfix(scratch.root, 'fix', '--diff', 'HEAD~^!').stderr).toContain(
    'check out the end of the range',
  );
  expect(allocfix(scratch.root, 'fix', '--diff', 'HEAD^!').status).toBe(0);
  expect(versions(scratch)).toEqual([source(PRODUCT), source(OTHER, PRODUCT_FIXED)]);
});
