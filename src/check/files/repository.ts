import type { Change } from '../../analysis/change.js';

export type StoredEntry =
  | { readonly kind: 'file'; readonly id: string; readonly bytes: Uint8Array }
  | { readonly kind: 'folder'; readonly names: readonly string[] };

/** A repository at one commit, whose files take time to fetch. */
export interface RemoteRepository {
  /** The same for every commit. */
  readonly name?: string;
  /** One answer for each path, null where there is none. Rejects when it cannot tell. */
  fetch(paths: readonly string[]): Promise<(StoredEntry | null)[]>;
}

export interface ChangedFile {
  readonly path: string;
  readonly bytes: Uint8Array;
  readonly change: Change;
}
