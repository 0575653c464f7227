import { createHash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { GitHub, Repo } from './client.js';
import { GitHubError } from './errors.js';
import { BLOB_CACHE_BYTES, REMEMBERED_PATHS } from './limits.js';

/** A blob as GraphQL gives it. `text` may be cut short, transcoded, or not asked for. */
export interface BlobNode {
  readonly oid: string;
  readonly byteSize: number;
  readonly text?: string | null;
}

const ENTRY_OVERHEAD_BYTES = 300;
const SHA1_HEX_LENGTH = 40;

/**
 * File contents by blob hash. One cache can serve all installations, because a hash is only ever looked up
 * once GitHub has named it to the installation that asks.
 */
export class BlobCache {
  readonly #bytes: LRUCache<string, Uint8Array>;
  readonly #lastSeen = new LRUCache<string, string>({ max: REMEMBERED_PATHS });

  constructor(maxBytes = BLOB_CACHE_BYTES) {
    this.#bytes = new LRUCache({
      maxSize: maxBytes,
      sizeCalculation: (bytes) => bytes.length + ENTRY_OVERHEAD_BYTES,
    });
  }

  has(oid: string): boolean {
    return this.#bytes.has(oid);
  }

  /** Whether the blob last seen at this path is still here, which makes asking for its text a likely waste. */
  mayHold(repo: Repo, path: string): boolean {
    return this.has(this.#lastSeen.get(pathKey(repo, path)) ?? '');
  }

  notePath(repo: Repo, path: string, oid: string): void {
    this.#lastSeen.set(pathKey(repo, path), oid);
  }

  /** The blob's exact bytes: from the cache, else from its text where that hashes right, else over REST. */
  async read(github: GitHub, repo: Repo, blob: BlobNode): Promise<Uint8Array> {
    const cached = this.#bytes.get(blob.oid);
    if (cached) return cached;
    const bytes = exactBytes(blob) ?? (await download(github, repo, blob.oid));
    this.#bytes.set(blob.oid, bytes);
    return bytes;
  }
}

function pathKey({ owner, repo }: Repo, path: string): string {
  return `${owner}/${repo}:${path}`;
}

function exactBytes({ oid, text }: BlobNode): Uint8Array | undefined {
  if (typeof text !== 'string') return undefined;
  const bytes = new TextEncoder().encode(text);
  return hashesTo(bytes, oid) ? bytes : undefined;
}

async function download(github: GitHub, repo: Repo, oid: string): Promise<Uint8Array> {
  const route = 'GET /repos/{owner}/{repo}/git/blobs/{file_sha}';
  const { content } = await github.rest<{ content: string }>(route, { ...repo, file_sha: oid });
  // A copy, since a small Buffer is a view of a pool that would be sent whole to worker threads.
  const bytes = new Uint8Array(Buffer.from(content, 'base64'));
  if (!hashesTo(bytes, oid)) throw new GitHubError('unavailable', `GitHub sent other bytes for blob ${oid}`);
  return bytes;
}

export function blobHash(bytes: Uint8Array, algorithm = 'sha1'): string {
  return createHash(algorithm).update(`blob ${bytes.length}\0`).update(bytes).digest('hex');
}

function hashesTo(bytes: Uint8Array, oid: string): boolean {
  return blobHash(bytes, oid.length === SHA1_HEX_LENGTH ? 'sha1' : 'sha256') === oid;
}
