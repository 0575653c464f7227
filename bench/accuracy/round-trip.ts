import type { Benchmark } from '../benchmark.js';
import { check, findingAt, readText, withEdits } from './findings.js';
import { OLD_FORMS } from './old-forms.js';
import { replaceFile, shuffled, sourcesWith, withCopyOf } from './sample.js';
import { Tally } from './tally.js';

const FILES_A_RULE = 300;

interface Case {
  readonly rule: string;
  readonly path: string;
  readonly line: number;
  readonly original: string;
  readonly undone: string;
}

/** One place a file is turned back into the deprecated form. Does the fix give the maintainers' code again? */
export const roundTripBenchmark: Benchmark = async ({ newerTree = '', seed }) => {
  const cases = sampleCases(newerTree, seed);
  const report = withCopyOf(newerTree, (copy) => {
    for (const { path, undone } of cases) replaceFile(copy, path, undone);
    return check(
      copy,
      cases.map(({ path }) => path),
    );
  });
  const tally = new Tally(['places', 'found', 'restored', 'safe']);
  const misses: string[] = [];
  for (const each of cases) {
    const finding = findingAt(report, each);
    const fix = finding?.fix;
    const restored = fix && essenceOf(withEdits(each.undone, fix.edits)) === essenceOf(each.original);
    tally.add(each.rule, { places: true, found: finding, restored, safe: restored && fix.safety === 'safe' });
    if (!restored)
      misses.push(
        `${fix ? 'differs' : finding ? 'no fix' : 'missed'}: ${each.rule} ${each.path}:${each.line}`,
      );
  }
  return [
    {
      work: `round trip, seed ${seed}`,
      result: [...misses, tally].join('\n'),
      goal: "each rule's shares in old-forms.ts",
      isMet: Object.entries(OLD_FORMS).every(([rule, { goal }]) =>
        (['restored', 'safe'] as const).every(
          (column) => tally.count(column, rule) / tally.count('places', rule) >= goal[column],
        ),
      ),
    },
  ];
};

function sampleCases(tree: string, seed: number): Case[] {
  const cases = new Map<string, Case>();
  for (const [rule, { files, modern, old }] of Object.entries(OLD_FORMS)) {
    const enough = cases.size + FILES_A_RULE;
    // The two string rules start from the same form, so each leaves half of the files to the other.
    const isMine = (index: number): boolean => rule !== 'strcpy' || index % 2 === 0;
    for (const [index, path] of sourcesWith(tree, files, seed).entries()) {
      if (cases.size === enough) break;
      if (cases.has(path) || !isMine(index)) continue;
      const original = readText(tree, path);
      const [match] = shuffled([...original.matchAll(modern)], seed, (each) => String(each.index));
      if (!match) continue;
      const before = original.slice(0, match.index);
      const groups = match.slice(1).map((group) => group ?? '');
      const undone = before + old(groups, index % 4 < 2) + original.slice(match.index + match[0].length);
      cases.set(path, { rule, path, line: before.split('\n').length, original, undone });
    }
  }
  return [...cases.values()];
}

/** Without layout, parentheses, the choice between two names of a GPL, and the bound that `strscpy()` implies. */
function essenceOf(text: string): string {
  return text
    .replace(/\s/g, '')
    .replace(/(?<=GPL-\d\.\d)-(only|or-later)/g, (_, scope) => (scope === 'only' ? '' : '+'))
    .replace(/(?<=strscpy\(([^,;]+),[^;]*),sizeof\(\1\)(?=\))/g, '')
    .replace(/[()]/g, '');
}
