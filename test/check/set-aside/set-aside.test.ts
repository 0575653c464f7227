import { afterAll, describe, expect, it } from 'vitest';
import { changeBetween, WHOLE_FILE } from '../../../src/check/change/change.js';
import { importedCommits, setAsideImported } from '../../../src/check/set-aside/imported.js';
import { DEFAULT_CONFIG } from '../../../src/check/config/config.js';
import { Checker } from '../../../src/check/run/check-remote.js';
import { rules } from '../../../src/rules/index.js';
import { rename } from '../fake-rules.js';
import { runRule } from '../../rules/rule-tester.js';

const C_RULES = rules.filter(({ isConvention }) => !isConvention);
const fn = (name: string, ...body: string[]) =>
  `void ${name}(char *to, char *from, char *other, size_t n, size_t m)\n{\n${body.map((line) => `\t${line}\n`).join('')}}\n`;
const verdicts = (findings) => findings.map(({ setAside, severity }) => setAside ?? severity);
const after = (base: string, code: string) => verdicts(runRule(C_RULES, { base, code }));

const PRODUCT = 'to = kzalloc(n * m, GFP_KERNEL);';
const FILLER = Array.from({ length: 8 }, (_, n) => `step(${n});`);

describe('within a file', () => {
  it.each([
    ['indented', [PRODUCT], ['if (n)', `\t${PRODUCT}`], ['moved']],
    ['wrapped', [PRODUCT], ['to = kzalloc(n * m,', '\t     GFP_KERNEL);'], ['moved']],
    ['given a comment', [PRODUCT], [`${PRODUCT} /* rows */`], ['moved']],
    ['moved', [PRODUCT, ...FILLER], [...FILLER, PRODUCT], ['moved']],
    [
      'a format that is split',
      ['pr_err("lost the buffer at %p", to);'],
      ['pr_err("lost the "', '"buffer at %p", to);'],
      ['moved'],
    ],
    ['copied', [PRODUCT], [PRODUCT, ...FILLER, PRODUCT], ['error']],
    ['moved and copied', [PRODUCT, ...FILLER], [...FILLER, PRODUCT, PRODUCT], ['moved', 'error']],
    ['taken out of a comment', [`// ${PRODUCT}`], [PRODUCT], ['error']],
    ['edited, with no fix', ['strcpy(to, from);'], ['strcpy(to, other);'], ['edited']],
    ['edited, with a fix', [PRODUCT], [PRODUCT.replace('KERNEL', 'ATOMIC')], ['error']],
    ['edited in its second line', ['strcpy(to,', 'from);'], ['strcpy(to,', 'other);'], ['edited']],
    [
      'edited into a fault',
      ['to = kmalloc(n, GFP_KERNEL);'],
      ['to = kmalloc(n << m, GFP_KERNEL);'],
      ['warning'],
    ],
    [
      'edited and doubled',
      ['strcpy(to, from);'],
      ['strcpy(to, other);', 'strcpy(from, other);'],
      ['edited', 'warning'],
    ],
    ['replaced by another', ['BUG_ON(n > 4);'], ['BUG_ON(!to || !from || busy(m));'], ['warning']],
    ['a short one, indented', ['BUG();'], ['if (n)', '\tBUG();'], ['moved']],
    ['a short one, gone here and new there', ['BUG();', ...FILLER], [...FILLER, 'BUG();'], ['warning']],
  ])('%s', (_, before, now, expected) =>
    expect(after(fn('work', ...before), fn('work', ...now))).toEqual(expected),
  );

  it('gives the reason, and keeps the fix for whoever names the rule', () => {
    const [finding] = runRule(C_RULES, { base: fn('work', PRODUCT), code: fn('work', `\t${PRODUCT}`) });
    expect(finding).toMatchObject({
      severity: 'notice',
      message: expect.stringMatching(/not new\.$/),
      fix: { safety: 'safe' },
    });
  });
});

describe("a file's habit", () => {
  const rule = { ...rename, modernForm: /\bfresh\(/ };
  const calls = (old: number, fresh = 0) =>
    fn('work', ...Array.from({ length: old }, (_, n) => `old(${n});`), ...Array(fresh).fill('fresh();'));
  const addOne = (base: string, more = {}) =>
    verdicts(runRule(rule, { base, code: base + fn('more', 'old(to);'), ...more }));

  it('wins where it is long and consistent', () => {
    expect([calls(5), calls(8, 2), calls(4), calls(7, 2)].flatMap((base) => addOne(base))).toEqual([
      'habit',
      'habit',
      'warning',
      'warning',
    ]);
  });

  it.each([
    ['simple-strto', 'use(simple_strtoul(text, NULL, 0));'],
    ['bug', 'BUG_ON(!text);'],
  ])('is known to %s', (id, statement) => {
    const base = `#include <linux/slab.h>\n${fn('work', ...Array(5).fill(statement))}`;
    const real = rules.find((one) => one.id === id)!;
    expect(verdicts(runRule(real, { base, code: base + fn('more', statement) }))).toEqual(['habit']);
  });

  it('yields to the configuration, and counts for nothing in a kernel tree', () => {
    expect(addOne(calls(5), { config: { rules: { rename: 'warning' } } })).toEqual(['warning']);
    expect(addOne(calls(5), { files: { Makefile: 'VERSION = 6\nPATCHLEVEL = 1\n' } })).toEqual(['warning']);
  });
});

describe('between files', () => {
  const checker = new Checker({ threads: 1 });
  afterAll(() => checker.close());
  const repository = { fetch: async (paths) => paths.map(() => null) };
  const code = fn('one', PRODUCT) + fn('two', PRODUCT);
  const added = { path: 'new.c', bytes: Buffer.from(code), change: WHOLE_FILE };
  const inNewFile = async (files, deleted = []) => {
    const { findings } = await checker.check([added, ...files], repository, DEFAULT_CONFIG, deleted);
    return verdicts(findings.filter(({ path, rule }) => path === 'new.c' && rule === 'alloc-multiply'));
  };

  it.each([
    ['both moved', code, '', ['moved', 'moved']],
    ['one moved, and copied', fn('one', PRODUCT), '', ['moved', 'error']],
    ['only indented where it was', fn('one', PRODUCT), fn('one', `\t${PRODUCT}`), ['error', 'error']],
    ['a comment there', fn('one', `/* ${PRODUCT} */`), '', ['error', 'error']],
    ['harmless there', fn('one', PRODUCT).replaceAll('size_t', 'u8'), '', ['error', 'error']],
    ['user space there', `#include <stdio.h>\n${code}`, '', ['error', 'error']],
  ])('%s', async (_, before, now, expected) => {
    const bytes = Buffer.from(now);
    expect(
      await inNewFile([{ path: 'old.c', bytes, change: changeBetween(Buffer.from(before), bytes) }]),
    ).toEqual(expected);
  });

  it('from a file that is deleted', async () => {
    expect(await inNewFile([], [{ path: 'old.c', lines: code.split('\n') }])).toEqual(['moved', 'moved']);
  });
});

describe('imported commits', () => {
  const commit = (sha: string, parents: string, message = 'Work') => ({
    sha,
    parents: parents.split(' '),
    message,
  });

  it('are those that a merge brings, and not the merge or its first parents', () => {
    const commits = [
      commit('own', 'base'),
      commit('a', 'old'),
      commit('b', 'a'),
      commit('merge', 'own b'),
      commit('top', 'merge'),
    ];
    expect(importedCommits(commits, 'top')).toEqual(new Set(['a', 'b']));
    expect(importedCommits(commits, 'missing')).toEqual(new Set());
  });

  it.each([
    ['Fix\n\n[ Upstream commit 0123456789abcdef ]\n', true],
    ['Fix\n\ncommit 0123456789abcdef upstream.\n', true],
    ['Fix\n\n(cherry picked from commit 0123456789abcdef)', true],
    ['Fix\n\nThis undoes commit 0123456789abcdef upstream.', false],
    ['Send this commit upstream', false],
  ])('with the message %j: %s', (message, isImported) => {
    expect(importedCommits([commit('pick', 'base', message)], 'pick').has('pick')).toBe(isImported);
  });

  it('hold a finding only if all its added lines are theirs', () => {
    const findings = runRule(C_RULES, { code: fn('work', 'to = kzalloc(n * m,', 'GFP_KERNEL);') });
    const given = (lines: number[]) =>
      verdicts(
        setAsideImported(
          findings,
          () => WHOLE_FILE,
          (_, line) => lines.includes(line),
        ),
      );
    expect([given([3, 4]), given([3]), given([])]).toEqual([['imported'], ['error'], ['error']]);
  });
});
