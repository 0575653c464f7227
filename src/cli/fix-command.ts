import { Buffer } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import writeFileAtomic from 'write-file-atomic';
import type { Change } from '../analysis/change.js';
import { changeAfterEdit } from '../check/change/change.js';
import type { CheckResult, Finding } from '../check/findings/finding.js';
import { applyFixes, selectFixes, type FixSelection } from '../check/fixes/apply.js';
import { unifiedPatch } from '../check/fixes/unified-patch.js';
import { checkList } from './check-command.js';
import { CommandError, COULD_NOT_RUN, exitStatus } from './exit-status.js';
import { listFiles } from './list-files.js';
import { counted, printable, write } from './output.js';
import { printReport } from './report.js';
import { forDisplay, openWorkspace, type ScopeOptions, type Workspace } from './workspace.js';

export interface FixOptions extends ScopeOptions {
  readonly all?: boolean;
  readonly dryRun?: boolean;
}

/** A fix that overlapped another, or that another made possible, waits for the next pass. */
const MAX_PASSES = 10;

/** A file that is being fixed in memory. */
interface Draft {
  readonly path: string;
  readonly original: Uint8Array;
  bytes: Uint8Array;
  change: Change;
  readonly applied: Finding[];
}

export async function fixCommand(paths: readonly string[], options: FixOptions): Promise<number> {
  const workspace = await openWorkspace(paths, options);
  const { root, config } = workspace;
  const selection = { all: options.all ?? false, rules: options.rule ?? [] };
  const list = await listFiles(workspace, options);
  const first = await checkList(workspace, list);

  // A fix in a header can settle a type, and so bring a fix to any file that has findings.
  const hasWork = selectFixes(first.findings, selection).length > 0;
  const withFindings = new Set(hasWork ? first.findings.map(({ path }) => path) : []);
  const drafts = list.files
    .filter(({ path }) => withFindings.has(path))
    .map(({ path, change }): Draft => {
      const original = readFileSync(join(root, path));
      return { path, original, bytes: original, change, applied: [] };
    });
  const last = hasWork ? await fixDrafts(workspace, drafts, selection) : { ...first, skipped: [] };
  const left = { ...first, findings: last.findings, skipped: [...first.skipped, ...last.skipped] };
  const changed = drafts
    .filter(({ applied }) => applied.length > 0)
    .sort((a, b) => (a.path < b.path ? -1 : 1));

  const { result, sourceOf } = forDisplay(left, root, contentsOf(drafts));
  if (options.dryRun) {
    for (const { path, original, bytes } of changed) await write(unifiedPatch(path, original, bytes));
    for (const { path, reason } of result.skipped)
      console.error(printable(`${path}: not checked: ${reason}`));
    console.error(`Would fix ${tally(changed)}, and leave ${counted(result.findings.length, 'finding')}.`);
    return exitStatus(result, config.failOn);
  }

  const saved = changed.filter((draft) => save(root, draft));
  await write(`${saved.flatMap(caveats).join('')}Fixed ${tally(saved)}.\n\n`);
  await printReport(result, 'text', sourceOf);
  return saved.length < changed.length ? COULD_NOT_RUN : exitStatus(result, config.failOn);
}

/** Fixes until nothing is left to fix, and returns what the last check found. */
async function fixDrafts(
  workspace: Workspace,
  drafts: Draft[],
  selection: FixSelection,
): Promise<CheckResult> {
  let files = drafts;
  for (let pass = 0; ; pass++) {
    const result = await checkList(workspace, { files, skipped: [], overlay: contentsOf(drafts) });
    const fixable = byPath(selectFixes(result.findings, selection));
    if (fixable.size === 0) return result;
    if (pass === MAX_PASSES) {
      const names = [...fixable].map(([path, [finding]]) => `${path} (${finding?.rule})`).join(', ');
      throw new CommandError(`nothing was written, because the fixes never settle in ${names}`);
    }
    for (const draft of files) {
      const findings = fixable.get(draft.path);
      if (!findings) continue;
      const { bytes, applied } = applyFixes(draft.bytes, findings);
      draft.change = changeAfterEdit(draft.change, draft.bytes, bytes);
      draft.bytes = bytes;
      for (const finding of applied) draft.applied.push(finding);
    }
    const unsettled = new Set([...result.findings, ...result.skipped].map(({ path }) => path));
    files = files.filter(({ path }) => unsettled.has(path));
  }
}

function contentsOf(drafts: readonly Draft[]): Map<string, Uint8Array> {
  return new Map(drafts.map(({ path, bytes }) => [path, bytes]));
}

function byPath(findings: readonly Finding[]): Map<string, Finding[]> {
  const groups = new Map<string, Finding[]>();
  for (const finding of findings) {
    if (!groups.get(finding.path)?.push(finding)) groups.set(finding.path, [finding]);
  }
  return groups;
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
function caveats({ path, applied }: Draft): string[] {
  return applied.flatMap(({ line, rule, fix }) =>
    fix?.caveat === undefined ? [] : `${printable(`${path}, near line ${line}: ${fix.caveat} [${rule}]`)}\n`,
  );
}

function tally(drafts: readonly Draft[]): string {
  const findings = drafts.reduce((sum, { applied }) => sum + applied.length, 0);
  return `${counted(findings, 'finding')} in ${counted(drafts.length, 'file')}`;
}
