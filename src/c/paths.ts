import { posix } from 'node:path';

/** The path of `name` within `folder`, unless that leads out of the repository. */
export function pathWithin(folder: string, name: string): string | undefined {
  if (name.startsWith('/')) return undefined;
  const path = folder === '' ? name : `${folder}/${name}`;
  const normal =
    path.includes('./') || path.includes('//') || path.endsWith('.') ? posix.normalize(path) : path;
  if (normal === '..' || normal.startsWith('../')) return undefined;
  return normal.replace(/\/$|^\.\/?$/, '');
}

export function folderOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf('/')));
}

/** Where files of these names would be, from the path's folder up to the root. */
export function pathsAbove(path: string, names: readonly string[]): string[] {
  const folder = folderOf(path);
  return [
    ...names.flatMap((name) => pathWithin(folder, name) ?? []),
    ...(folder === '' ? [] : pathsAbove(folder, names)),
  ];
}
