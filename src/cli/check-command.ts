import type { CheckResult } from '../check/finding.js';
import { exitStatus } from './exit-status.js';
import { type FileList, listFiles } from './list-files.js';
import { ProgressBar } from './progress.js';
import { type Format, printReport } from './report.js';
import { forDisplay, openWorkspace, type ScopeOptions, type Workspace } from './workspace.js';

const MANY_FILES = 200;

export interface CheckOptions extends ScopeOptions {
  readonly format: Format;
}

/** In a longer run V8 lets each heap grow to four times what is live, which is over 1 GB for a kernel tree. */
const LONG_RUN_FILES = 5000;

export async function checkCommand(paths: readonly string[], options: CheckOptions): Promise<number> {
  const workspace = await openWorkspace(paths, options);
  const list = await listFiles(workspace, options);
  const { result, sourceOf } = forDisplay(await checkList(workspace, list), workspace.root, list.overlay);
  await printReport(result, options.format, sourceOf);
  return exitStatus(result, workspace.config.failOn);
}

export async function checkList({ root, config }: Workspace, list: FileList): Promise<CheckResult> {
  const { files, overlay } = list;
  if (files.length > LONG_RUN_FILES)
    (await import('node:v8')).setFlagsFromString('--heap-growing-percent=30');
  // Each thread compiles the rules for itself, and in a run of seconds inlining costs more time than it saves.
  if (files.length >= MANY_FILES) (await import('node:v8')).setFlagsFromString('--no-turbo-inlining');
  const { checkDisk } = await import('../check/check-disk.js');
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
