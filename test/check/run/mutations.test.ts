import fc from 'fast-check';
import { expect, it } from 'vitest';
import type { RepoReader } from '../../../src/c/reader.js';
import { changeFromPatch, hunksOf, WHOLE_FILE } from '../../../src/check/change/change.js';
import { DEFAULT_CONFIG } from '../../../src/check/config/config.js';
import { decode } from '../../../src/check/files/encoding.js';
import type { Finding } from '../../../src/check/findings/finding.js';
import { applyFixes, mergeFixes } from '../../../src/check/fixes/apply.js';
import { unifiedPatch } from '../../../src/check/fixes/unified-patch.js';
import { checkFile } from '../../../src/check/run/check-file.js';
import { createContext } from '../../../src/check/run/run-rules.js';
import { withinTime } from '../../../src/check/run/time-limit.js';
import { rules } from '../../../src/rules/index.js';
import { exampleOf } from '../../rules/page-example.js';
import { applyEdits } from '../../rules/rule-tester.js';

const MUTANTS = 10_000;
const BATCHES = 10;

/** A character for each byte, so that a mutation can also break an encoding. */
const SEEDS = rules
  .map(({ id }) => exampleOf(id))
  .map((example) => ({
    path: example.path ?? 'drivers/demo.c',
    text: Buffer.from(example.before).toString('latin1'),
  }));

const JUNK = [
  ...'(){}[];,*+-?:=&#"\'\\\n\t0\xe9',
  ...[
    '/*',
    '*/',
    '//',
    '\r\n',
    '\\\n',
    '\xef\xbb\xbf',
    '\xf0\x9f\x90\xa7',
    '%p',
    '->',
    'sizeof',
    'struct ',
    'case 1:',
  ],
  ...['\n#if 0\n', '\n#ifdef A\n', '\n#else\n', '\n#endif\n', '\n#define A(x) ', '\n#include "../a.h"\n'],
  ...['\n@@ -1 +1 @@\n', '\n@@ -9,9 +99999999999,0 @@\n', '\n+', '\n-', '\n\\ No newline at end of file\n'],
];

const mutation = fc.record({ kind: fc.nat(5), at: fc.nat(), length: fc.nat(30), pick: fc.nat() });
type Mutation = ReturnType<typeof mutation.generate>['value'];

const mutant = fc.noBias(
  fc.record({
    seeds: fc.array(fc.constantFrom(...SEEDS), { minLength: 1, maxLength: 2 }),
    inFile: fc.array(mutation, { minLength: 1, maxLength: 4 }),
    inPatch: fc.option(fc.array(mutation, { maxLength: 3 }), { freq: 2 }),
    kernel: fc.constantFrom('4.14', '5.10', '6.12', '7.0'),
  }),
);

function mutate(text: string, { kind, at: position, length, pick }: Mutation) {
  const at = position % (text.length + 1);
  const [before, after] = [text.slice(0, at), text.slice(at)];
  const lineStart = before.lastIndexOf('\n') + 1;
  return [
    before + JUNK[pick % JUNK.length] + after,
    before + JUNK[pick % JUNK.length] + after.slice(1),
    before + after.slice(length),
    before + text.substr(pick % (text.length + 1), length) + after,
    text.slice(0, lineStart) + after.slice(after.indexOf('\n') + 1),
    length < 15 ? before : text.replace(/\r?\n/g, '\r\n'),
  ][kind]!;
}

const bytesOf = (text: string) => Buffer.from(text, 'latin1');
const NO_FILES: RepoReader = { read: (paths) => paths.map(() => null) };

/** Outside the lines of the fixes' own edits, each byte stays. */
function assertFixedInPlace(bytes: Buffer, findings: readonly Finding[]) {
  const fixed = applyFixes(bytes, findings);
  const edits = mergeFixes(bytes, findings).flatMap((group) => group.edits);
  const [before, after] = [decode(bytes), decode(fixed.bytes)];
  expect(after.hasBom).toBe(before.hasBom);
  const rawLines = (content: Uint8Array) =>
    Buffer.from(content)
      .toString('latin1', before.hasBom ? 3 : 0)
      .split(/(?<=\n)/);
  const [oldLines, newLines] = [rawLines(bytes), rawLines(fixed.bytes)];
  let [oldAt, newAt] = [0, 0];
  for (const { line, endLine, lines } of edits.toSorted((one, other) => one.line - other.line)) {
    const kept = oldLines.slice(oldAt, line - 1);
    expect(newLines.slice(newAt, newAt + kept.length)).toEqual(kept);
    [oldAt, newAt] = [endLine, newAt + kept.length + lines.length];
  }
  expect(newLines.slice(newAt).join('')).toBe(oldLines.slice(oldAt).join(''));
  if (after.encoding === before.encoding)
    expect(applyEdits(before.text, edits)).toEqual(applyEdits(after.text, []));
}

it.each(Array.from({ length: BATCHES }, (_, seed) => seed))(
  'mutated files and diffs cause no crash, no hang and no change outside a fix (seed %i)',
  (seed) => {
    let fixedFiles = 0;
    const property = fc.property(mutant, ({ seeds, inFile, inPatch, kernel }) => {
      const original = seeds.map(({ text }) => text).join('\n');
      const bytes = bytesOf(inFile.reduce(mutate, original));
      const patch = inPatch?.reduce(mutate, decode(unifiedPatch('a.c', bytesOf(original), bytes)).text);
      for (const { line, endLine } of hunksOf(patch ?? '')) expect(endLine).toBeGreaterThanOrEqual(line);

      const file = {
        path: seeds[0]!.path,
        bytes,
        change: patch ? changeFromPatch(patch, false) : WHOLE_FILE,
      };
      const config = { ...DEFAULT_CONFIG, license: 'GPL-2.0' };
      const context = createContext({ ...config, kernel }, NO_FILES);
      const outcome = withinTime(60_000, () => checkFile(file, context));
      if (outcome.kind !== 'checked') {
        expect(outcome, JSON.stringify(bytes.toString('latin1'))).toMatchObject({
          reason: expect.stringContaining('bare CR'),
        });
      } else if (outcome.findings.some(({ fix }) => fix)) {
        fixedFiles++;
        assertFixedInPlace(bytes, outcome.findings);
      }
    });
    fc.assert(property, { seed, numRuns: MUTANTS / BATCHES });
    // Mutants that no rule recognises would prove nothing.
    expect(fixedFiles).toBeGreaterThan(MUTANTS / BATCHES / 10);
  },
);
