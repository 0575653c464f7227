/** Examines every nth of the generated programs, in a process of its own. */

import { Compiler } from '../test/oracle/compiler.js';
import { examine, generate } from '../test/oracle/oracle.js';
import type { Program } from '../test/oracle/program.js';

export interface Share {
  readonly fixed: number;
  readonly safe: number;
  readonly flawed: number;
  readonly faulty: readonly Program[];
}

const [count = 0, seed = 0, shares = 1, own = 0] = process.argv.slice(2).map(Number);

function* programs(): Generator<Program> {
  let index = 0;
  for (const program of generate(count, seed)) {
    if (index++ % shares === own) yield program;
    if (own === 0 && index % 10_000 === 0) console.error(`${index} of ${count} programs`);
  }
}

const compiler = new Compiler();
try {
  const { faults, flawed, families } = examine(programs(), { compiler });
  const total = (column: 'fixed' | 'safe'): number =>
    [...families.values()].reduce((sum, tally) => sum + tally[column], 0);
  const faulty = faults.map(({ program }) => program);
  process.send?.({ fixed: total('fixed'), safe: total('safe'), flawed: flawed.size, faulty } satisfies Share);
} finally {
  compiler.close();
}
