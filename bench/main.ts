import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join, resolve } from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import type { Benchmark, Measurement } from './benchmark.js';
import { faultsBenchmark } from './bot/faults.js';
import { botBenchmark } from './bot/review.js';
import { webhooksBenchmark } from './bot/webhooks.js';
import { diffBenchmark } from './diff.js';
import { oracleBenchmark } from './oracle.js';
import { scalingBenchmark } from './scaling.js';
import { folderBenchmark, treeBenchmark } from './trees.js';

const ON_A_TREE: Record<string, Benchmark> = {
  diff: diffBenchmark,
  folder: folderBenchmark,
  tree: treeBenchmark,
  bot: botBenchmark,
};

const SELF_CONTAINED: Record<string, (seed: number) => Promise<Measurement[]>> = {
  scaling: scalingBenchmark,
  webhooks: webhooksBenchmark,
  faults: faultsBenchmark,
  oracle: oracleBenchmark,
};

const NAMES = Object.keys({ ...ON_A_TREE, ...SELF_CONTAINED });

const program: Command = new Command('npm run bench --')
  .argument('[linux-tree]', 'an unpacked Linux source tree, which is only read', linuxTree)
  .argument('[newer-tree]', 'a later release, from which the change to review is taken', linuxTree)
  .addOption(new Option('--only <names...>', 'the benchmarks to run').choices(NAMES))
  .option('--seed <number>', 'of the fault run and of the generated programs', wholeNumber, 1);

function wholeNumber(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

function linuxTree(path: string): string {
  // npm runs scripts from the project's root, wherever it was started.
  const tree = resolve(process.env.INIT_CWD ?? '.', path);
  if (!existsSync(join(tree, 'scripts/checkpatch.pl'))) program.error(`${tree} is no Linux source tree`);
  return tree;
}

const [tree, newerTree] = program.parse().processedArgs as (string | undefined)[];
const { only = NAMES, seed } = program.opts<{ only?: string[]; seed: number }>();

const benchmarks = only.map((name): (() => Promise<Measurement[]>) => {
  if (name in SELF_CONTAINED) return () => SELF_CONTAINED[name]!(seed);
  if (tree === undefined) {
    program.error(`Name a Linux source tree, or use --only with ${Object.keys(SELF_CONTAINED).join(', ')}`);
  }
  return () => ON_A_TREE[name]!({ tree, newerTree });
});

process.env.NO_SMEE_SETUP = 'true';
execFileSync(process.execPath, ['scripts/build.js'], { stdio: 'inherit' });
console.log(`Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0]?.model}\n`);
for (const benchmark of benchmarks) {
  for (const { work, result, goal, isMet } of await benchmark()) {
    console.log(`${work}\n  ${result}\n  ${isMet ? 'met' : 'MISSED'}: ${goal}\n`);
    if (!isMet) process.exitCode = 1;
  }
}
