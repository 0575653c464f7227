/** Runs the oracle by hand: `npx tsx test/oracle/main.ts --help`. */

import { Command, Option } from 'commander';
import { Compiler } from './compiler.js';
import { FAMILIES } from './families/index.js';
import { openGate } from './fix.js';
import { examine, generate } from './oracle.js';
import { describeFault, kindsOf } from './shrink.js';

const options = new Command('tsx test/oracle/main.ts')
  .option('--programs <count>', 'how many to generate', Number, 1000)
  .option('--seed <number>', 'of the programs', Number, 1)
  .option('--kinds <count>', 'stop reducing faults after about so many kinds', Number, 20)
  .addOption(new Option('--families <names...>', 'only these').choices(Object.keys(FAMILIES)))
  .option('--gate-off', 'take every rule at its word')
  .option('--strict', 'also show review fixes that change the behaviour on ordinary inputs')
  .parse()
  .opts();

const compiler = new Compiler();
try {
  const settings = { compiler, gate: options.gateOff ? openGate : undefined, isStrict: options.strict };
  const { faults, flawed, families, rules } = examine(
    generate(options.programs, options.seed, options.families),
    settings,
  );
  for (const fault of kindsOf(faults, settings, options.kinds)) console.log(describeFault(fault));
  console.table(Object.fromEntries(families));
  console.log('Fixes:', [...rules].map((entry) => entry.join(' ')).join(', '));
  for (const flaw of new Set(flawed.values())) console.log(`Did not compile before the fix: ${flaw}`);
  console.log(`${faults.length} programs with a fault; ${flawed.size} did not compile before the fix`);
  if (faults.length > 0) process.exitCode = 1;
} finally {
  compiler.close();
}
