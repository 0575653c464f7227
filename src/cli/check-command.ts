import type { Overlay } from '../check/files/overlay.js';
import { checkList } from './check-list.js';
import { forDisplay } from './display.js';
import { exitStatus } from './exit-status.js';
import type { CommandResult } from './formats/result.js';
import { printReport, type Format } from './report.js';
import { gatherInputs, type InputOptions } from './scope/inputs.js';

export interface CheckOptions extends InputOptions {
  readonly format: Format;
  readonly statistics?: boolean;
}

export async function checkCommand(paths: readonly string[], options: CheckOptions): Promise<number> {
  const { workspace, lists, hint } = await gatherInputs(paths, options);
  const reports: CommandResult[] = [];
  for (const list of lists) reports.push(await checkList(workspace, list));
  const overlayOf = (patch: string | undefined, path: string): Overlay | undefined => {
    const ofPatch = lists.filter(({ patches }) =>
      patch === undefined ? !patches : patches?.includes(patch),
    );
    return (ofPatch.findLast(({ overlay }) => overlay?.contents.has(path)) ?? ofPatch[0])?.overlay;
  };
  // An annotation's path is from the repository's root.
  const folder = options.format === 'github' ? workspace.root : undefined;
  const { result, sourceOf } = forDisplay(reports.reduce(joined), workspace.root, overlayOf, folder);
  await printReport(result, options.format, sourceOf, { statistics: options.statistics, hint });
  return exitStatus(result, workspace.config.failOn);
}

function joined(one: CommandResult, other: CommandResult): CommandResult {
  return {
    findings: [...one.findings, ...other.findings],
    skipped: [...one.skipped, ...other.skipped],
    checkedFiles: one.checkedFiles + other.checkedFiles,
    target: one.checkedFiles > 0 ? one.target : other.target,
    hunksOnly: [...(one.hunksOnly ?? []), ...(other.hunksOnly ?? [])],
  };
}
