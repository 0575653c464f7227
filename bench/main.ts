import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join, resolve } from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import { censusBenchmark, driversBenchmark } from './accuracy/census.js';
import { commentsBenchmark } from './accuracy/comments.js';
import { compileBenchmark } from './accuracy/compile.js';
import { conversionsBenchmark } from './accuracy/conversions.js';
import { roundTripBenchmark } from './accuracy/round-trip.js';
import type { Benchmark, Inputs } from './benchmark.js';
import { faultsBenchmark } from './bot/faults.js';
import { mergeBenchmark } from './bot/merge.js';
import { botBenchmark, headersBenchmark } from './bot/review.js';
import { roundsBenchmark } from './bot/rounds.js';
import { webhooksBenchmark } from './bot/webhooks.js';
import { diffBenchmark } from './diff.js';
import { oracleBenchmark } from './oracle.js';
import { scalingBenchmark } from './scaling.js';
import { folderBenchmark, treeBenchmark } from './trees.js';

const NEEDS = {
  tree: 'a Linux source tree',
  newerTree: 'a second, newer Linux source tree',
  drivers: '--drivers',
} as const;

const BENCHMARKS: Record<string, readonly [Benchmark, (keyof typeof NEEDS)?]> = {
  diff: [diffBenchmark, 'tree'],
  folder: [folderBenchmark, 'tree'],
  tree: [treeBenchmark, 'tree'],
  bot: [botBenchmark, 'tree'],
  headers: [headersBenchmark, 'tree'],
  merge: [mergeBenchmark, 'tree'],
  rounds: [roundsBenchmark, 'drivers'],
  scaling: [scalingBenchmark],
  webhooks: [webhooksBenchmark],
  faults: [faultsBenchmark],
  oracle: [oracleBenchmark],
  conversions: [conversionsBenchmark, 'tree'],
  'round-trip': [roundTripBenchmark, 'newerTree'],
  compile: [compileBenchmark, 'tree'],
  census: [censusBenchmark, 'tree'],
  drivers: [driversBenchmark, 'drivers'],
  comments: [commentsBenchmark, 'drivers'],
};

const program: Command = new Command('npm run bench --')
  .argument('[linux-tree]', 'an unpacked Linux 6.1, which is only read', linuxTree)
  .argument('[newer-tree]', 'Linux 6.12, from which the changes to review are taken', linuxTree)
  .addOption(
    new Option('--only <names...>', 'the benchmarks to run (default: all that have their inputs)').choices(
      Object.keys(BENCHMARKS),
    ),
  )
  .option('--drivers <folders...>', 'out-of-tree drivers; for `comments`, their git repositories')
  .option('--seed <number>', 'of the samples, the fault run and the generated programs', wholeNumber, 1);

function wholeNumber(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

function existing(path: string): string {
  // npm runs scripts from the project's root, wherever it was started.
  const folder = resolve(process.env.INIT_CWD ?? '.', path);
  if (!existsSync(folder)) program.error(`${folder}: no such folder`);
  return folder;
}

function linuxTree(path: string): string {
  const tree = existing(path);
  if (!existsSync(join(tree, 'scripts/checkpatch.pl'))) program.error(`${tree} is no Linux source tree`);
  return tree;
}

const [tree = '', newerTree] = program.parse().processedArgs as (string | undefined)[];
const { only, drivers = [], seed } = program.opts<{ only?: string[]; drivers?: string[]; seed: number }>();
const inputs: Inputs = { tree, newerTree, drivers: drivers.map(existing), seed };

const chosen = (only ?? Object.keys(BENCHMARKS)).flatMap((name) => {
  const [benchmark, need] = BENCHMARKS[name]!;
  if (!need || inputs[need]?.length) return benchmark;
  if (only) program.error(`${name} needs ${NEEDS[need]}`);
  console.log(`Leaving out ${name}, which needs ${NEEDS[need]}`);
  return [];
});

process.env.NO_SMEE_SETUP = 'true';
execFileSync(process.execPath, ['scripts/build.js'], { stdio: 'inherit' });
console.log(`Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0]?.model}\n`);
for (const benchmark of chosen) {
  for (const { work, result, goal, isMet } of await benchmark(inputs)) {
    console.log(`${work}\n${result.replace(/^/gm, '  ')}\n  ${isMet ? 'met' : 'MISSED'}: ${goal}\n`);
    if (!isMet) process.exitCode = 1;
  }
}
