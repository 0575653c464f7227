import { lstatSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, relative, sep } from 'node:path';
import type { Config } from '../../check/config/config.js';
import { isAbsence } from '../../check/files/disk-reader.js';
import { CommandError } from '../exit-status.js';
import { findRoot, isWithin } from '../find-root.js';
import { configFor, type ConfigOptions } from './configuration.js';

/** The path that stands for standard input. */
export const STDIN = '-';

/** The flags that `check` and `fix` share. */
export interface ScopeOptions extends ConfigOptions {
  readonly diff?: string;
  readonly staged?: boolean;
  readonly jobs?: number;
}

/** Where a command runs and what it was asked to look at. Paths are from the root, and '' is the root. */
export interface Site {
  readonly root: string;
  readonly isGit: boolean;
  readonly jobs: number | undefined;
  readonly files: readonly string[];
  readonly folders: readonly string[];
  /** Named symbolic links that lead out of the repository. */
  readonly strayLinks: readonly string[];
}

export interface Workspace extends Site {
  readonly config: Config;
}

export async function openWorkspace(paths: readonly string[], options: ScopeOptions): Promise<Workspace> {
  const site = siteOf(paths, options);
  return { ...site, config: await configFor(site.root, options) };
}

export function siteOf(paths: readonly string[], options: ScopeOptions): Site {
  const cwd = process.cwd();
  const named = (paths.length > 0 ? paths : ['.']).map(locate);
  const { folder: root, isGit } = findRoot(
    named.map(({ place, isFolder }) => (isFolder ? place : dirname(place))),
    cwd,
  );
  const fromRoot = (path: string): string => relative(root, path).replaceAll(sep, '/');
  const inside = named.filter(({ real }) => isWithin(root, real));
  // With no path, a change is the whole of it, as for `git diff`.
  const isWholeChange = paths.length === 0 && (options.diff !== undefined || options.staged === true);
  return {
    root,
    isGit,
    jobs: options.jobs,
    files: inside.filter(({ isFolder }) => !isFolder).map(({ real }) => fromRoot(real)),
    folders: isWholeChange
      ? ['']
      : inside.filter(({ isFolder }) => isFolder).map(({ real }) => fromRoot(real)),
    strayLinks: named.filter(({ real }) => !isWithin(root, real)).map(({ place }) => fromRoot(place)),
  };
}

/** `place` differs from `real` only for a symbolic link to a file: it is where the link itself is. */
function locate(path: string): { place: string; real: string; isFolder: boolean } {
  try {
    const real = realpathSync.native(path);
    const isFolder = statSync(real).isDirectory();
    if (!isFolder && !statSync(real).isFile())
      throw new CommandError(`${path}: not a regular file or a folder`);
    const isLink = !isFolder && lstatSync(path).isSymbolicLink();
    return {
      place: isLink ? join(realpathSync.native(dirname(path)), basename(path)) : real,
      real,
      isFolder,
    };
  } catch (error) {
    throw isAbsence(error) ? new CommandError(`${path}: no such file or folder`) : error;
  }
}
