import { foldersFromMakefiles, standardFolders, type Include } from './include-paths.js';
import { KnownIncludes, type Found } from './known-includes.js';
import { once, remembered } from './once.js';
import { folderOf, pathsAbove, pathWithin } from './paths.js';
import type { RepoReader } from './reader.js';
import { neighboursOf, sourceOf } from './source-cache.js';
import type { SourceFile } from './source-file.js';
import { copyOf } from './text.js';

const writtenIncludes = once(({ path, text }: SourceFile): Include[] => {
  const from = folderOf(path);
  const matches = text.matchAll(/#[ \t]*include[ \t]*(["<])([^">\n]+)[">]/g);
  return Array.from(matches, ({ 1: opener, 2: written = '', index }) => {
    // Paths that are made from it outlive the file, in caches.
    const name = copyOf(written);
    const isQuoted = opener === '"';
    return {
      name,
      from,
      isQuoted,
      isStandard: !isQuoted && isStandardName({ name }),
      offset: index,
      usualPath: isQuoted ? pathWithin(from, name) : `include/${name}`,
    };
  });
});

/** Scanning is needed only to see whether a quoted include is commented out or under `#if 0`. */
function counts(file: SourceFile, { isQuoted, offset }: Include): boolean {
  return !isQuoted || file.directiveAt(offset) !== undefined;
}

export const includesOf = once((file: SourceFile) =>
  writtenIncludes(file).filter((one) => counts(file, one)),
);

/** Those whose last part is that of the path. */
export function includesLike(file: SourceFile, path: string): Include[] {
  const name = path.slice(path.lastIndexOf('/') + 1);
  if (!file.text.includes(name)) return [];
  return writtenIncludes(file).filter((one) => `/${one.name}`.endsWith(`/${name}`) && counts(file, one));
}

/** Whether the name is one that only the kernel's own folders hold. */
export function isStandardName({ name }: Pick<Include, 'name'>): boolean {
  return /^(?:linux|asm|uapi|generated)\b/.test(name);
}

/** The header that each include leads to, when the source at `sourcePath` is compiled. */
export function resolveIncludes(
  includes: readonly Include[],
  sourcePath: string,
  repository: RepoReader,
  held = repository.held,
): (SourceFile | undefined)[] {
  const known = knownTo(repository).enter(sourcePath);
  const fresh = includes.filter((include) => !known.has(include));
  const found = fresh.length > 0 ? searchFor(fresh, sourcePath, repository) : [];
  fresh.forEach((include, at) => known.set(include, found[at]));
  return includes.map((include) => {
    const header = known.get(include);
    return header && (held?.get(header.path) ?? sourceOf(header.path, header.entry));
  });
}

const knownTo = once<RepoReader, KnownIncludes>(() => new KnownIncludes());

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
  const holders = knownTo(repository).holdersAmong(folders);
  const further = firstFound(missing, repository, ({ isQuoted, name }) => [
    ...(holders.get(name) ?? folders),
    ...(isQuoted && /^\w.*\//.test(name) ? above : []),
  ]);
  missing.forEach(({ name }, at) =>
    remembered(holders, name, () =>
      folders.filter((folder) => pathWithin(folder, name) === further[at]?.path),
    ),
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
  return neighboursOf(file, repository)?.filter((other) => includesLike(other, file.path).length > 0) ?? [];
}
