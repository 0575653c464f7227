import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join, resolve } from 'node:path';
import { Command, Option } from 'commander';
import type { Benchmark } from './benchmark.js';
import { diffBenchmark } from './diff.js';
import { scalingBenchmark } from './scaling.js';
import { folderBenchmark, treeBenchmark } from './trees.js';

const BENCHMARKS: Record<string, Benchmark> = {
  diff: diffBenchmark,
  folder: folderBenchmark,
  tree: treeBenchmark,
  scaling: scalingBenchmark,
};

const program: Command = new Command('npm run bench --')
  .argument('<linux-tree>', 'an unpacked Linux source tree, which is only read', linuxTree)
  .argument('[newer-tree]', 'a later release, from which the change to review is taken', linuxTree)
  .addOption(new Option('--only <names...>', 'the benchmarks to run').choices(Object.keys(BENCHMARKS)));

function linuxTree(path: string): string {
  // npm runs scripts from the project's root, wherever it was started.
  const tree = resolve(process.env.INIT_CWD ?? '.', path);
  if (!existsSync(join(tree, 'scripts/checkpatch.pl'))) program.error(`${tree} is no Linux source tree`);
  return tree;
}

const [tree, newerTree] = program.parse().processedArgs as [string, string | undefined];
const { only = Object.keys(BENCHMARKS) } = program.opts<{ only?: string[] }>();

process.env.NO_SMEE_SETUP = 'true';
execFileSync(process.execPath, ['scripts/build.js'], { stdio: 'inherit' });
console.log(`Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0]?.model}\n`);
for (const name of only) {
  for (const { work, result, goal, isMet } of await BENCHMARKS[name]!({ tree, newerTree })) {
    console.log(`${work}\n  ${result}\n  ${isMet ? 'met' : 'MISSED'}: ${goal}\n`);
    if (!isMet) process.exitCode = 1;
  }
}
