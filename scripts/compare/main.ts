import { existsSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { Command, CommanderError, InvalidArgumentError } from 'commander';
import { buildCommit, buildWorkTree } from './builds.js';
import { differences, type Difference } from './differences.js';
import { CompareError } from './programs.js';
import { report } from './report.js';
import { check, checkOnce } from './results.js';

interface Options {
  readonly kernel?: string;
  readonly rule?: readonly string[];
  readonly examples: number;
  readonly all?: boolean;
  readonly fresh?: boolean;
}

const CACHE = resolve(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'allocfix-compare');

function compare(ref: string, trees: readonly string[], options: Options): void {
  // npm runs a script in the package's root, and names the folder that it was called from in INIT_CWD.
  const project = process.cwd();
  process.chdir(process.env.INIT_CWD ?? project);
  for (const tree of trees) {
    if (!existsSync(tree) || !statSync(tree).isDirectory()) throw new CompareError(`${tree}: no such folder`);
  }
  const flags = [
    ...(options.kernel === undefined ? [] : ['--kernel', options.kernel]),
    ...(options.rule ?? []).flatMap((id) => ['--rule', id]),
  ];
  const scratch = mkdtempSync(join(tmpdir(), 'allocfix-compare-'));
  try {
    const old = buildCommit(project, ref, CACHE);
    const current = buildWorkTree(project, scratch);
    const totals = { before: 0, after: 0, files: 0 };
    const found = trees.flatMap((tree): Difference[] => {
      const before = options.fresh ? check(old, tree, flags) : checkOnce(old, tree, flags, CACHE);
      const after = check(current, tree, flags);
      if ([before, after].every(({ checkedFiles, skipped }) => checkedFiles + skipped.length === 0)) {
        throw new CompareError(`${tree}: neither build finds a file to check`);
      }
      totals.before += before.findings.length;
      totals.after += after.findings.length;
      totals.files += after.checkedFiles;
      return differences(tree, before, after);
    });
    for (const line of report(found, options.all ? Infinity : options.examples)) console.log(line);
    console.log(
      `Differences from ${ref}: ${found.length || 'none'}. ` +
        `Findings: ${totals.before} before, ${totals.after} now. Files checked: ${totals.files}.`,
    );
    process.exitCode = found.length > 0 ? 1 : 0;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

const collect = (id: string, earlier: string[] = []): string[] => [...earlier, id];

try {
  new Command('npm run compare --')
    .description("Prints how the work tree's findings and fixes differ from those of a commit.")
    .argument('<ref>', 'the commit to compare with')
    .argument('<trees...>', 'source trees, or folders in them')
    .option('--kernel <version>', 'passed on to both builds')
    .option('--rule <id>', 'passed on to both builds; may be repeated', collect)
    .option('--examples <count>', 'examples for each rule and kind of change', wholeNumber, 3)
    .option('--all', 'list every difference')
    .option('--fresh', "do not reuse the commit's stored results")
    .addHelpText('after', `\nExit status: 0 the same, 1 different, 2 could not compare.\nCache: ${CACHE}`)
    .exitOverride()
    .action(compare)
    .parse();
} catch (error) {
  if (error instanceof CompareError) console.error(`compare: ${error.message.trimEnd()}`);
  else if (!(error instanceof CommanderError)) console.error(error);
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : 2;
}
