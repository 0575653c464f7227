import { remembered } from '../../c/once.js';
import { changeAfterEdit } from '../change/change.js';
import type { ChangedFile } from '../files/repository.js';
import { editsOf, type Finding } from '../findings/finding.js';
import { followingAside } from '../set-aside/set-aside.js';
import { withSplices } from './apply.js';
import { TakenSplices } from './taken-splices.js';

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

/** Brings the other files that a fix spans, with `UNTOUCHED` as their change. A fix that lacks one is not applied. */
export type Load<File> = (paths: readonly string[]) => Promise<readonly File[]>;

export class FixesNeverSettle extends RangeError {}

/** One pass, of the `chosen` among the `findings`. Of two fixes that overlap, the earlier wins. */
export function fixOnce<File extends ChangedFile>(
  files: ReadonlyMap<string, File>,
  findings: readonly Finding[],
  chosen: readonly Finding[],
): Fixes<File> {
  const taken = new Map<string, TakenSplices>();
  const takenIn = (path: string): TakenSplices => remembered(taken, path, () => new TakenSplices());
  const fixed = new Set<Finding>();
  for (const finding of chosen) {
    const parts = editsOf(finding);
    if (
      parts.length === 0 ||
      !parts.every(({ path, splices }) => files.has(path) && takenIn(path).canTake(splices))
    )
      continue;
    for (const { path, splices } of parts) takenIn(path).take(splices);
    fixed.add(finding);
  }
  const changed = [...taken].flatMap(([path, { sorted }]) => {
    const file = files.get(path);
    if (!file || sorted.length === 0) return [];
    const bytes = withSplices(file.bytes, sorted);
    return [{ ...file, bytes, change: changeAfterEdit(file.change, file.bytes, bytes) }];
  });
  return { files: changed, fixed: [...fixed], left: findings.filter((finding) => !fixed.has(finding)) };
}

/** The files that these fixes edit and that are not at hand. */
export function filesToLoad(files: ReadonlyMap<string, unknown>, chosen: readonly Finding[]): string[] {
  return [...new Set(chosen.flatMap(editsOf).map(({ path }) => path))].filter((path) => !files.has(path));
}

/** Fixes and checks again until nothing is left to fix, so that the same command then has nothing to do. */
export async function fixUntilSettled<File extends ChangedFile>(
  checked: ReadonlyMap<string, File>,
  findings: readonly Finding[],
  choose: (findings: readonly Finding[]) => readonly Finding[] | Promise<readonly Finding[]>,
  recheck: Recheck<File>,
  load: Load<File> = () => Promise.resolve([]),
): Promise<Fixes<File>> {
  const files = new Map(checked);
  const changed = new Map<string, File>();
  let fixed: readonly Finding[] = [];
  let left = findings;
  for (let pass = 0; ; pass++) {
    const chosen = await choose(left);
    const missing = filesToLoad(files, chosen);
    for (const file of missing.length > 0 ? await load(missing) : []) files.set(file.path, file);
    const step = fixOnce(files, left, chosen);
    if (step.fixed.length === 0) return { files: [...changed.values()], fixed, left };
    if (pass === MAX_PASSES) {
      const places = new Set(step.fixed.map(({ path, rule }) => `${path} (${rule})`));
      throw new FixesNeverSettle(`the fixes never settle in ${[...places].join(', ')}`);
    }
    fixed = fixed.concat(step.fixed);
    for (const file of step.files) for (const map of [files, changed]) map.set(file.path, file);
    // A fix in a header can settle a type, and so bring a fix to any file that has findings.
    const unsettled = new Set(left.map(({ path }) => path));
    const again = [...files.values()].filter(({ path }) => unsettled.has(path));
    left = followingAside(step.left, step.fixed, await recheck(again, changed));
  }
}
