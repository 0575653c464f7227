import { foldersFromMakefiles, standardFolders, type Include } from './include-paths.js';
import { once } from './once.js';
import { folderOf, pathsAbove, pathWithin } from './paths.js';
import type { FileEntry, RepoReader } from './reader.js';
import { neighboursOf, sourceOf } from './source-cache.js';
import type { SourceFile } from './source-file.js';
import { copyOf } from './text.js';

export const includesOf = once((file: SourceFile): Include[] => {
  const from = folderOf(file.path);
  const matches = [...file.text.matchAll(/#[ \t]*include[ \t]*(["<])([^">\n]+)[">]/g)];
  // Scanning is needed only to see whether a quoted include is commented out or under `#if 0`.
  return matches
    .filter((match) => match[1] === '<' || file.directiveAt(match.index))
    .map(({ 1: opener, 2: written = '', index }) => {
      // Paths that are made from it outlive the file, in caches.
      const name = copyOf(written);
      const isQuoted = opener === '"';
      return {
        name,
        from,
        isQuoted,
        offset: index,
        usualPath: isQuoted ? pathWithin(from, name) : `include/${name}`,
      };
    });
});

/** Whether the name is one that only the kernel's own folders hold. */
export function isStandardName({ name }: Include): boolean {
  return /^(?:linux|asm|uapi|generated)\b/.test(name);
}

/** The header that each include leads to, when the source at `sourcePath` is compiled. */
export function resolveIncludes(
  includes: readonly Include[],
  sourcePath: string,
  repository: RepoReader,
): (SourceFile | undefined)[] {
  const last = lastFolder(repository);
  if (last.folder !== folderOf(sourcePath)) last.headers.clear();
  last.folder = folderOf(sourcePath);
  const fresh = includes.filter((include) => !last.headers.has(include));
  const found = fresh.length > 0 ? searchFor(fresh, sourcePath, repository) : [];
  fresh.forEach((include, at) => last.headers.set(include, found[at]));
  return includes.map((include) => {
    const header = last.headers.get(include);
    return header && (repository.held?.get(header.path) ?? sourceOf(header.path, header.entry));
  });
}

/** Not the source itself, of which the headers of one folder can come to hundreds of megabytes. */
interface Found {
  readonly path: string;
  readonly entry: FileEntry;
}

/** The sources of a folder share their search path and most of their headers, and are checked one after another. */
const lastFolder = once<RepoReader, { folder?: string; headers: Map<Include, Found | undefined> }>(() => ({
  headers: new Map(),
}));

function searchFor(
  includes: readonly Include[],
  sourcePath: string,
  repository: RepoReader,
): (Found | undefined)[] {
  const standard = standardFolders(sourcePath);
  const found = firstFound(includes, repository, ({ isQuoted, from }) =>
    isQuoted ? [from, ...standard] : standard,
  );
  const missing = includes.filter((include, index) => !found[index] && !isStandardName(include));
  if (missing.length === 0) return found;
  const folders = foldersFromMakefiles(sourcePath, repository);
  // Shared sources are often built by a makefile elsewhere, and name their headers from some folder above.
  const above = pathsAbove(sourcePath, ['.']).slice(1);
  const further = firstFound(missing, repository, ({ isQuoted, name }) =>
    isQuoted && /^\w.*\//.test(name) ? [...folders, ...above] : folders,
  );
  return includes.map((include, index) => found[index] ?? further[missing.indexOf(include)]);
}

function firstFound(
  includes: readonly Include[],
  repository: RepoReader,
  foldersFor: (include: Include) => readonly string[],
): (Found | undefined)[] {
  const candidates = includes.map((include) =>
    foldersFor(include).flatMap((folder) => pathWithin(folder, include.name) ?? []),
  );
  const entries = repository.read(candidates.flat());
  let next = 0;
  return candidates.map((paths) => {
    const first = next;
    next += paths.length;
    for (const [index, path] of paths.entries()) {
      const entry = entries[first + index];
      if (entry?.kind === 'file') return { path, entry };
    }
    return undefined;
  });
}

/** The files beside a file that include it. */
export function includersOf(file: SourceFile, repository: RepoReader): SourceFile[] {
  const name = file.path.slice(file.path.lastIndexOf('/') + 1);
  const includes = (other: SourceFile): boolean =>
    includesOf(other).some((include) => `/${include.name}`.endsWith(`/${name}`));
  return neighboursOf(file, repository)?.filter(includes) ?? [];
}
