import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { CONFIG_PATHS } from '../check/config/config.js';
import { versionInMakefile } from '../kernel/releases.js';
import { TOP_MAKEFILE } from '../kernel/target.js';

export interface Root {
  readonly folder: string;
  readonly isGit: boolean;
}

/**
 * The repository that holds these folders: the git work tree; else the nearest folder upwards with a kernel
 * Makefile or a configuration; else the working directory, where that holds them.
 */
export function findRoot(folders: readonly string[], cwd: string): Root {
  const common = folders.reduce(
    (shared, folder) => upwards(shared).find((up) => isWithin(up, folder)) ?? shared,
  );
  const candidates = upwards(common);
  const workTree = candidates.find(isWorkTree);
  if (workTree !== undefined) return { folder: workTree, isGit: true };
  return { folder: candidates.find(isMarkedRoot) ?? (isWithin(cwd, common) ? cwd : common), isGit: false };
}

export function isWithin(folder: string, path: string): boolean {
  return (path + sep).startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

function upwards(folder: string): string[] {
  const parent = dirname(folder);
  return parent === folder ? [folder] : [folder, ...upwards(parent)];
}

/** `.git` is a file in a linked work tree and in a submodule. Looking for it spares starting git. */
function isWorkTree(folder: string): boolean {
  return isFile(join(folder, '.git')) || existsSync(join(folder, '.git', 'HEAD'));
}

function isMarkedRoot(folder: string): boolean {
  if (CONFIG_PATHS.some((path) => existsSync(join(folder, path)))) return true;
  const makefile = join(folder, TOP_MAKEFILE);
  return isFile(makefile) && versionInMakefile(readFileSync(makefile, 'latin1')) !== undefined;
}

function isFile(path: string): boolean {
  return existsSync(path) && statSync(path).isFile();
}
