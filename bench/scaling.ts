import type { Benchmark, Measurement } from './benchmark.js';
import { commitAll, inScratchFolder, writeFiles } from './scratch.js';
import { repeat, SHAPES, type Shape } from './shapes.js';
import { allocfix, inSeconds, run, runForMemory, type Command } from './timing.js';

const HEAD = '// SPDX-License-Identifier: GPL-2.0\n#include <linux/slab.h>\n';
const USUAL_SIZE = 500;
const TABLE_ROWS = 200_000;

/** Ten times the input, with the time of an empty run taken off both. */
export const scalingBenchmark: Benchmark = async () => {
  const measurements: Measurement[] = [];
  for (const shape of SHAPES) {
    const { size: usual = USUAL_SIZE } = shape;
    const times: number[] = [];
    for (const size of [1, usual, usual * 10]) times.push(await checking(shape, size, secondsOf));
    const [start = NaN, small = NaN, large = NaN] = times;
    const factor = (large - start) / (small - start);
    measurements.push({
      work: `${usual} and ${usual * 10} ${shape.work}`,
      result: `${inSeconds(small - start)} and ${inSeconds(large - start)}: ${factor.toFixed(1)} times`,
      goal: 'about 10 times, at most 15',
      isMet: factor <= 15,
    });
  }
  const { seconds, megabytes } = await checking({ work: '', text: withTable }, TABLE_ROWS, runForMemory);
  const table = {
    work: `a finding beside a table of ${(withTable(TABLE_ROWS).length / 1e6).toFixed(1)} MB, within one function`,
    result: `${inSeconds(seconds)}, ${megabytes.toFixed(0)} MB at the peak`,
    goal: 'under 300 MB',
    isMet: megabytes < 300,
  };
  return [...measurements, table];
};

function withTable(rows: number): string {
  const row = (n: number): string => `\t\t${repeat(4, (at) => `0x${(2 ** 28 + n + at).toString(16)},`)} \n`;
  return `void *load(size_t count)\n{\n\tstatic const u32 image[] = {\n${repeat(rows, row)}\t};\n\n\tuse(image);\n\treturn kmalloc(count * sizeof(u32), GFP_KERNEL);\n}\n`;
}

/** Endless for a file that was not checked, as after the time limit. */
function secondsOf(command: Command): number {
  try {
    return run(command).seconds;
  } catch {
    return Infinity;
  }
}

function checking<Result>(
  { text, base }: Shape,
  size: number,
  measure: (command: Command) => Result,
): Promise<Result> {
  return inScratchFolder((folder) => {
    if (base) {
      writeFiles(folder, [['demo.c', HEAD + base(size)]]);
      commitAll(folder);
    }
    writeFiles(folder, [['demo.c', HEAD + text(size)]]);
    const scope = base ? ['--diff', 'HEAD'] : [];
    return measure(allocfix(folder, 'check', '--kernel', '6.1', '--format', 'json', ...scope));
  });
}
