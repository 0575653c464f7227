import { relative, resolve } from 'node:path';
import { groupBy } from '../../c/group-by.js';
import { splitLines } from '../../check/change/line-diff.js';
import { fileSelector } from '../../check/config/select-files.js';
import { DiskReader } from '../../check/files/disk-reader.js';
import { isRepoPath } from '../../check/files/repo-path.js';
import type { SkippedFile } from '../../check/findings/finding.js';
import type { FileList } from '../scope/list-files.js';
import type { Workspace } from '../scope/workspace.js';
import { versionsFromHunks } from './from-hunks.js';
import { chainsOf, versionsOf, type ReadLines, type Step, type Versions } from './history.js';
import { stepsOf } from './locate.js';
import { readPatches } from './read-patches.js';
import { toList } from './to-list.js';

/** The series as one change to the tree, and then each patch's files that do not fit into that. Nothing is written. */
export async function listPatches(
  { root, config }: Workspace,
  paths: readonly string[],
): Promise<FileList[]> {
  const [{ patches, unreadable }, isSelected] = await Promise.all([readPatches(paths), fileSelector(config)]);
  const skipped: SkippedFile[] = [];
  const refuse = (name: string, reason: string): void =>
    void skipped.push({ path: relative(root, resolve(name)), reason });
  for (const { name, reason } of unreadable) refuse(name, reason);
  // It follows no link that leads out of the repository.
  const disk = new DiskReader(root);
  const read: ReadLines = (path) => {
    const [entry] = disk.read([path]);
    return entry?.kind === 'file' ? splitLines(entry.text).map((text) => ({ text })) : undefined;
  };
  const exists = (path: string): boolean => disk.read([path])[0] !== null;

  const here = relative(root, process.cwd());
  const steps = patches.flatMap((patch) =>
    stepsOf(patch, here, exists).filter(({ from, to }) => {
      const stray = [to, from].find((path) => path !== undefined && (path === '' || !isRepoPath(path)));
      if (stray !== undefined) refuse(patch.name, `its path "${stray}" leads out of the repository`);
      return stray === undefined;
    }),
  );
  const fitting: Versions[] = [];
  const strays: Step[] = [];
  const taken = new Set<string | undefined>();
  for (const chain of chainsOf(steps)) {
    const path = chain.at(-1)?.to;
    const versions = path !== undefined && taken.has(path) ? undefined : versionsOf(chain, read);
    taken.add(path);
    if (versions) fitting.push(versions);
    else
      strays.push(...chain.filter(({ to, hunks }) => to !== undefined && isSelected(to) && hunks.length > 0));
  }

  const listOf = (files: readonly Versions[], partial: ReadonlySet<Versions> = new Set()): FileList =>
    toList(files, partial, isSelected, config.imported === 'notice');
  const others = [...groupBy(strays, ({ patch }) => patch.name).values()].map((ofPatch) => {
    const partial = new Set<Versions>();
    const files = ofPatch.flatMap((step) => {
      const whole = versionsOf([step], read);
      const versions = whole ?? versionsFromHunks(step);
      if (!versions)
        skipped.push({
          path: step.to ?? '',
          reason: `the line numbers of its hunks in ${step.patch.name} are impossible`,
        });
      else if (!whole) partial.add(versions);
      return versions ?? [];
    });
    return listOf(files, partial);
  });
  return [{ ...listOf(fitting), skipped }, ...others];
}
