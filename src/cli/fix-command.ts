import { Buffer } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import writeFileAtomic from 'write-file-atomic';
import { groupBy } from '../c/group-by.js';
import type { ChangedFile } from '../check/files/repository.js';
import type { Finding } from '../check/findings/finding.js';
import { selectFixes } from '../check/fixes/apply.js';
import { FixesNeverSettle, fixUntilSettled } from '../check/fixes/settle.js';
import { unifiedPatch } from '../check/fixes/unified-patch.js';
import { checkList } from './check-command.js';
import { CommandError, COULD_NOT_RUN, exitStatus } from './exit-status.js';
import { listFiles } from './list-files.js';
import { counted, printable, write } from './output.js';
import { printReport } from './report.js';
import { forDisplay, openWorkspace, type ScopeOptions } from './workspace.js';

export interface FixOptions extends ScopeOptions {
  readonly all?: boolean;
  readonly dryRun?: boolean;
}

interface Draft extends ChangedFile {
  readonly original: Uint8Array;
}

export async function fixCommand(paths: readonly string[], options: FixOptions): Promise<number> {
  const workspace = await openWorkspace(paths, options);
  const { root, config } = workspace;
  const selection = { all: options.all ?? false, rules: options.rule ?? [] };
  const list = await listFiles(workspace, options);
  const first = await checkList(workspace, list);

  const hasWork = selectFixes(first.findings, selection).length > 0;
  const withFindings = new Set(hasWork ? first.findings.map(({ path }) => path) : []);
  const drafts = list.files
    .filter(({ path }) => withFindings.has(path))
    .map(({ path, change }): [string, Draft] => {
      const bytes = readFileSync(join(root, path));
      return [path, { path, original: bytes, bytes, change }];
    });
  const skipped = [...first.skipped];
  const { files, fixed, left } = await fixUntilSettled(
    new Map(drafts),
    first.findings,
    (findings) => selectFixes(findings, selection),
    async (again, changed) => {
      const result = await checkList(workspace, {
        files: again,
        skipped: [],
        overlay: contentsOf(changed.values()),
      });
      skipped.push(...result.skipped);
      return result.findings;
    },
  ).catch((error: unknown) => {
    throw error instanceof FixesNeverSettle
      ? new CommandError(`nothing was written, because ${error.message}`)
      : error;
  });
  const changed = files.toSorted((one, other) => (one.path < other.path ? -1 : 1));

  const { result, sourceOf } = forDisplay({ ...first, findings: left, skipped }, root, contentsOf(changed));
  if (options.dryRun) {
    for (const { path, original, bytes } of changed) await write(unifiedPatch(path, original, bytes));
    for (const { path, reason } of result.skipped)
      console.error(printable(`${path}: not checked: ${reason}`));
    console.error(`Would fix ${tally(fixed, changed)}, and leave ${counted(left.length, 'finding')}.`);
    return exitStatus(result, config.failOn);
  }

  const saved = changed.filter((draft) => save(root, draft));
  const fixedIn = groupBy(fixed, ({ path }) => path);
  const written = saved.flatMap(({ path }) => fixedIn.get(path) ?? []);
  await write(`${written.map(caveatLine).join('')}Fixed ${tally(written, saved)}.\n\n`);
  await printReport(result, 'text', sourceOf);
  return saved.length < changed.length ? COULD_NOT_RUN : exitStatus(result, config.failOn);
}

function contentsOf(drafts: Iterable<Draft>): Map<string, Uint8Array> {
  return new Map(Array.from(drafts, ({ path, bytes }) => [path, bytes]));
}

/** A reader sees the old file or the new one, never a part. The mode and the owner stay. */
function save(root: string, { path, original, bytes }: Draft): boolean {
  try {
    if (!readFileSync(join(root, path)).equals(original))
      throw new CommandError('it changed in the meantime');
    writeFileAtomic.sync(join(root, path), Buffer.from(bytes));
    return true;
  } catch (error) {
    console.error(printable(`allocfix: ${path} was not written: ${(error as Error).message}`));
    return false;
  }
}

/** Once a `review` fix is applied, nothing else would tell the user what to confirm. */
function caveatLine({ path, line, rule, fix }: Finding): string {
  return fix?.caveat === undefined
    ? ''
    : `${printable(`${path}, near line ${line}: ${fix.caveat} [${rule}]`)}\n`;
}

function tally(findings: readonly Finding[], files: readonly Draft[]): string {
  return `${counted(findings.length, 'finding')} in ${counted(files.length, 'file')}`;
}
