import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Benchmark } from '../benchmark.js';
import { check, findingAt, readText, type Finding } from './findings.js';
import { percent, Tally } from './tally.js';

interface Conversion {
  readonly path: string;
  readonly line: number;
  readonly rule: string;
  /** The helper or form that the maintainer wrote. */
  readonly used: string;
}

/** Places in 6.1 that kernel developers had converted by 6.12. */
export const conversionsBenchmark: Benchmark = async ({ tree }) => {
  const conversions = conversionsIn(tree);
  if (conversions.length === 0) throw new Error(`${tree} holds none of the places: is it Linux 6.1?`);
  const report = check(tree, [...new Set(conversions.map(({ path }) => path))]);
  const tally = new Tally(['places', 'found', 'fixed', 'spanning', 'alike']);
  const unfixed: string[] = [];
  for (const conversion of conversions) {
    const finding = findingAt(report, conversion);
    const written = finding && writtenBy(finding);
    tally.add(conversion.rule, {
      places: true,
      found: finding,
      fixed: written,
      spanning: finding?.spanningFix,
      alike: written?.includes(conversion.used),
    });
    if (!written)
      unfixed.push(
        `${finding ? 'no fix' : 'missed'}: ${conversion.rule} ${conversion.path}:${conversion.line}`,
      );
  }
  const [found, fixed] = [tally.count('found'), tally.count('fixed')];
  return [
    {
      work: 'what maintainers converted',
      result: [...unfixed, tally, `${percent(fixed, conversions.length)} with a fix`].join('\n'),
      goal: 'all found, 85% with a fix',
      isMet: found === conversions.length && fixed >= 0.85 * found,
    },
  ];
};

function writtenBy({ fix, spanningFix }: Finding): string {
  const edits = fix?.edits ?? spanningFix?.files.flatMap((file) => file.edits) ?? [];
  return edits.flatMap(({ lines }) => lines).join('\n');
}

/** The list holds a hash of each line, by which a place is found again in another point release. */
function conversionsIn(tree: string): Conversion[] {
  const rows = readFileSync(new URL('conversions.tsv', import.meta.url), 'utf8')
    .trim()
    .split(/\r?\n/)
    .slice(1);
  return rows.flatMap((row) => {
    const [path = '', listed = '', hash = '', rule = '', used = ''] = row.split('\t');
    if (!existsSync(join(tree, path))) return [];
    const distance = (line: number): number => Math.abs(line - Number(listed));
    const [line] = readText(tree, path)
      .split('\n')
      .flatMap((text, index) =>
        createHash('sha1').update(text).digest('hex').startsWith(hash) ? index + 1 : [],
      )
      .sort((one, other) => distance(one) - distance(other));
    return line === undefined ? [] : { path, line, rule, used };
  });
}
