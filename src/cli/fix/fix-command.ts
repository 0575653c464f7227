import { bytesAt } from '../../check/files/overlay.js';
import type { Finding } from '../../check/findings/finding.js';
import { unifiedPatch } from '../../check/fixes/unified-patch.js';
import { checkList } from '../check-list.js';
import { pathFrom } from '../display.js';
import { CommandError, exitStatus } from '../exit-status.js';
import { commitNamed } from '../git/revisions.js';
import { counted, printable, warn, write } from '../output.js';
import { hintFor } from '../scope/hint.js';
import { openAndList, type FileList } from '../scope/list-files.js';
import { isUnderPreCommit } from '../scope/pre-commit.js';
import type { ScopeOptions } from '../scope/workspace.js';
import { FixRun, splitRound, type Job } from './fix-run.js';
import { Index } from './git-index.js';
import { Interrupt, type Interrupted } from './interrupt.js';
import { runOnWorkTree } from './on-work-tree.js';
import { Series } from './series.js';
import { printLeft, printWritten, tally, type Left } from './summary.js';
import { Verifier } from './verifier.js';
import { NotWritten, WorkTree } from './work-tree.js';

export interface FixOptions extends ScopeOptions {
  readonly all?: boolean;
  readonly dryRun?: boolean;
  readonly verify?: string;
  readonly commit?: boolean;
}

export async function fixCommand(paths: readonly string[], options: FixOptions): Promise<number> {
  if (options.verify?.trim() === '') throw new CommandError('--verify needs a command, such as "make"');
  const { workspace, list } = await openAndList(paths, options);
  const job: Job = {
    workspace,
    selection: { all: options.all ?? false, rules: options.rule ?? [] },
    tree: new WorkTree(workspace.root),
    interrupt: new Interrupt(),
  };
  if (options.dryRun) return printPatch(job, list);
  if (list.head !== undefined && list.head !== (await commitNamed(workspace.root, 'HEAD')))
    throw new CommandError(
      `--diff ${options.diff}: fix edits the work tree, so check out the end of the range first`,
    );

  const series = options.commit ? await Series.open(job) : undefined;
  const verifier =
    options.verify === undefined ? undefined : new Verifier(options.verify, job.tree, job.interrupt);
  const index = options.staged && !isUnderPreCommit() ? new Index(job, list) : undefined;
  const written: Finding[] = [];
  const summarise = (): Promise<void> =>
    printWritten(job.workspace.root, index?.fixed ?? series?.fixed ?? verifier?.kept ?? written, [
      ...(series?.log ?? []),
      ...(index?.notes(written) ?? []),
    ]);
  let left: Left;
  try {
    await verifier?.requirePassingBuild();
    const obstacleTo = (path: string): string | undefined =>
      job.tree.obstacleTo(path) ?? series?.obstacleTo(path) ?? (verifier && index?.obstacleToVerifying(path));
    const checked = await checkList(workspace, list, job.interrupt.signal);
    const run = await runOnWorkTree(job, list, checked, {
      original: (path) => job.tree.original(path),
      obstacleTo,
      verifier,
    });
    // Where a build has the last word, the index gets the very files that were built.
    const staged = verifier ? undefined : await index?.plan(checked, obstacleTo);
    if (series) await series.commitAll(run);
    else await save(job, run, written, index);
    left = {
      run: staged ?? run,
      obstacles: new Map([...run.obstacles, ...(staged?.obstacles ?? [])]),
      verifier,
    };
  } catch (error) {
    // A child process that Ctrl-C has stopped too may be heard of first.
    const interrupted = await job.interrupt.stopIfAsked().catch((reason: unknown) => reason as Interrupted);
    if (interrupted || job.tree.written.size > 0) await summarise();
    if (!interrupted) throw error;
    warn(`${interrupted.message}; nothing else was written`);
    return interrupted.status;
  }
  job.interrupt.release();
  await summarise();
  return printLeft(job, left, hintFor(paths, options));
}

/** File by file, so that it can stop in between. The files of one fix go together. */
async function save(job: Job, run: FixRun, written: Finding[], index: Index | undefined): Promise<void> {
  let unwritten: Set<string> | undefined;
  try {
    const parts = [...splitRound(await run.settle(), (path) => path).values()];
    unwritten = new Set(parts.flatMap(({ contents }) => [...contents.keys()]));
    job.interrupt.defer();
    for (const part of parts) {
      await job.interrupt.stopIfAsked();
      try {
        job.tree.write(part.contents);
        for (const path of part.contents.keys()) unwritten.delete(path);
        for (const finding of part.fixed) written.push(finding);
      } catch (error) {
        if (!(error instanceof NotWritten)) throw error;
        run.giveUp(part, error);
      }
    }
    await job.interrupt.stopIfAsked();
  } finally {
    await index?.stage(unwritten);
  }
}

async function printPatch(job: Job, list: FileList): Promise<number> {
  const { root, config } = job.workspace;
  const original = (path: string): Uint8Array => bytesAt(root, list.overlay, path);
  const run = new FixRun(job, list, await checkList(job.workspace, list), { original });
  const { fixed, contents } = await run.settle();
  for (const [path, bytes] of [...contents].sort(([one], [other]) => (one < other ? -1 : 1)))
    await write(unifiedPatch(path, original(path), bytes));
  const { findings, skipped } = run.result;
  for (const { path, reason } of skipped)
    console.error(printable(`${pathFrom(process.cwd(), root, path)}: not checked: ${reason}`));
  console.error(
    `Would fix ${tally(fixed.length, contents.size)}, and leave ${counted(findings.length, 'finding')}.`,
  );
  return exitStatus(run.result, config.failOn);
}
