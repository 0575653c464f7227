import { existsSync } from 'node:fs';
import { join, relative, resolve, sep } from 'node:path';
import { bytesAt, type Overlay } from '../check/files/overlay.js';
import type { CommandResult, ReportedFinding } from './formats/result.js';
import type { BytesOf } from './formats/sources.js';

export function pathFrom(folder: string, root: string, path: string): string {
  return folder === root ? path : relative(folder, join(root, path)).replaceAll(sep, '/');
}

/** The report with its paths from `folder`, and a way to read the files by those paths. */
export function forDisplay(
  report: CommandResult,
  root: string,
  overlayOf: (patch: string | undefined, path: string) => Overlay | undefined,
  folder = process.cwd(),
): { result: CommandResult; sourceOf: BytesOf } {
  const shown = <File extends { readonly path: string }>(file: File): File => ({
    ...file,
    path: pathFrom(folder, root, file.path),
  });
  const findings = report.findings.map(({ spanningFix, ...finding }): ReportedFinding => ({
    ...shown(finding),
    ...(spanningFix && { spanningFix: { ...spanningFix, files: spanningFix.files.map(shown) } }),
  }));
  const sourceOf: BytesOf = (shownPath, patch) => {
    const path = relative(root, resolve(folder, shownPath)).replaceAll(sep, '/');
    const overlay = overlayOf(patch, path);
    return overlay?.contents.has(path) || existsSync(join(root, path))
      ? bytesAt(root, overlay, path)
      : undefined;
  };
  const { skipped, hunksOnly } = report;
  return {
    result: { ...report, findings, skipped: skipped.map(shown), hunksOnly: hunksOnly?.map(shown) },
    sourceOf,
  };
}
