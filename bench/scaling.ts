import type { Measurement } from './benchmark.js';
import { commitAll, inScratchFolder, writeFiles } from './scratch.js';
import { allocfix, inSeconds, race } from './timing.js';

const TAG = '// SPDX-License-Identifier: GPL-2.0\n';

const repeat = (count: number, part: (index: number) => string): string =>
  Array.from({ length: count }, (_, index) => part(index)).join('');

/** A struct and a function with findings of several rules. */
const unit = (index: number): string => `
struct ring${index} {
	char name[16];
	u32 slots[0];
};

static int open${index}(struct ring${index} *ring, const char *name, size_t count)
{
	BUG_ON(!ring);
	switch (count) {
	case 0:
		count = ${index};
	case 1:
		strcpy(ring->name, name);
	}
	ring = kzalloc(sizeof(*ring) + count * sizeof(u32), GFP_KERNEL);
	return ring ? 0 : -ENOMEM;
}
`;

const statements = (index: number): string =>
  `\tp[${index}] = kmalloc(count * sizeof(**p), GFP_KERNEL);\n\tstrcpy(name, "n${index}");\n\tBUG_ON(!p[${index}]);\n`;

interface Shape {
  readonly work: string;
  readonly usual: number;
  readonly text: (size: number) => string;
  readonly base?: (size: number) => string;
}

const SHAPES: readonly Shape[] = [
  { work: 'functions in a file', usual: 200, text: (size) => repeat(size, unit) },
  {
    work: 'hunks in a diff',
    usual: 200,
    text: (size) => repeat(size, unit),
    base: (size) => repeat(size, unit).replaceAll('strcpy', 'copy'),
  },
  {
    work: 'groups of findings in one function',
    usual: 200,
    text: (size) =>
      `int fill(u32 **p, size_t count)\n{\n\tchar name[16];\n\n${repeat(size, statements)}\treturn 0;\n}\n`,
  },
];

/** Ten times the input, with the time of an empty run taken off both. */
export const scalingBenchmark = async (): Promise<Measurement[]> => {
  const measurements: Measurement[] = [];
  for (const shape of SHAPES) {
    const times: number[] = [];
    for (const size of [1, shape.usual, shape.usual * 10]) times.push(await secondsFor(shape, size));
    const [start = NaN, small = NaN, large = NaN] = times;
    const factor = (large - start) / (small - start);
    measurements.push({
      work: `${shape.usual} and ${shape.usual * 10} ${shape.work}`,
      result: `${inSeconds(small - start)} and ${inSeconds(large - start)}: ${factor.toFixed(1)} times`,
      goal: 'about 10 times, at most 15',
      isMet: factor <= 15,
    });
  }
  return measurements;
};

function secondsFor({ text, base }: Shape, size: number): Promise<number> {
  return inScratchFolder((folder) => {
    if (base) {
      writeFiles(folder, [['demo.c', TAG + base(size)]]);
      commitAll(folder);
    }
    writeFiles(folder, [['demo.c', TAG + text(size)]]);
    const scope = base ? ['--diff', 'HEAD'] : [];
    return race([allocfix(folder, 'check', '--kernel', '6.1', '--format', 'json', ...scope)], 3)[0] ?? NaN;
  });
}
