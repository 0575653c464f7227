import { createHash } from 'node:crypto';

// Above 2^32, like GitHub's own, so that they do not fit GraphQL's `databaseId`.
let lastId = 5_000_000_000;

export const nextId = () => ++lastId;

/** GitHub's timestamps have no milliseconds. */
export const timestamp = (time = Date.now()) => new Date(time).toISOString().replace(/\.\d+Z$/, 'Z');

/** Numbers in [0, 1), the same for the same seed. */
export function seededRandom(seed: number) {
  let draws = 0;
  return () => createHash('sha1').update(`${seed}:${draws++}`).digest().readUInt32BE() / 2 ** 32;
}

export function remember<T>(cache: Map<string, T>, key: string, compute: () => T): T {
  if (!cache.has(key)) cache.set(key, compute());
  return cache.get(key)!;
}
