import { checkDisk } from '../check/run/check-disk.js';
import type { CommandResult } from './formats/result.js';
import { ProgressBar } from './progress.js';
import type { FileList } from './scope/list-files.js';
import type { Workspace } from './scope/workspace.js';
import { tuneV8 } from './tune-v8.js';

export async function checkList(
  { root, config, jobs }: Workspace,
  { amend, skipped, hunksOnly, ...list }: FileList,
  interrupt?: AbortSignal,
): Promise<CommandResult> {
  tuneV8(list.files.length);
  const progress = new ProgressBar(list.files.length);
  const onProgress = (done: number): void => {
    interrupt?.throwIfAborted();
    progress.update(done);
  };
  const result = await checkDisk({ ...list, root, config, jobs, onProgress }).finally(() => progress.clear());
  const findings = (await amend?.(result.findings)) ?? result.findings;
  return { ...result, findings, hunksOnly, skipped: [...skipped, ...result.skipped] };
}
