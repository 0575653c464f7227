/** The files that can use what a file defines. */
import { posix } from 'node:path';
import { MAKEFILES } from '../../c/include-paths.js';
import { includersOf, includesLike, includesOf, isStandardName, resolveIncludes } from '../../c/includes.js';
import { captures } from '../../c/lexical.js';
import { once, oncePerName, remembered } from '../../c/once.js';
import { folderOf, pathsAbove, pathWithin } from '../../c/paths.js';
import type { RepoReader } from '../../c/reader.js';
import { distinctFiles, neighboursOf, readSources } from '../../c/source-cache.js';
import { SourceFile } from '../../c/source-file.js';
import { placesOf } from '../../c/word-index.js';
import { isUapi, KERNEL_INCLUDE_FOLDERS, selfContainedPartOf } from '../../kernel/folders.js';
import { ownHeadersOf } from '../../kernel/own-headers.js';
import type { FileContext } from '../context.js';

/** How many files are read for one header. Through GitHub each has to be fetched. */
const MAX_USER_FILES = 256;
const MAX_INCLUDERS = 1024;

const SOURCE_NAME = /(?<!\.mod)\.(?:[ch]|cc|[ch]pp|cxx|inc|S|rs)$/;
const NO_FOLDER_NAME = /^\.|\.[a-z]+$|^(?:Makefile|Kbuild|Kconfig|README|LICENSE|COPYING|TODO)$/;

export interface UserFiles {
  /** The checked file comes first. */
  readonly files: readonly SourceFile[];
  /** Why there may be more, as a clause. */
  readonly gap: string | undefined;
  /** The one folder that was searched, where that is less than the repository. */
  readonly folder?: string | undefined;
  /** For looking up what the other files declare. It fetches nothing more. */
  readonly repository: RepoReader;
}

const OVER_BUDGET = `the users of this header were not all found within the budget of ${MAX_USER_FILES} files`;
const NOT_INCLUDED = 'no file of the repository was found to include this header';

/** What a walk of the driver's folders finds, which is the same on disk and through GitHub. */
export const nearbyUsersOf = once((context: FileContext): UserFiles => {
  const { file, repository, kernels } = context;
  const found = (others: readonly SourceFile[], gap?: string, folder?: string): UserFiles => {
    const files = distinctFiles([file, ...others]);
    return { files, gap, folder, repository: limitedTo(files, repository) };
  };
  if (isUapi(file)) return found([], 'programs outside the repository use this header');
  if (file.path.endsWith('.c')) {
    const includers = includersOf(file, repository);
    return found([file, ...includers].flatMap((each) => ownHeadersOf(each, kernels).files));
  }

  const isTree = kernels.treeVersion !== undefined;
  const folder = isTree ? driverFolderOf(context) : '';
  if (folder === undefined) return found([], OVER_BUDGET);
  const walked = sourcesBelow(repository, folder);
  if (!walked) return found(neighboursOf(file, repository) ?? [], OVER_BUDGET);
  const isIncluded = walked.some((other) => includesLike(other, file.path).length > 0);
  if (!isTree) return found(walked, isIncluded ? exportGap(file, walked) : NOT_INCLUDED);
  // In a kernel tree, a driver that serves others has users in any folder.
  const above = neighboursOf(new SourceFile(folder, ''), repository) ?? [];
  const isPrivate =
    isIncluded &&
    !exportsForOthers(walked) &&
    !above.some((other) => includesOf(other).some(({ name }) => name.includes(`${posix.basename(folder)}/`)));
  return isPrivate ? found(walked, undefined, folder) : found(walked, OVER_BUDGET);
});

/** Beyond the walk's budget, a reader that has the whole repository at hand searches it, which can take seconds. */
export const allUsersOf = once((context: FileContext): UserFiles => {
  const { file, repository, kernels } = context;
  const nearby = nearbyUsersOf(context);
  if (nearby.gap !== OVER_BUDGET || !repository.including) return nearby;
  const folder = kernels.treeVersion === undefined ? undefined : selfContainedPartOf(file);
  const includers = searchIncluders(context, folder);
  const tooMany = { ...nearby, gap: `the users of this header come to more than ${MAX_INCLUDERS} files` };
  if (!includers) return tooMany;
  const files = withOwnHeaders(includers, context);
  if (!files) return tooMany;
  const gap = kernels.treeVersion === undefined ? exportGap(file, files) : undefined;

  return {
    files,
    folder,
    repository: limitedTo(files, repository),
    gap: includers.length > 1 ? gap : NOT_INCLUDED,
  };
});

/** A header may rely on being included after another. Undefined beyond the budget. */
function withOwnHeaders(
  sources: readonly SourceFile[],
  { repository, kernels }: FileContext,
): SourceFile[] | undefined {
  const isTree = kernels.treeVersion !== undefined;
  const byPath = new Map(sources.map((source) => [source.path, source]));
  const followed = new Set<string>();
  for (const source of sources) {
    // A set, since a header may include itself.
    const pending = new Set([source]);
    for (const file of pending) {
      if (followed.has(file.path) && file !== source) continue;
      followed.add(file.path);
      const includes = includesOf(file).filter((include) => !(isTree && isStandardName(include)));
      for (const header of resolveIncludes(includes, source.path, repository, byPath)) {
        if (!header || (isTree && KERNEL_INCLUDE_FOLDERS.test(header.path))) continue;
        pending.add(remembered(byPath, header.path, () => header));
      }
    }
    if (byPath.size > MAX_INCLUDERS) return undefined;
  }
  return [...byPath.values()];
}

function exportGap(header: SourceFile, files: readonly SourceFile[]): string | undefined {
  return exportsForOthers(files, (name) => placesOf(header, name).length > 0)
    ? 'this header declares exported functions, for modules outside the repository'
    : undefined;
}

/** The nearest folder whose Makefile builds something by itself. The kernel's shared headers have none. */
function driverFolderOf({ file, repository }: FileContext): string | undefined {
  if (KERNEL_INCLUDE_FOLDERS.test(file.path)) return undefined;
  const makefile = readSources(repository, pathsAbove(file.path, MAKEFILES)).find(({ text }) =>
    /^\s*(?:obj|lib)-/m.test(text),
  );
  return makefile && folderOf(makefile.path);
}

/** Undefined beyond the budget, which the listings show before any file is fetched. */
function sourcesBelow(repository: RepoReader, folder: string): SourceFile[] | undefined {
  const paths = pathsBelow(repository, folder);
  return paths && readSources(repository, paths);
}

const pathsBelow = oncePerName((repository: RepoReader, top: string): string[] | undefined => {
  const paths: string[] = [];
  for (let level = [top], listed = 0; level.length > 0;) {
    const within = repository.read(level).flatMap((entry, at) => {
      const names = entry?.kind === 'folder' ? entry.names : [];
      return names.flatMap((name) => pathWithin(level[at] ?? '', name) ?? []);
    });
    paths.push(...within.filter((path) => SOURCE_NAME.test(path)));
    level = within.filter((path) => !NO_FOLDER_NAME.test(posix.basename(path)));
    listed += level.length;
    if (Math.max(paths.length, listed) > MAX_USER_FILES) return undefined;
  }
  return paths;
});

const exportsOf = once(({ text }: SourceFile) => captures(text, /^EXPORT_SYMBOL\w*\((\w+)/gm));

/** Whether a symbol is exported that none of the other sources has a use for. */
function exportsForOthers(
  files: readonly SourceFile[],
  matters: (name: string) => boolean = () => true,
): boolean {
  const sources = files.filter(({ path }) => path.endsWith('.c'));
  return sources.some((exporter) =>
    [...exportsOf(exporter)].some(
      (name) => matters(name) && !sources.some((other) => other !== exporter && other.text.includes(name)),
    ),
  );
}

/** The header and all that include it, directly or not. Undefined beyond the budget. */
function searchIncluders({ file, repository, kernels }: FileContext, folder = ''): SourceFile[] | undefined {
  // Only paths are kept on the way: thousands may include the header, or a namesake.
  const reached = new Set([file.path]);
  for (const header of reached) {
    if (/\.[cS]$/.test(header)) continue;
    const name = posix.basename(header);
    const hits = repository.including?.(name, folder);
    if (!hits || hits.length > 4 * MAX_INCLUDERS) return undefined;
    for (const path of hits) {
      const [other] = reached.has(path) ? [] : readSources(repository, [path]);
      if (!other) continue;
      const includes = includesLike(other, header);
      // Where an include leads nowhere, a name as common as `core.h` must not draw in other subsystems.
      const mayBeMeant =
        header === file.path || kernels.treeVersion === undefined || path.startsWith(subsystemOf(header));
      const targets = resolveIncludes(includes, path, repository);
      if (targets.some((target) => (target ? target.path === header : mayBeMeant))) reached.add(path);
      if (reached.size > MAX_INCLUDERS) return undefined;
    }
  }
  return [file, ...readSources(repository, [...reached].slice(1))];
}

function subsystemOf(path: string): string {
  return folderOf(path).split('/', 4).join('/');
}

function limitedTo(files: readonly SourceFile[], repository: RepoReader): RepoReader {
  const held = new Map(files.map((file) => [file.path, file]));
  const isAllowed = (path: string): boolean => held.has(path) || MAKEFILES.includes(posix.basename(path));
  return {
    held,
    read(paths) {
      const entries = repository.read(paths.filter(isAllowed));
      return paths.map((path) => (isAllowed(path) ? (entries.shift() ?? null) : null));
    },
  };
}
