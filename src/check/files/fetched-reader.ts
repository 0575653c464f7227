import { LRUCache } from 'lru-cache';
import { upFrom } from '../../c/folders.js';
import { groupBy } from '../../c/group-by.js';
import { once } from '../../c/once.js';
import { folderOf } from '../../c/paths.js';
import { FilesNeeded, type RepoEntry, type RepoReader } from '../../c/reader.js';
import { MAX_CACHED_TEXT, MAX_FILE_BYTES } from '../limits.js';
import { decode } from './encoding.js';
import { isRepoPath } from './repo-path.js';
import type { StoredEntry } from './repository.js';

export type FetchedEntries = ReadonlyMap<string, StoredEntry | null>;

/** Beyond this, a round for the listings alone costs less than the requests that it saves. */
const MAX_BLIND_GUESSES = 300;

/** In a kernel these have two thousand names, and what is sought there is nearly always found. */
const TOO_LONG_TO_LIST = /^include\/(?:uapi\/)?linux$/;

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
    const missing = paths.filter((path) => this.isUnknown(path));
    if (missing.length > 0) throw new FilesNeeded(this.withListings(missing));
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

  /** Most paths are guesses, and the listings above them rule out the next guesses without a request. */
  private withListings(missing: readonly string[]): string[] {
    const above = missing.flatMap((path) => upFrom(folderOf(path)));
    const folders = [...groupBy(above, (folder) => folder)].filter(
      ([folder]) => this.isUnknown(folder) && !TOO_LONG_TO_LIST.test(folder),
    );
    if (missing.length <= MAX_BLIND_GUESSES || folders.length === 0)
      return [...new Set([...missing, ...folders.map(([folder]) => folder)])];
    const mostTelling = folders.sort(([, one], [, other]) => other.length - one.length);
    return mostTelling.slice(0, MAX_BLIND_GUESSES).map(([folder]) => folder);
  }

  private isUnknown(path: string): boolean {
    return !this.entries.has(path) && isRepoPath(path) && !this.isUnlisted(path);
  }

  /** Whether the nearest listing above the path has nothing that leads to it. */
  private isUnlisted(path: string): boolean {
    if (path === '') return false;
    const folder = folderOf(path);
    const listing = this.entries.get(folder);
    if (listing?.kind !== 'folder') return this.isUnlisted(folder);
    return !namesIn(listing).has(path.slice(path.lastIndexOf('/') + 1));
  }
}

const namesIn = once(({ names }: { readonly names: readonly string[] }) => new Set(names));
