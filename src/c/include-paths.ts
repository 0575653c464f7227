import { once } from './once.js';
import { folderOf, pathsAbove, pathWithin } from './paths.js';
import type { RepoReader } from './reader.js';
import { readSources } from './source-cache.js';
import type { SourceFile } from './source-file.js';

export interface Include {
  readonly name: string;
  readonly isQuoted: boolean;
  /** It is looked for in the standard folders alone. */
  readonly isStandard: boolean;
  /** The folder of the file that holds the directive. */
  readonly from: string;
  readonly offset: number;
  /** Where the header is as a rule: beside the file, or in `include/`. */
  readonly usualPath: string | undefined;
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

export const MAKEFILES = ['Kbuild', 'Makefile'];

/** The folders named by `-I` in the Makefiles and Kbuild files from the source's folder upwards. */
export function foldersFromMakefiles(sourcePath: string, repository: RepoReader): string[] {
  const paths = pathsAbove(sourcePath, MAKEFILES);

  return [...new Set(readSources(repository, paths).flatMap(includeFlagsOf))];
}

/** The kernel's top Makefile names only the standard folders. */
const includeFlagsOf = once(({ path, text }: SourceFile) =>
  text.includes('-I') && !/^PATCHLEVEL\b/m.test(text) ? includeFlags(text, folderOf(path)) : [],
);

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
    // Kbuild runs in the top folder, and any other makefile in its own.
    const base = flag.includes('$') || /^[ \t]*obj-/m.test(makefile) ? '' : folder;
    return path.includes('$') ? [] : (pathWithin(base, path) ?? []);
  });
}
