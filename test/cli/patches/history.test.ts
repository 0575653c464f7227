import { structuredPatch } from 'diff';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { earlierVersion } from '../../../src/analysis/change.js';
import { SourceFile } from '../../../src/c/source-file.js';
import { changeOf, versionsOf } from '../../../src/cli/patches/history.js';

const edit = fc.record({ at: fc.nat(40), removed: fc.nat(3), added: fc.nat(3) });
const textOf = (lines: string[]) => lines.map((line) => `${line}\n`).join('');

it('recovers the first and the last version of a series from any version that it passes through', () => {
  const property = fc.property(
    fc.array(fc.array(edit, { minLength: 1, maxLength: 3 }), { minLength: 1, maxLength: 4 }),
    (series) => {
      let next = 0;
      const fresh = (length: number) => Array.from({ length }, () => `int v${next++};`);
      const versions = [fresh(40)];
      for (const edits of series)
        versions.push(
          edits.reduce(
            (lines, { at, removed, added }) => lines.toSpliced(at, removed, ...fresh(added)),
            versions.at(-1)!,
          ),
        );
      const texts = versions.map(textOf);
      const steps = series.map((_, at) => ({
        ...{ patch: { name: `${at}`, message: '', diffs: [] }, from: 'a.c', to: 'a.c', isCopy: false },
        hunks: structuredPatch('', '', texts[at]!, texts[at + 1]!, '', '', { context: 3 }).hunks.map(
          (hunk) => ({ ...hunk, heading: '' }),
        ),
      }));
      for (const onDisk of versions) {
        const found = versionsOf(steps, () => onDisk.map((text) => ({ text })))!;
        expect(found.after.map(({ text }) => text)).toEqual(versions.at(-1));
        expect(earlierVersion(new SourceFile('a.c', texts.at(-1)!), changeOf(found)).file.text).toBe(
          texts[0],
        );
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 300 });
});
