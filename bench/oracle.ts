import { Compiler } from '../test/oracle/compiler.js';
import { examine, generate } from '../test/oracle/oracle.js';
import { describeFault, kindsOf } from '../test/oracle/shrink.js';
import type { Measurement } from './benchmark.js';
import { inSeconds } from './timing.js';

const PROGRAMS = 100_000;
const KINDS_SHOWN = 40;

const counted = (count: number): string => count.toLocaleString('en');

export async function oracleBenchmark(seed: number): Promise<Measurement[]> {
  const compiler = new Compiler();
  try {
    const start = performance.now();
    const { faults, flawed, families } = examine(generate(PROGRAMS, seed), { compiler });
    const seconds = (performance.now() - start) / 1000;
    const total = (column: 'fixed' | 'safe'): number =>
      [...families.values()].reduce((sum, tally) => sum + tally[column], 0);
    for (const fault of kindsOf(faults, { compiler }, KINDS_SHOWN)) console.log(describeFault(fault));
    return [
      {
        work: `${counted(PROGRAMS)} generated programs from seed ${seed}, compiled and run before and after their fixes`,
        result:
          `${counted(faults.length)} with a wrong fix, in ${inSeconds(seconds)}. ${counted(total('fixed'))} got a fix, ` +
          `${counted(total('safe'))} a safe one; ${counted(flawed.size)} did not compile before it`,
        goal: 'no wrong fix, and a fix for a quarter of the programs',
        isMet: faults.length === 0 && total('fixed') >= PROGRAMS / 4,
      },
    ];
  } finally {
    compiler.close();
  }
}
