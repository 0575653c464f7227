import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { Finding } from '../../../src/check/findings/finding.js';
import { applyFixes, mergeFixes, selectFixes } from '../../../src/check/fixes/apply.js';
import { applyEdits } from '../../rules/rule-tester.js';
import { findingsOf, rename, splicing } from '../fake-rules.js';

const splice = (start: number, end: number, text: string) => ({ start, end, text });

function fix(text: string, ...fixes: Parameters<typeof splicing>) {
  const findings = findingsOf(splicing(...fixes), text);
  const { bytes, applied, conflicting } = applyFixes(Buffer.from(text), findings);
  const groups = mergeFixes(Buffer.from(text), findings);
  return { text: Buffer.from(bytes).toString(), findings, applied, conflicting, groups };
}

describe('a splice as whole lines', () => {
  it.each([
    ['within a line', 'a\nbc\nd\n', splice(3, 4, 'X'), [2, 2, ['bX']]],
    ['a line inserted before', 'a\nb\n', splice(2, 2, 'X\n'), [2, 2, ['X', 'b']]],
    ['a line inserted after', 'a\nb\n', splice(1, 1, '\nX'), [1, 1, ['a', 'X']]],
    ['a line inserted at the end', 'a\n', splice(2, 2, 'X\n'), [1, 1, ['a', 'X']]],
    ['a line in an empty file', '', splice(0, 0, 'X\n'), [1, 1, ['X']]],
    ['a line deleted', 'a\nb\nc\n', splice(2, 4, ''), [2, 2, []]],
    ['a line emptied', 'a\nb\nc\n', splice(2, 3, ''), [2, 2, ['']]],
    ['two lines joined', 'a\nb\nc\n', splice(1, 2, ' '), [1, 2, ['a b']]],
    ['CRLF', 'a\r\nb\r\nc\r\n', splice(0, 4, 'X\nY'), [1, 2, ['X', 'Y']]],
  ] as const)('%s', (_, text, one, [line, endLine, lines]) => {
    expect(fix(text, [one]).findings[0]!.fix!.edits).toEqual([{ line, endLine, lines }]);
  });

  it('is no fix on a line past the limit', () => {
    const findings = findingsOf(rename, `old(1);${' '.repeat(4090)}\nold(2);${' '.repeat(4089)}\n`);
    expect(findings.map((finding) => finding.fix !== null)).toEqual([false, true]);
  });

  it('is no fix where it changes nothing', () => {
    expect(fix('ab', [splice(0, 1, 'a')]).findings[0]!.fix).toBeNull();
  });
});

describe('applying fixes', () => {
  it.each([
    ['CRLF', 'a;\r\nold(1);\r\n'],
    ['mixed line ends', 'a;\r\nold(1);\nb;\r\n'],
    ['no last newline', 'a;\nold(1);'],
    ['a byte-order mark', '\xef\xbb\xbfold(1);\n'],
    ['a byte-order mark and Latin-1', '\xef\xbb\xbf/* \xe9 */ old(1);\n'],
    ['Latin-1', '/* \xa9 \xe9\x85 */ old(1); /* \xff */\n'],
    ['GBK', '/* \xd6\xd0\xce\xc4\x81\x5c */ old(1);\n'],
    ['emoji', '/* \xc2\xa9 \xf0\x9f\x90\xa7 */ old(1); old(2);\n'],
  ])('keeps every other byte: %s', (_, raw) => {
    const before = Buffer.from(raw, 'latin1');
    const { bytes } = applyFixes(before, findingsOf(rename, before));
    expect(Buffer.from(bytes).toString('latin1')).toBe(raw.replaceAll('old', 'fresh'));
  });

  it('ends a new line as its neighbour ends', () => {
    const { text } = fix('a\nb\r\nc', [splice(0, 0, 'X\n')], [splice(2, 2, 'Y\n')], [splice(6, 6, '\nZ')]);
    expect(text).toBe('X\na\nY\r\nb\r\nc\r\nZ');
  });

  it('leaves out the whole of a fix that overlaps an earlier one', () => {
    const { text, conflicting, groups } = fix(
      'abcdef',
      [splice(0, 3, 'X')],
      [splice(2, 4, 'Y'), splice(5, 6, 'Z')],
    );
    expect([text, conflicting.length, groups.length]).toEqual(['Xdef', 1, 1]);
  });

  it('adds once a line that two fixes want', () => {
    const include = splice(0, 0, '#include <a.h>\n');
    const { text, applied } = fix('a\nb\n', [include, splice(0, 1, 'X')], [include, splice(2, 3, 'Y')]);
    expect([text, applied.length]).toEqual(['#include <a.h>\nX\nY\n', 2]);
  });

  it('never lets two fixes share one parenthesis', () => {
    const { text } = fix(
      'a+b',
      [splice(0, 0, 'f('), splice(3, 3, ')')],
      [splice(2, 2, 'g('), splice(3, 3, ')')],
    );
    expect(text).toBe('f(a+b)');
  });

  it('groups the fixes that share a line, and no others', () => {
    const { groups } = fix(
      'a b\nc\nd\n',
      [splice(0, 1, 'A')],
      [splice(2, 3, 'B'), splice(6, 7, 'D')],
      [splice(4, 5, 'C')],
    );
    expect(groups.map(({ findings, edits }) => [findings.length, edits.map(({ lines }) => lines)])).toEqual([
      [2, [['A B'], ['D']]],
      [1, [['C']]],
    ]);
  });

  it('gives the same lines by suggestions as by splices, whatever the splices', () => {
    const text = (maxLength: number) =>
      fc.string({ unit: fc.constantFrom('a', 'b', '\n'), maxLength, size: 'max' });
    const spliceList = fc.array(fc.tuple(fc.nat(12), fc.nat(3), text(3)), { minLength: 1, maxLength: 3 });
    const property = fc.property(text(40), fc.array(spliceList, { maxLength: 4 }), (start, lists) => {
      const before = start.padEnd(50, 'c\n');
      const fixes = lists.map((list) => {
        let at = 0;
        return list.map(([gap, length, inserted]) => splice((at += gap), (at += length + 1) - 1, inserted));
      });
      const { text: after, groups, applied } = fix(before, ...fixes);
      expect(
        applyEdits(
          before,
          groups.flatMap(({ edits }) => edits),
        ),
      ).toEqual(applyEdits(after, []));
      expect(new Set(groups.flatMap(({ findings }) => findings))).toEqual(new Set(applied));
      const splices = applied.flatMap((finding) => finding.fix!.splices);
      for (const one of splices) {
        expect(
          splices.filter(
            (other) => one.start < other.end && other.start < one.end && other.text !== one.text,
          ),
        ).toEqual([]);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });
});

describe('choosing fixes', () => {
  const findings = [
    { rule: 'a', severity: 'error', fix: { safety: 'safe' } },
    { rule: 'b', severity: 'warning', fix: { safety: 'review' } },
    { rule: 'c', severity: 'notice', fix: { safety: 'safe' } },
    { rule: 'd', severity: 'error', fix: null },
  ] as Finding[];

  it.each([
    [false, [], 'a'],
    [true, [], 'ab'],
    [false, ['b', 'c', 'd'], 'c'],
    [true, ['b', 'c', 'd'], 'bc'],
  ])('all: %s, rules: %j', (all, rules, chosen) => {
    expect(
      selectFixes(findings, { all, rules })
        .map(({ rule }) => rule)
        .join(''),
    ).toBe(chosen);
  });
});
