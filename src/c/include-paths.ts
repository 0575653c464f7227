import { posix } from 'node:path';
import type { RepoReader } from './reader.js';

export interface Include {
  readonly name: string;
  readonly isQuoted: boolean;
  /** The folder of the file that holds the directive. */
  readonly from: string;
}

/** The folders that the kernel's build searches for every file. `asm/` is known only under `arch/`. */
export function standardFolders(sourcePath: string): string[] {
  const arch = /^arch\/[^/]+/.exec(sourcePath)?.[0];
  return [
    ...(arch ? [`${arch}/include`] : []),
    'include',
    ...(arch ? [`${arch}/include/uapi`] : []),
    'include/uapi',
  ];
}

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

/** The folders named by `-I` in the Makefiles and Kbuild files from the source's folder upwards. */
export function foldersFromMakefiles(sourcePath: string, repository: RepoReader): string[] {
  const paths: string[] = [];
  let folder = sourcePath;
  do {
    folder = folderOf(folder);
    paths.push(...['Kbuild', 'Makefile'].flatMap((name) => pathWithin(folder, name) ?? []));
  } while (folder !== '');

  const folders = repository.read(paths).flatMap((entry, index) => {
    if (entry?.kind !== 'file' || !entry.text.includes('-I')) return [];
    // The kernel's top Makefile names only the standard folders.
    return /^PATCHLEVEL\b/m.test(entry.text) ? [] : includeFlags(entry.text, folderOf(paths[index] ?? ''));
  });
  return [...new Set(folders)];
}

function includeFlags(makefile: string, folder: string): string[] {
  const variables = new Map<string, string>();
  for (const [, name = '', value = ''] of makefile.matchAll(/^(\w+)[ \t]*[:?]?=[ \t]*(\S+)[ \t]*\r?$/gm)) {
    variables.set(name, value);
  }
  for (const name of ['src', 'obj', 'M', 'PWD', 'CURDIR']) variables.set(name, folder || '.');
  variables.set('srctree', '.');

  return Array.from(makefile.matchAll(/(?<=[\s=])-I[ \t]*([^\s\\]+)/g)).flatMap(([, flag = '']) => {
    let path = flag;
    for (let round = 0; round < 4 && path.length < 1000; round++) {
      path = path.replace(/\$[({](\w+)[)}]/g, (use, name: string) => variables.get(name) ?? use);
    }
    return path.includes('$') ? [] : (pathWithin('', path) ?? []);
  });
}
