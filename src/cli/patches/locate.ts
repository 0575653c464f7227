/** Which of the repository's files a patch means. */

import type { Step } from './history.js';
import type { FileDiff, Patch } from './read-patches.js';

type Exists = (path: string) => boolean;

/** Its paths are from the root, unless they lead somewhere only from `here`, the working directory. */
export function stepsOf(patch: Patch, here: string, exists: Exists): Step[] {
  const below = (folder: string): Step[] => patch.diffs.map((diff) => stepOf(patch, diff, folder, exists));
  const fits = (steps: readonly Step[]): boolean =>
    steps.some(({ from, to }) => [from, to].some((path) => path && exists(path)));
  const fromRoot = below('');
  return here === '' || fits(fromRoot) || !fits(below(`${here}/`)) ? fromRoot : below(`${here}/`);
}

function stepOf(patch: Patch, diff: FileDiff, folder: string, exists: Exists): Step {
  const { oldName, newName, isCopy, isRename, hunks } = diff;
  const hasTop = hasTopFolder(diff, (path) => exists(folder + path));
  const [from, to] = [oldName, newName].map((name) =>
    name === undefined || name.startsWith('/') ? name : folder + (hasTop ? withoutTop(name) : name),
  );
  // `diff -u a.c.orig a.c` renames nothing.
  const isOneFile = from !== undefined && to !== undefined && !isRename && !isCopy;
  return { patch, from: isOneFile ? to : from, to, isCopy, hunks };
}

/** Whether the names need `patch -p1`: they start with one of git's letters, or with the folders of two trees. */
function hasTopFolder({ oldName, newName }: FileDiff, exists: Exists): boolean {
  const name = newName ?? oldName ?? '';
  if (name.startsWith('./') || (/^[abciow]\//.test(name) && oldName !== newName)) return true;
  const tops = new Set([oldName ?? name, name].map((one) => one.split('/', 1)[0]));
  return !exists(name) && (tops.size > 1 || exists(withoutTop(name)));
}

function withoutTop(name: string): string {
  return name.slice(name.indexOf('/') + 1);
}
