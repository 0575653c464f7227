/** Examines every nth of the generated programs in a process of its own, and reports after each round. */

import { Compiler } from '../test/oracle/compiler.js';
import { examine, generate } from '../test/oracle/oracle.js';
import type { Program } from '../test/oracle/program.js';
import { headline } from '../test/oracle/shrink.js';

const ROUND = 2500;

export interface Share {
  readonly programs: number;
  readonly fixed: number;
  readonly safe: number;
  readonly flawed: number;
  readonly faulty: readonly Program[];
}

const [count = 0, seed = 0, shares = 1, own = 0] = process.argv.slice(2).map(Number);

async function report(programs: readonly Program[], compiler: Compiler): Promise<void> {
  const { faults, flawed, families } = examine(programs, { compiler });
  const total = (column: 'fixed' | 'safe'): number =>
    [...families.values()].reduce((sum, tally) => sum + tally[column], 0);
  const faulty = faults.map(({ program }) => program);
  for (const fault of faults) console.error(`${fault.program.seed}: ${headline(fault)}`);
  const share: Share = {
    programs: programs.length,
    fixed: total('fixed'),
    safe: total('safe'),
    flawed: flawed.size,
    faulty,
  };
  await new Promise((resolve) => process.send?.(share, resolve));
}

const compiler = new Compiler();
try {
  const round: Program[] = [];
  let index = 0;
  for (const program of generate(count, seed)) {
    if (index++ % shares === own) round.push(program);
    if (round.length === ROUND || index === count) await report(round.splice(0), compiler);
  }
} finally {
  compiler.close();
}
