import { fork } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { Compiler } from '../test/oracle/compiler.js';
import { examine } from '../test/oracle/oracle.js';
import type { Program } from '../test/oracle/program.js';
import { describeFault, kindsOf } from '../test/oracle/shrink.js';
import type { Inputs, Measurement } from './benchmark.js';
import type { Share } from './oracle-share.js';
import { inScratchFolder } from './scratch.js';
import { inSeconds } from './timing.js';

const PROGRAMS = 100_000;
const KINDS_SHOWN = 40;

const counted = (count: number): string => count.toLocaleString('en');

export async function oracleBenchmark({ seed }: Inputs): Promise<Measurement[]> {
  const start = performance.now();
  const cores = availableParallelism();
  const shares: Share[] = [];
  const total = (column: Exclude<keyof Share, 'faulty'>): number =>
    shares.reduce((sum, share) => sum + share[column], 0);
  const summary = (): string =>
    `${counted(shares.flatMap((share) => share.faulty).length)} of ${counted(total('programs'))} with a wrong fix, ` +
    `in ${inSeconds((performance.now() - start) / 1000)}. ${counted(total('fixed'))} got a fix, ` +
    `${counted(total('safe'))} a safe one; ${counted(total('flawed'))} did not compile before it`;
  const receive = (share: Share): void => {
    shares.push(share);
    console.error(summary());
  };
  await inScratchFolder((folder) => {
    const script = bundleShare(folder);
    return Promise.all(
      Array.from({ length: cores }, (_, own) => runShare(script, [PROGRAMS, seed, cores, own], receive)),
    );
  });
  const result = summary();
  const faulty = shares.flatMap((share) => share.faulty);
  if (faulty.length > 0) showKinds(faulty);
  return [
    {
      work: `${counted(PROGRAMS)} generated programs from seed ${seed}, compiled and run before and after their fixes`,
      result,
      goal: 'no wrong fix, and a fix for a third of the programs',
      isMet: faulty.length === 0 && total('fixed') >= PROGRAMS / 3,
    },
  ];
}

/** The rules run much faster as a bundle than through tsx, which names every closure as it is made. */
function bundleShare(folder: string): string {
  const outfile = join(folder, 'share.mjs');
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));
  buildSync({
    entryPoints: ['bench/oracle-share.ts'],
    outfile,
    bundle: true,
    platform: 'node',
    format: 'esm',
    packages: 'external',
    // The stand-ins are found from there.
    define: { 'import.meta.url': JSON.stringify(pathToFileURL('test/oracle/compiler.ts')) },
  });
  return outfile;
}

function runShare(
  script: string,
  numbers: readonly number[],
  receive: (share: Share) => void,
): Promise<void> {
  return new Promise((done, reject) => {
    fork(script, numbers.map(String), { execArgv: [], serialization: 'advanced' })
      .on('message', (share) => receive(share as Share))
      .on('close', (status) =>
        status === 0 ? done() : reject(new Error(`A share of the programs ended with status ${status}`)),
      );
  });
}

function showKinds(programs: readonly Program[]): void {
  const compiler = new Compiler();
  try {
    const { faults } = examine(programs, { compiler });
    for (const fault of kindsOf(faults, { compiler }, KINDS_SHOWN)) console.log(describeFault(fault));
  } finally {
    compiler.close();
  }
}
