import { LRUCache } from 'lru-cache';
import { folderOf, pathWithin } from './paths.js';
import type { FileEntry, RepoReader } from './reader.js';
import { SourceFile } from './source-file.js';

const CACHED_CHARACTERS = 8 * 1024 * 1024;
/** What a longer file counts as, so that it is kept too, but never two of its kind. */
const LARGEST_SHARE = 5 * 1024 * 1024;

const sources = new LRUCache<string, { id: string; file: SourceFile }>({
  maxSize: CACHED_CHARACTERS,
  sizeCalculation: ({ file }) => Math.min(file.text.length + 1, LARGEST_SHARE),
});

/** Another file of the repository. What was scanned and parsed in it serves every file that asks for the same blob. */
export function sourceOf(path: string, entry: FileEntry): SourceFile {
  const cached = sources.get(path);
  if (cached?.id === entry.id) return cached.file;
  const file = new SourceFile(path, entry.text);
  sources.set(path, { id: entry.id, file });
  return file;
}

/** Those of the paths that are files. */
export function readSources(repository: RepoReader, paths: readonly string[]): SourceFile[] {
  return repository
    .read(paths)
    .flatMap((entry, at) => (entry?.kind === 'file' ? [sourceOf(paths[at] ?? '', entry)] : []));
}

/** Each one is fetched from GitHub. */
export const MAX_NEIGHBOURS = 64;

/** The other C files of a file's folder; undefined where there are too many. */
export function neighboursOf({ path }: SourceFile, repository: RepoReader): SourceFile[] | undefined {
  const folder = folderOf(path);
  const [listing] = repository.read([folder]);
  const names = listing?.kind === 'folder' ? listing.names : [];
  const sources = names.filter((name) => /\.[ch]$/.test(name) && !name.endsWith('.mod.c'));
  if (sources.length > MAX_NEIGHBOURS) return undefined;
  return readSources(
    repository,
    sources.flatMap((name) => pathWithin(folder, name) ?? []).filter((other) => other !== path),
  );
}
