import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FileSuggestions, type Suggestion } from '../../src/bot/review/suggestions.js';
import { SourceText } from '../../src/c/text.js';
import { WHOLE_FILE } from '../../src/check/change/change.js';
import type { Finding } from '../../src/check/findings/finding.js';
import { applyFixes } from '../../src/check/fixes/apply.js';
import { sortSplices, toLineEdits } from '../../src/check/fixes/splices.js';

const LINES = Array.from({ length: 100 }, (_, n) => `left${n + 1} right${n + 1};`);
const TEXT = `${LINES.join('\n')}\n`;
const WHOLE = [{ line: 1, endLine: LINES.length }];

/** A finding whose fix puts the words in capitals. */
function fixing(...words: string[]): Finding {
  const splices = sortSplices(
    words.map((word) => {
      const start = TEXT.search(new RegExp(`${word}\\b`));
      return { start, end: start + word.length, text: word.toUpperCase() };
    }),
  );
  return {
    fix: { safety: 'safe', splices, edits: toLineEdits(new SourceText('', TEXT), splices) },
  } as unknown as Finding;
}

function outcomes(findings: Finding[], hunks = WHOLE, bytes = Buffer.from(TEXT), change = WHOLE_FILE) {
  const suggestions = new FileSuggestions({ path: 'a.c', mode: '100644', change, bytes, hunks }, findings);
  return findings.map((finding) => suggestions.for(finding));
}

test('a fix of several edits is one suggestion, which a fix between them joins', () => {
  const [outer, inner, apart] = outcomes([fixing('left2', 'left5'), fixing('right3'), fixing('left6')]);

  expect(outer).toMatchObject({
    line: 2,
    endLine: 5,
    lines: ['LEFT2 right2;', 'left3 RIGHT3;', LINES[3], 'LEFT5 right5;'],
  });
  expect(inner).toBe(outer);
  expect(apart).toMatchObject({ line: 6, endLine: 6 });
});

test('a fix that no one suggestion can hold gets none, and does not hold up another', () => {
  const hunks = [
    { line: 1, endLine: 5 },
    { line: 9, endLine: 100 },
  ];
  const findings = [fixing('left2', 'left10'), fixing('left11', 'left99'), fixing('left50')];

  expect(outcomes(findings, hunks)).toMatchObject(['outside-diff', 'far-apart', { line: 50 }]);
});

test.each([
  [2, 'LEFT2 right2;\nleft3 right3;\nleft4', { line: 2, endLine: 2, lines: ['LEFT2 right2;'] }],
  [
    2,
    'left2 right2;\nLEFT3 right3;\nLEFT4',
    { line: 3, endLine: 4, lines: ['LEFT3 right3;', 'LEFT4 right4;'] },
  ],
  [3, 'left2 right2;\nleft4', { line: 3, endLine: 3, lines: [] }],
  [2, 'left2 right2;\nleft3 right3;\nnew;\nleft4', { line: 4, endLine: 4, lines: ['new;', 'left4 right4;'] }],
  [3, 'LEFT2 right2;\nleft3 right3;\nLEFT4', 'deleted-row'],
  [1, 'LEFT2 right2;\nleft3 right3;\nleft4', expect.objectContaining({ line: 2, endLine: 4 })],
  [4, 'LEFT2 right2;\nleft3 right3;\nleft4', expect.objectContaining({ line: 2, endLine: 4 })],
])('with a row deleted after line %i, lines 2 to 4 as %j give %j', (afterLine, text, outcome) => {
  const splices = [{ start: TEXT.indexOf('left2'), end: TEXT.indexOf(' right4'), text }];
  const finding = {
    fix: { splices, edits: toLineEdits(new SourceText('', TEXT), splices) },
  } as unknown as Finding;
  const change = { isNew: false, added: [], deletions: [{ afterLine, lines: ['gone;'] }] };

  expect(outcomes([finding], WHOLE, undefined, change)).toMatchObject([outcome]);
});

test('the line of a byte-order mark gets none', () => {
  expect(outcomes([fixing('left1'), fixing('left2')], WHOLE, Buffer.from(`\ufeff${TEXT}`))).toMatchObject([
    'bytes',
    { line: 2 },
  ]);
});

test('applying all suggestions, one by one, equals applying their fixes', () => {
  const word = fc
    .tuple(fc.constantFrom('left', 'right'), fc.integer({ min: 1, max: 30 }))
    .map((parts) => parts.join(''));
  const property = fc.property(
    fc.array(fc.uniqueArray(word, { minLength: 1, maxLength: 3 }), { maxLength: 6 }),
    (fixes) => {
      const findings = fixes.map((words) => fixing(...words));
      const lines = [...LINES];
      let lowest = Infinity;
      for (const suggestion of [...new Set(outcomes(findings) as Suggestion[])].sort(
        (a, b) => b.line - a.line,
      )) {
        expect(suggestion.endLine).toBeLessThan(lowest);
        lowest = suggestion.line;
        lines.splice(suggestion.line - 1, suggestion.endLine - suggestion.line + 1, ...suggestion.lines);
      }
      expect(`${lines.join('\n')}\n`).toBe(String(applyFixes(Buffer.from(TEXT), findings).bytes));
    },
  );
  fc.assert(property, { seed: 3, numRuns: 500 });
});
