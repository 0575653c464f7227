import { LRUCache } from 'lru-cache';
import { FilesNeeded, type RepoEntry, type RepoReader } from '../../c/reader.js';
import { MAX_CACHED_TEXT, MAX_FILE_BYTES } from '../limits.js';
import { decode } from './encoding.js';
import { isRepoPath } from './repo-path.js';
import type { StoredEntry } from './repository.js';

export type FetchedEntries = ReadonlyMap<string, StoredEntry | null>;

/** By blob, so it serves every round and every pull request that this thread sees. */
const texts = new LRUCache<string, string, Uint8Array>({
  maxSize: MAX_CACHED_TEXT,
  sizeCalculation: (text) => text.length + 100,
  memoMethod: (_id, _old, { context }) => decode(context).text,
});

/** The part of a remote repository that has been fetched so far. */
export class FetchedReader implements RepoReader {
  constructor(private readonly entries: FetchedEntries) {}

  read(paths: readonly string[]): (RepoEntry | null)[] {
    const missing = paths.filter((path) => !this.entries.has(path) && isRepoPath(path));
    if (missing.length > 0) throw new FilesNeeded(missing);
    return paths.map((path) => {
      const entry = this.entries.get(path) ?? null;
      if (entry?.kind !== 'file') return entry;
      const { id, bytes } = entry;
      if (bytes.length > MAX_FILE_BYTES) return null;
      return {
        kind: 'file',
        id,
        // Decoded only if wanted: what is derived from a blob is usually cached by its id.
        get text() {
          return texts.memo(id, { context: bytes });
        },
      };
    });
  }
}
