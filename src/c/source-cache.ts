import { LRUCache } from 'lru-cache';
import { folderOf, pathWithin } from './paths.js';
import type { FileEntry, RepoReader } from './reader.js';
import { SourceFile } from './source-file.js';

/** In characters. The cache grows only while it keeps losing what is wanted again, as where each file has 15 MB of headers. */
const USUAL_ROOM = 8 * 1024 * 1024;
const MOST_ROOM = 48 * 1024 * 1024;
const LOADS_BEFORE_GROWING = 3;
/** What a longer file counts as, so that it is kept too, but as a rule not two of its kind. */
const LARGEST_SHARE = 5 * 1024 * 1024;

/** What an empty file costs. */
const ENTRY_SIZE = 1024;

const sources = new LRUCache<string, { id: string; file: SourceFile }>({ maxSize: MOST_ROOM });
/** How often each blob was loaded of late. */
const loads = new LRUCache<string, number>({ maxSize: MOST_ROOM });
let room = USUAL_ROOM;

/** Another file of the repository. What was scanned and parsed in it serves every file that asks for the same blob. */
export function sourceOf(path: string, entry: FileEntry): SourceFile {
  const { id } = entry;
  const cached = sources.get(path);
  if (cached?.id === id) return cached.file;
  const file = new SourceFile(path, entry.text);
  const size = Math.min(file.text.length + ENTRY_SIZE, LARGEST_SHARE);
  const earlierLoads = loads.get(id) ?? 0;
  loads.set(id, earlierLoads + 1, { size });
  room = Math.min(
    MOST_ROOM,
    Math.max(USUAL_ROOM, room + (earlierLoads >= LOADS_BEFORE_GROWING ? size : -size)),
  );
  sources.set(path, { id, file }, { size });
  while (sources.calculatedSize > room) sources.pop();
  return file;
}

/** Those of the paths that are files. */
export function readSources(repository: RepoReader, paths: readonly string[]): SourceFile[] {
  return repository
    .read(paths)
    .flatMap((entry, at) => (entry?.kind === 'file' ? [sourceOf(paths[at] ?? '', entry)] : []));
}

/** The first of each path. A file that has dropped out of the cache comes back as another object. */
export function distinctFiles(files: readonly SourceFile[]): SourceFile[] {
  const byPath = new Map<string, SourceFile>();
  for (const file of files) if (!byPath.has(file.path)) byPath.set(file.path, file);
  return [...byPath.values()];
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
