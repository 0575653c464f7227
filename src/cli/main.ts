import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { checkCommand, type CheckOptions } from './check-command.js';
import { COULD_NOT_RUN, PASSED } from './exit-status.js';
import type { FixOptions } from './fix/fix-command.js';
import { printable } from './output.js';
import { FORMATS, type Format } from './report.js';
import { rulesCommand } from './rules-command.js';
import { forPreCommit } from './scope/pre-commit.js';
import { tuneV8ForServer } from './tune-v8.js';
import { packageVersion } from './version.js';

const formatOption = new Option('--format <format>', 'how to print the findings')
  .choices(FORMATS)
  .default('text');

const program = new Command('allocfix')
  .description('Checks Linux-kernel C for deprecated interfaces and SPDX tags, and brings the fix.')
  .version(packageVersion())
  .addHelpText('after', '\nExit status: 0 passed, 1 findings at or above failOn, 2 could not do the job.')
  .exitOverride();

function ruleIds(list: string, earlier: string[] = []): string[] {
  const ids = list.split(/[\s,]+/).filter(Boolean);
  if (ids.length === 0) throw new InvalidArgumentError('It names no rule.');
  return [...earlier, ...ids];
}

function threadCount(text: string): number {
  if (!/^[1-9]\d{0,3}$/.test(text))
    throw new InvalidArgumentError('It must be a whole number from 1 to 9999.');
  return Number(text);
}

function scopedCommand(name: string, description: string, paths: string): Command {
  return program
    .command(name)
    .description(description)
    .argument('[paths...]', `${paths} (default: the working directory)`)
    .option(
      '--diff <base>',
      'only the lines changed since the merge base with this commit, or in a range A..B',
    )
    .option('--staged', 'only what is staged, as it is staged')
    .option('--kernel <version>', 'the oldest kernel that fixes must compile on, such as 6.1')
    .option('--rule <ids>', 'only these rules, between commas; may be repeated', ruleIds)
    .option('--config <file>', 'the configuration, in place of .github/allocfix.yml')
    .addOption(
      new Option('--fail-on <level>', 'the lowest severity that fails').choices([
        'error',
        'warning',
        'never',
      ]),
    )
    .option('--jobs <n>', 'the most threads to use (default: the cores that memory allows)', threadCount);
}

scopedCommand('check', 'report findings', 'files, folders, patches, or - for standard input')
  .addOption(
    new Option('--stdin-filename <path>', 'check standard input as this file').conflicts(['diff', 'staged']),
  )
  .addOption(formatOption)
  .option('--statistics', 'count the findings by rule')
  .action(async (paths: string[], options: CheckOptions) => {
    process.exitCode = await checkCommand(paths, forPreCommit(options));
  });

// The other commands load their libraries when they run, so that `check` starts quickly.
scopedCommand('fix', 'apply the safe fixes', 'files and folders')
  .option('--all', 'also apply the fixes that need review')
  .option('--dry-run', 'print the diff and write nothing')
  .addOption(
    new Option('--verify <command>', 'keep only the fixes with which this build passes').conflicts('dryRun'),
  )
  .addOption(
    new Option('--commit', 'make a commit for each rule and subsystem').conflicts(['dryRun', 'staged']),
  )
  .action(async (paths: string[], options: FixOptions) => {
    const { fixCommand } = await import('./fix/fix-command.js');
    process.exitCode = await fixCommand(paths, forPreCommit(options));
  });

program
  .command('init')
  .description('write .github/allocfix.yml from what the repository shows')
  .option('--dry-run', 'print it and write nothing')
  .action(async (options: { dryRun?: boolean }) => {
    const { initCommand } = await import('./init/init-command.js');
    process.exitCode = await initCommand(options);
  });

program
  .command('pr')
  .description('review a pull request on GitHub, with the token in GITHUB_TOKEN')
  .argument('<pull-request>', 'OWNER/REPO#N')
  .option('--post', 'post the review as well as printing it', false)
  .addOption(formatOption)
  .action(async (reference: string, options: { post: boolean; format: Format }) => {
    const { reviewPullRequest } = await import('./pr.js');
    process.exitCode = await reviewPullRequest(reference, options);
  });

program
  .command('rules')
  .description('list the rules, or explain one')
  .argument('[id]', 'the rule to explain')
  .action(async (id: string | undefined) => {
    process.exitCode = await rulesCommand(id);
  });

program
  .command('serve')
  .description("run the GitHub App, configured by Probot's environment variables")
  .action(async () => {
    const { serve } = await import('../bot/server/serve.js');
    tuneV8ForServer();
    await serve();
  });

function explain(error: unknown): string {
  if (!(error instanceof Error)) return `internal error: ${String(error)}`;
  // By name, since the other commands are built apart, with their own copies of the classes.
  const isExpected = ['CommandError', 'ConfigError'].includes(error.name) || 'syscall' in error;
  return isExpected ? error.message : `internal error: ${error.stack}`;
}

try {
  await program.parseAsync();
} catch (error) {
  // Commander has printed its own message, or the help that was asked for.
  if (!(error instanceof CommanderError)) {
    console.error(`allocfix: ${explain(error).split('\n').map(printable).join('\n')}`);
  }
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? PASSED : COULD_NOT_RUN;
}
