import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Benchmark } from './benchmark.js';
import { allocfix, inSeconds, race, runForMemory } from './timing.js';

const local = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** All rules and fixes on fs/, beside three patterns of ast-grep. */
export const folderBenchmark: Benchmark = async ({ tree }) => {
  const astGrep = {
    argv: [
      local('../node_modules/.bin/ast-grep'),
      'scan',
      '--rule',
      local('ast-grep-rules.yml'),
      '--json=stream',
      'fs',
    ],
    cwd: tree,
  };
  const [ours = NaN, theirs = NaN] = race([allocfix(tree, 'check', '--format', 'json', 'fs'), astGrep], 5);
  return [
    {
      work: `check fs/ (${megabytesOfC(join(tree, 'fs')).toFixed(0)} MB)`,
      result: `${inSeconds(ours)}; ast-grep ${inSeconds(theirs)}: ${(theirs / ours).toFixed(2)} times as fast`,
      goal: '1.5 times as fast',
      isMet: theirs / ours >= 1.5,
    },
  ];
};

export const treeBenchmark: Benchmark = async ({ tree }) => {
  const [folderSeconds = NaN] = race([allocfix(tree, 'check', '--format', 'json', 'fs')], 1);
  const folderRate = megabytesOfC(join(tree, 'fs')) / folderSeconds;
  const whole = runForMemory(allocfix(tree, 'check', '--format', 'json', '--jobs', '2'));
  const { findings } = JSON.parse(whole.stdout) as { findings: unknown[] };
  const megabytes = megabytesOfC(tree);
  const rate = megabytes / whole.seconds;
  const peak = whole.megabytes;
  return [
    {
      work: `check the whole tree (${megabytes.toFixed(0)} MB, ${findings.length} findings)`,
      result: `${inSeconds(whole.seconds)}, ${rate.toFixed(0)} MB/s (fs/: ${folderRate.toFixed(0)}); ${peak.toFixed(0)} MB at the peak`,
      goal: 'time in line with size, and no more than 537 MB on two threads',
      isMet: rate >= folderRate / 1.5 && peak <= 537,
    },
  ];
};

function megabytesOfC(folder: string): number {
  return readdirSync(folder, { withFileTypes: true }).reduce((sum, entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return sum + megabytesOfC(path);
    return entry.isFile() && /\.[ch]$/.test(path) ? sum + statSync(path).size / 1e6 : sum;
  }, 0);
}
