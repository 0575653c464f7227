import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { WHOLE_FILE } from '../../src/check/change/change.js';
import { DEFAULT_CONFIG } from '../../src/check/config/config.js';
import { DiskReader } from '../../src/check/files/disk-reader.js';
import type { StoredEntry } from '../../src/check/files/repository.js';
import type { CheckResult } from '../../src/check/findings/finding.js';
import { MAX_FETCH_ROUNDS } from '../../src/check/limits.js';
import { checkDisk } from '../../src/check/run/check-disk.js';
import { Checker } from '../../src/check/run/check-remote.js';
import { OBJECTS_PER_QUERY } from '../../src/github/limits.js';
import { check } from '../accuracy/findings.js';
import type { Benchmark } from '../benchmark.js';
import { median } from '../timing.js';

interface Cost {
  readonly place: string;
  readonly rounds: number;
  readonly queries: number;
  readonly isAsOnDisk: boolean;
}

/** What the bot has to fetch for each C file of a driver that has an error or a warning, were that file new. */
export const roundsBenchmark: Benchmark = async ({ drivers }) => {
  const checker = new Checker({ threads: 1 });
  const costs: Cost[] = [];
  try {
    for (const root of drivers) {
      const spoken = check(root).findings.filter(({ severity }) => severity !== 'notice');
      for (const path of new Set(spoken.map((finding) => finding.path)))
        if (/\.[ch]$/.test(path)) costs.push(await costOf(checker, root, path));
    }
  } finally {
    await checker.close();
  }
  const spread = (values: number[]): string => `${median(values)}, at most ${Math.max(...values)}`;
  const unlike = costs.filter(({ isAsOnDisk }) => !isAsOnDisk).map(({ place }) => place);
  return [
    {
      work: `${costs.length} files of ${drivers.length} drivers, each as a pull request of its own`,
      result: [
        `rounds of fetching: ${spread(costs.map(({ rounds }) => rounds))}`,
        `queries: ${spread(costs.map(({ queries }) => queries))}`,
        `with other findings than on disk: ${unlike.join(', ') || 'none'}`,
      ].join('\n'),
      goal: `within the limit of ${MAX_FETCH_ROUNDS} rounds, and the same findings as on disk`,
      isMet: unlike.length === 0,
    },
  ];
};

async function costOf(checker: Checker, root: string, path: string): Promise<Cost> {
  const place = `${basename(root)}/${path}`;
  const disk = new DiskReader(root);
  let [rounds, queries] = [0, 0];
  const fetch = async (paths: readonly string[]): Promise<(StoredEntry | null)[]> => {
    rounds++;
    queries += Math.ceil(paths.length / OBJECTS_PER_QUERY);
    return disk
      .read(paths)
      .map((entry, at) =>
        entry?.kind === 'file'
          ? { kind: 'file', id: entry.id, bytes: readFileSync(join(root, paths[at]!)) }
          : entry,
      );
  };
  const files = [{ path, bytes: readFileSync(join(root, path)), change: WHOLE_FILE }];
  const remote = await checker.check(files, { name: root, fetch }, DEFAULT_CONFIG);
  const local = await checkDisk({ root, files, config: DEFAULT_CONFIG, deleted: [] });
  return { place, rounds, queries, isAsOnDisk: isDeepStrictEqual(comparable(remote), comparable(local)) };
}

/** On disk the users of a struct are sought further, which changes what is said of its array, and the fix. */
function comparable({ findings }: CheckResult): unknown[] {
  return findings.map((finding) =>
    finding.rule.endsWith('-array') ? [finding.rule, finding.line] : finding,
  );
}
