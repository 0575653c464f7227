import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Benchmark } from './benchmark.js';
import { commitBase, realChange } from './real-change.js';
import { commitAll, git, inScratchFolder, writeFiles } from './scratch.js';
import { allocfix, inSeconds, race } from './timing.js';

/** It has a key for each library that reading one can need. */
const CONFIGURATION =
  'kernel: "6.1"\nignore: [drivers/staging/**]\nlicense: GPL-2.0-only\nrules: { bug: error }\n';

/** A cold `check --diff` beside checkpatch on the same patch. */
export const diffBenchmark: Benchmark = (trees) =>
  inScratchFolder((scratch) => {
    const folder = join(scratch, 'linux');
    const change = realChange(trees);
    const { description, after } = change;
    writeFiles(folder, [['.github/allocfix.yml', CONFIGURATION]]);
    commitBase(folder, trees, change);
    writeFiles(folder, after);
    commitAll(folder);
    const patch = git(folder, 'diff', 'HEAD~');
    writeFileSync(join(scratch, 'change.patch'), patch);

    const checkpatch = {
      argv: ['perl', join(trees.tree, 'scripts/checkpatch.pl'), '--no-tree', '--no-signoff', 'change.patch'],
      cwd: scratch,
    };
    const [ours = NaN, theirs = NaN] = race([allocfix(folder, 'check', '--diff', 'HEAD~'), checkpatch], 11);
    const added = patch.toString().match(/^\+(?!\+\+ )/gm)?.length ?? 0;
    return [
      {
        work: `check --diff: ${description}, ${added} added lines, with a configuration file`,
        result: `${inSeconds(ours)}; checkpatch ${inSeconds(theirs)}: ${(theirs / ours).toFixed(1)} times as fast`,
        goal: '4 times as fast',
        isMet: theirs / ours >= 4,
      },
    ];
  });
