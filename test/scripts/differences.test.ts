import { expect, test } from 'vitest';
import { differences } from '../../scripts/compare/differences.js';
import { report } from '../../scripts/compare/report.js';

const fix = { safety: 'safe', edits: [{ line: 1, endLine: 1, lines: ['new();'] }] };
const review = { ...fix, safety: 'review', caveat: 'Look.' };
const base = { rule: 'bug', severity: 'warning', path: 'a.c', line: 1, column: 1, message: 'No.' };
const finding = (change = {}) => ({ ...base, fingerprint: 'f', fix, ...change });
const result = (findings: object[], others = {}): any => ({
  findings,
  skipped: [],
  checkedFiles: 1,
  ...others,
});
const kinds = (before: any, after: any) => differences('tree', before, after).map(({ kinds }) => kinds);

test.each([
  [{}, {}, []],
  [{}, { severity: 'notice', message: 'Hm.' }, [['warning -> notice', 'message']]],
  [{}, { fix: review }, [['safe -> review']]],
  [{}, { fix: null }, [['fix lost (safe)']]],
  [{ fix: null }, { fix: review }, [['fix gained (review)']]],
  [{ fix: review }, { fix: { ...review, caveat: 'See.' } }, [['caveat']]],
  [{}, { fix: { ...fix, edits: [] } }, [['edits']]],
  [{}, { fingerprint: 'g' }, [['fingerprint']]],
  [{}, { line: 2 }, [['line']]],
  [{}, { newField: 1 }, [['newField']]],
  [{}, { rule: 'vla', fix: null }, [['went (warning, safe fix)'], ['appeared (warning, no fix)']]],
])('from %j to %j is %j', (before, after, expected) => {
  expect(kinds(result([finding(before)]), result([finding(after)]))).toEqual(expected);
});

test('tells which of two like findings went', () => {
  const before = result([finding(), finding({ line: 9, fingerprint: 'f2' })]);
  expect(differences('tree', before, result([finding({ line: 9 })]))).toMatchObject([
    { place: 'tree/a.c:1:1', kinds: ['went (warning, safe fix)'] },
    { place: 'tree/a.c:9:1', kinds: ['fingerprint'] },
  ]);
});

test('compares skipped files and the facts of the run', () => {
  const skipping = (reasons: object) => Object.entries(reasons).map(([path, reason]) => ({ path, reason }));
  const before = result([], { skipped: skipping({ a: 'big', b: 'big', c: 'big' }) });
  const after = result([], { skipped: skipping({ b: 'slow', c: 'big', d: 'big' }), checkedFiles: 2 });
  expect(kinds(before, after).flat()).toEqual(['no longer skipped', 'reason', 'now skipped', 'checkedFiles']);
});

test.each([
  [0, 0],
  [3, 3],
  [Infinity, 10],
])('counts everything, and with a bound of %d shows %d examples', (bound, shown) => {
  const many = result(Array.from({ length: 10 }, (_, line) => finding({ line, fingerprint: line })));
  const lines = [...report(differences('tree', many, result([])), bound)];
  expect(lines.slice(0, 2)).toEqual(['bug: 10', '  went (warning, safe fix): 10']);
  expect(lines.filter((line) => line.includes('tree/a.c'))).toHaveLength(shown);
});
