import { fork } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { Compiler } from '../test/oracle/compiler.js';
import { examine } from '../test/oracle/oracle.js';
import type { Program } from '../test/oracle/program.js';
import { describeFault, kindsOf } from '../test/oracle/shrink.js';
import type { Measurement } from './benchmark.js';
import type { Share } from './oracle-share.js';
import { inSeconds } from './timing.js';

const PROGRAMS = 100_000;
const KINDS_SHOWN = 40;

const counted = (count: number): string => count.toLocaleString('en');

export async function oracleBenchmark(seed: number): Promise<Measurement[]> {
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
  await Promise.all(
    Array.from({ length: cores }, (_, own) => runShare([PROGRAMS, seed, cores, own], receive)),
  );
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

function runShare(numbers: readonly number[], receive: (share: Share) => void): Promise<void> {
  return new Promise((resolve, reject) => {
    fork(new URL('oracle-share.ts', import.meta.url), numbers.map(String), { serialization: 'advanced' })
      .on('message', (share) => receive(share as Share))
      .on('close', (status) =>
        status === 0 ? resolve() : reject(new Error(`A share of the programs ended with status ${status}`)),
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
