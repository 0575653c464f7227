import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Change, LineRange } from '../../analysis/change.js';
import { countUpTo } from '../../c/text.js';
import { diffLines, splitLines, type Replacement } from '../../check/change/line-diff.js';
import { decode } from '../../check/files/encoding.js';
import { bytesAt } from '../../check/files/overlay.js';
import type { CheckResult } from '../../check/findings/finding.js';
import { keepingAside } from '../../check/set-aside/set-aside.js';
import { checkList } from '../check-list.js';
import type { FileList } from '../scope/list-files.js';
import { FixRun, type Job, type Subject } from './fix-run.js';

/**
 * Where the index or a commit was checked, the work tree may differ from it. Its fixes are then worked out from
 * its own code, on those of the change's lines that it still has, so an edit made since is neither lost nor broken.
 */
export async function runOnWorkTree(
  job: Job,
  list: FileList,
  checked: CheckResult,
  subject: Subject,
): Promise<FixRun> {
  const { overlay, deleted } = list;
  if (!overlay) return new FixRun(job, list, checked, subject);
  const { root } = job.workspace;
  const linesOf = (bytes: Uint8Array): string[] => splitLines(decode(bytes).text);
  const files = list.files
    .filter(({ path }) => existsSync(join(root, path)))
    .map(({ path, change }) => {
      const lines = linesOf(bytesAt(root, overlay, path));
      return {
        path,
        change: carriedOver(change, lines.length, diffLines(lines, linesOf(job.tree.original(path)))),
      };
    });
  const onDisk = { files, deleted, skipped: list.skipped };
  const result = await checkList(job.workspace, onDisk, job.interrupt.signal);
  return new FixRun(
    job,
    onDisk,
    { ...result, findings: keepingAside(checked.findings, result.findings) },
    subject,
  );
}

/** The same change in a version with further edits, without those. */
function carriedOver(change: Change, lineCount: number, edits: readonly Replacement[]): Change {
  if (edits.length === 0) return change;
  const starts = edits.map(({ oldStart }) => oldStart);
  const lastEditUpTo = (line: number): Replacement | undefined => edits[countUpTo(starts, line - 1) - 1];
  const moved = (line: number): number => {
    const { oldEnd = 0, newEnd = 0 } = lastEditUpTo(line) ?? {};
    return newEnd + Math.max(0, line - oldEnd);
  };
  const added: LineRange[] = [];
  for (const { line: first, endLine } of change.added === 'all'
    ? [{ line: 1, endLine: lineCount }]
    : change.added) {
    for (let line = first; line <= endLine; line++) {
      if (line <= (lastEditUpTo(line)?.oldEnd ?? 0)) continue;
      const extended = added.at(-1)?.endLine === moved(line) - 1 ? added.pop() : undefined;
      added.push({ line: extended?.line ?? moved(line), endLine: moved(line) });
    }
  }
  const deletions = change.deletions.map(({ afterLine, lines }) => ({ afterLine: moved(afterLine), lines }));
  return { isNew: change.isNew, added, deletions };
}
