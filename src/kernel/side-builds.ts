/** Tests and tools that compile a driver's source outside the kernel, from a folder of their own, against mocks. */

import { posix } from 'node:path';
import { foldersAmong, foldersUpFrom, pathsIn, type Folder } from '../c/folders.js';
import { includersOf } from '../c/includes.js';
import { captures } from '../c/lexical.js';
import { folderOf, pathWithin } from '../c/paths.js';
import type { RepoReader } from '../c/reader.js';
import { MAX_NEIGHBOURS, readSources } from '../c/source-cache.js';
import type { SourceFile } from '../c/source-file.js';
import { isKbuild } from './kbuild.js';

const SIDE_FOLDER =
  /^(?:\w+[-_])?(?:(?:unit|self)?test(?:s|ing)?|unit|ut|fuzz\w*|mocks?|sim(?:ulator)?|tools?|user(?:space|land)?|usr)(?:[-_]\w+)?$/i;
const BUILD_FILE = /^(?:Kbuild|(?:GNU)?[Mm]akefile(?:\.(?:am|in))?|CMakeLists\.txt|meson\.build)$/;
const SOURCE = /\.(?:c|cc|cpp)$/;

/** The path of a file that compiles this one, or a source beside it that includes it, outside the kernel. */
export function sideBuildOf(file: SourceFile, repository: RepoReader): string | undefined {
  const folders = sideFolders(file.path, repository);
  if (folders.length === 0) return undefined;
  const sources = (file.path.endsWith('.h') ? includersOf(file, repository) : [file]).map(({ path }) => path);
  // A test that includes its subject is as a rule named after it.
  const mayName = (name: string): boolean =>
    BUILD_FILE.test(name) || (SOURCE.test(name) && sources.some((path) => name.includes(stemOf(path))));
  const builders = readSources(repository, pathsNamed(folders, mayName));
  const modules = builders.filter(isKbuild).map(({ path }) => folderOf(path));
  const own = new Set(pathsNamed(folders, (name) => SOURCE.test(name)));
  return builders.find(
    (builder) =>
      !modules.some((folder) => builder.path.startsWith(`${folder}/`)) &&
      sourcesNamedBy(builder).some((name) => sources.some((path) => mayLeadTo(name, path, builder, own))),
  )?.path;
}

/** Those beside the path and beside each folder above it, and the folders directly within them. */
function sideFolders(path: string, repository: RepoReader): Folder[] {
  const within = (folders: readonly Folder[], isWanted: (name: string) => boolean): Folder[] => {
    const paths = pathsNamed(folders, isWanted).filter((one) => !path.startsWith(`${one}/`));
    return foldersAmong(repository, paths.slice(0, MAX_NEIGHBOURS));
  };
  const sides = within(foldersUpFrom(repository, folderOf(path)), (name) => SIDE_FOLDER.test(name));
  return [...sides, ...within(sides, (name) => !name.includes('.') && !BUILD_FILE.test(name))];
}

function pathsNamed(folders: readonly Folder[], isWanted: (name: string) => boolean): string[] {
  return folders.flatMap(({ path, names }) => pathsIn({ path, names: names.filter(isWanted) }));
}

/** Each as a `.c` file, with `$` for a variable. */
function sourcesNamedBy({ path, text }: SourceFile): string[] {
  if (SOURCE.test(path)) return [...captures(text, /^[ \t]*#[ \t]*include[ \t]*["<]([^">\n]+\.c)[">]/gm)];
  const plain = text.replace(/#.*/g, '').replace(/\$[({]\w+[)}]/g, '$');
  return [...captures(plain, /(?<![\w$*./-])([\w$*./-]+)\.[co]\b/g)].map((stem) => `${stem}.c`);
}

/** @param own The sources of the side folders. A name that none of them has is found through a search path. */
function mayLeadTo(name: string, source: string, builder: SourceFile, own: ReadonlySet<string>): boolean {
  const tail = name.replace(/^.*\$\/?/, '');
  const here = pathWithin(folderOf(builder.path), tail) ?? '';
  const spellings = [source, ...(tail.includes('/') ? [source.replace(/[^/]+$/, '*.c')] : [])];
  if (spellings.includes(here)) return true;
  const ending = `/${tail.replace(/^(?:\.\.?\/)+/, '')}`;
  const isFixed = tail === name && name.startsWith('../') && !SOURCE.test(builder.path);
  return !isFixed && !own.has(here) && spellings.some((one) => `/${one}`.endsWith(ending));
}

function stemOf(path: string): string {
  return posix.basename(path, '.c');
}
