import { together } from '../run/together.js';
import type { RemoteRepository, StoredEntry } from './repository.js';

/** What one check has fetched of a remote repository. No path is asked for twice, not even at the same time. */
export class FetchedSoFar {
  readonly entries = new Map<string, StoredEntry | null>();
  readonly #fetches = new Map<string, Promise<void>>();

  constructor(private readonly repository: RemoteRepository) {}

  /** Rejects if a fetch fails. */
  async add(paths: readonly string[]): Promise<void> {
    const fresh = [...new Set(paths)].filter((path) => !this.#fetches.has(path)).sort();
    if (fresh.length > 0) {
      const fetch = this.fetch(fresh);
      for (const path of fresh) this.#fetches.set(path, fetch);
    }
    await together([...new Set(paths.flatMap((path) => this.#fetches.get(path) ?? []))]);
  }

  private async fetch(paths: readonly string[]): Promise<void> {
    const fetched = inSharedMemory(await this.repository.fetch(paths));
    paths.forEach((path, index) => {
      const entry = fetched[index];
      if (entry === undefined) throw new RangeError(`The repository gave no answer for ${path}`);
      this.entries.set(path, entry);
    });
  }
}

/** There a header is copied once, not for each batch of each round. One buffer is quicker to hand over than many. */
function inSharedMemory(entries: readonly (StoredEntry | null)[]): (StoredEntry | null)[] {
  const size = entries.reduce((sum, entry) => sum + (entry?.kind === 'file' ? entry.bytes.length : 0), 0);
  const all = new Uint8Array(new SharedArrayBuffer(size));
  let end = 0;
  return entries.map((entry) => {
    if (entry?.kind !== 'file') return entry;
    all.set(entry.bytes, end);
    return { kind: 'file', id: entry.id, bytes: all.subarray(end, (end += entry.bytes.length)) };
  });
}
