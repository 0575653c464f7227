import { folderOf, pathWithin } from './paths.js';
import type { RepoReader } from './reader.js';

export interface Folder {
  /** Empty for the root. */
  readonly path: string;
  readonly names: readonly string[];
}

/** Up to the root, in one read. */
export function foldersUpFrom(repository: RepoReader, folder: string): Folder[] {
  return foldersAmong(repository, upFrom(folder));
}

/** The folder and each one above it. */
export function upFrom(folder: string): string[] {
  return folder === '' ? [''] : [folder, ...upFrom(folderOf(folder))];
}

/** Those of the paths that are folders. */
export function foldersAmong(repository: RepoReader, paths: readonly string[]): Folder[] {
  const entries = paths.length > 0 ? repository.read(paths) : [];
  return entries.flatMap((entry, at) =>
    entry?.kind === 'folder' ? [{ path: paths[at] ?? '', names: entry.names }] : [],
  );
}

export function pathsIn({ path, names }: Folder): string[] {
  return names.flatMap((name) => pathWithin(path, name) ?? []);
}
