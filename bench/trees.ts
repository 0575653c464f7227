import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Benchmark } from './benchmark.js';
import { ALLOCFIX, allocfix, inSeconds, race, run } from './timing.js';

const local = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

const REPORT_MEMORY = `data:text/javascript,process.on('exit', () => console.error(process.resourceUsage().maxRSS))`;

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
      result: `${inSeconds(ours)}; ast-grep ${inSeconds(theirs)}`,
      goal: 'at least as fast',
      isMet: ours <= theirs,
    },
  ];
};

export const treeBenchmark: Benchmark = async ({ tree }) => {
  const [folderSeconds = NaN] = race([allocfix(tree, 'check', '--format', 'json', 'fs')], 1);
  const folderRate = megabytesOfC(join(tree, 'fs')) / folderSeconds;
  const whole = run({
    argv: [process.execPath, '--import', REPORT_MEMORY, ALLOCFIX, 'check', '--format', 'json'],
    cwd: tree,
  });
  const { findings } = JSON.parse(whole.stdout) as { findings: unknown[] };
  const megabytes = megabytesOfC(tree);
  const rate = megabytes / whole.seconds;
  const peak = (Number(whole.stderr.trim().split('\n').at(-1)) * 1024) / 1e6;
  return [
    {
      work: `check the whole tree (${megabytes.toFixed(0)} MB, ${findings.length} findings)`,
      result: `${inSeconds(whole.seconds)}, ${rate.toFixed(0)} MB/s (fs/: ${folderRate.toFixed(0)}); ${peak.toFixed(0)} MB at the peak`,
      goal: 'time in line with size, under 1 GB',
      isMet: rate >= folderRate / 1.5 && peak < 1000,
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
