import type { CheckResult } from '../check/findings/finding.js';
import { exitStatus } from './exit-status.js';
import { listFiles, type FileList } from './list-files.js';
import { ProgressBar } from './progress.js';
import { printReport, type Format } from './report.js';
import { tuneV8 } from './tune-v8.js';
import { forDisplay, openWorkspace, type ScopeOptions, type Workspace } from './workspace.js';

export interface CheckOptions extends ScopeOptions {
  readonly format: Format;
}

export async function checkCommand(paths: readonly string[], options: CheckOptions): Promise<number> {
  const workspace = await openWorkspace(paths, options);
  const list = await listFiles(workspace, options);
  const { result, sourceOf } = forDisplay(await checkList(workspace, list), workspace.root, list.overlay);
  await printReport(result, options.format, sourceOf);
  return exitStatus(result, workspace.config.failOn);
}

export async function checkList({ root, config }: Workspace, list: FileList): Promise<CheckResult> {
  const { files, overlay } = list;
  const { checkDisk } = await import('../check/run/check-disk.js');
  tuneV8(files.length);
  const progress = new ProgressBar(files.length);
  try {
    const result = await checkDisk({
      root,
      config,
      files,
      overlay,
      onProgress: (done) => progress.update(done),
    });
    return { ...result, skipped: [...list.skipped, ...result.skipped] };
  } finally {
    progress.clear();
  }
}
