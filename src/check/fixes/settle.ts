import { groupBy } from '../../c/group-by.js';
import { changeAfterEdit } from '../change/change.js';
import type { ChangedFile } from '../files/repository.js';
import type { Finding } from '../findings/finding.js';
import { applyFixes } from './apply.js';

/** A fix that overlapped another, or that another made possible, waits for the next pass. */
const MAX_PASSES = 10;

export interface Fixes<File extends ChangedFile> {
  /** The files that change, as they will be. */
  readonly files: readonly File[];
  readonly fixed: readonly Finding[];
  readonly left: readonly Finding[];
}

/** Checks `files` again, in a repository where the `changed` ones stand in for their old selves. */
export type Recheck<File> = (
  files: readonly File[],
  changed: ReadonlyMap<string, File>,
) => Promise<readonly Finding[]>;

export class FixesNeverSettle extends RangeError {}

/** One pass, of the `chosen` among the `findings`. */
export function fixOnce<File extends ChangedFile>(
  files: ReadonlyMap<string, File>,
  findings: readonly Finding[],
  chosen: readonly Finding[],
): Fixes<File> {
  const outcomes = [...groupBy(chosen, ({ path }) => path)].flatMap(([path, group]) => {
    const file = files.get(path);
    if (!file) return [];
    const { bytes, applied } = applyFixes(file.bytes, group);
    return [{ applied, file: { ...file, bytes, change: changeAfterEdit(file.change, file.bytes, bytes) } }];
  });
  const fixed = new Set(outcomes.flatMap(({ applied }) => applied));
  const left = findings.filter((finding) => !fixed.has(finding));
  return { files: outcomes.map(({ file }) => file), fixed: [...fixed], left };
}

/** Fixes and checks again until nothing is left to fix, so that the same command then has nothing to do. */
export async function fixUntilSettled<File extends ChangedFile>(
  checked: ReadonlyMap<string, File>,
  findings: readonly Finding[],
  choose: (findings: readonly Finding[]) => readonly Finding[],
  recheck: Recheck<File>,
): Promise<Fixes<File>> {
  const files = new Map(checked);
  const changed = new Map<string, File>();
  let fixed: readonly Finding[] = [];
  let left = findings;
  for (let pass = 0; ; pass++) {
    const step = fixOnce(files, left, choose(left));
    if (step.fixed.length === 0) return { files: [...changed.values()], fixed, left };
    if (pass === MAX_PASSES) {
      const places = new Set(step.fixed.map(({ path, rule }) => `${path} (${rule})`));
      throw new FixesNeverSettle(`the fixes never settle in ${[...places].join(', ')}`);
    }
    fixed = fixed.concat(step.fixed);
    for (const file of step.files) for (const map of [files, changed]) map.set(file.path, file);
    // A fix in a header can settle a type, and so bring a fix to any file that has findings.
    const unsettled = new Set(left.map(({ path }) => path));
    left = await recheck(
      [...files.values()].filter(({ path }) => unsettled.has(path)),
      changed,
    );
  }
}
