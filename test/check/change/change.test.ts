import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  changeAfterEdit,
  changeBetween,
  changeFromPatch,
  hunksOf,
  WHOLE_FILE,
} from '../../../src/check/change/change.js';
import { unifiedPatch } from '../../../src/check/fixes/unified-patch.js';
import { Scratch } from '../scratch.js';

const bytes = (text: string) => Buffer.from(text, 'latin1');
const range = (line: number, endLine = line) => ({ line, endLine });

describe('a patch', () => {
  const patch = [
    ...['@@ -1,4 +1,5 @@ f(void)', ' a', '-b\r', '--- c', '+++ B', '+@@ -1 +1 @@', '+C', ''],
    ...['@@ -20,2 +20,0 @@', '-d', '-e'],
    ...['@@ -30 +29 @@', '-f', '\\ No newline at end of file', '+F', '\\ No newline at end of file'],
  ].join('\n');

  it('gives the added lines and the deletions', () => {
    expect(changeFromPatch(patch, false)).toEqual({
      isNew: false,
      added: [range(2, 4), range(29)],
      deletions: [
        { afterLine: 1, lines: ['b', '-- c'] },
        { afterLine: 20, lines: ['d', 'e'] },
        { afterLine: 28, lines: ['f'] },
      ],
    });
  });

  it('gives the hunks that have new lines', () => expect(hunksOf(patch)).toEqual([range(1, 5), range(29)]));

  it('touches all of a new file, and nothing if it is empty', () => {
    expect(changeFromPatch('@@ -0,0 +1 @@\n+a', true)).toEqual(WHOLE_FILE);
    expect(changeFromPatch('', false)).toEqual({ isNew: false, added: [], deletions: [] });
  });
});

describe('two versions of a file', () => {
  it('differ where they differ, however many lines changed', () => {
    const lines = (word: string) => Array.from({ length: 20_000 }, (_, n) => `${word} ${n}\n}\n`).join('');
    const { added } = changeBetween(bytes(lines('old')), bytes(lines('new')));
    expect(added).toEqual(Array.from({ length: 20_000 }, (_, n) => range(2 * n + 1)));
  });

  it('count as changed throughout where too much has moved to tell', () => {
    const lines = Array.from({ length: 4000 }, (_, n) => `${n}\n`);
    const { added } = changeBetween(
      bytes(`a\n${lines.join('')}z\n`),
      bytes(`a\n${lines.reverse().join('')}z\n`),
    );
    expect(added).toEqual([range(2, 4001)]);
  });

  it('keep their change through a further edit', () => {
    const [base, before, after] = [
      bytes('a\ngone\nb\nc\n'),
      bytes('a\nb\nnew\nc\n'),
      bytes('fix\na\nb\nnew\nc\n'),
    ];
    expect(changeAfterEdit(changeBetween(base, before), before, after)).toEqual({
      isNew: false,
      added: [range(1), range(4)],
      deletions: [{ afterLine: 2, lines: ['gone'] }],
    });
  });
});

describe('a patch of our own', () => {
  function applyWithGit(cases: [path: string, before: Buffer, after: Buffer][]) {
    const scratch = Scratch.repository(Object.fromEntries(cases.map(([path, before]) => [path, before])));
    scratch
      .write({ 'all.patch': Buffer.concat(cases.map((one) => unifiedPatch(...one))) })
      .git('apply', 'all.patch');
    for (const [path, , after] of cases) expect(scratch.read(path), path).toEqual(after);
  }

  it('applies with git, whatever the contents', () => {
    const unit = fc.constantFrom('a\n', 'a\n', 'b\n', 'c\r\n', '\n', '\xe9', '-- d\n');
    const text = fc.string({ unit, maxLength: 30, size: 'max' });
    const pairs = fc.sample(fc.tuple(text, text, text, text), { seed: 1, numRuns: 200 });
    applyWithGit([
      ...pairs.map(([a, b, c, d], n): [string, Buffer, Buffer] => [
        `${n}.c`,
        bytes(a + b + c),
        bytes(d + b + a),
      ]),
      ['empty.c', bytes(''), bytes('a\n')],
    ]);
  });

  it('applies with git, whatever the path', () => {
    const paths = ['a b/c d.c', 'pilote/é中.c', 'q"uote\\.c', 'tab\tnew\nline.c', 'a "b" é.c'];
    applyWithGit(paths.map((path) => [path, bytes('a\n'), bytes('b\n')]));
  });

  it('is empty where nothing changed', () =>
    expect(unifiedPatch('a.c', bytes('a'), bytes('a'))).toHaveLength(0));
});
