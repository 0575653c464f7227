import { isWordCode } from './lexical.js';

export const HASH_FACTOR = 0x2f0b4c47;

/** Of the word that starts at `start`. `mask` works out the same as it passes each word. */
export function wordHash(text: string, start = 0): number {
  let hash = 0;
  for (let at = start; at < text.length && isWordCode(text.charCodeAt(at)); at++)
    hash = Math.imul(hash + text.charCodeAt(at), HASH_FACTOR);
  return hash;
}

/** A Bloom filter of a text's words, with one or two bits for each character of the text. */
export function newWordFilter(textLength: number): Int32Array {
  const filter = new Int32Array(2 ** (32 - Math.clz32(textLength >> 5)));
  // What is no word cannot be ruled out.
  addWord(filter, 0);
  return filter;
}

export function addWord(filter: Int32Array, hash: number): void {
  const slot = (hash >>> 10) & (filter.length - 1);
  filter[slot] = (filter[slot] ?? 0) | (1 << hash) | (1 << (hash >>> 5));
}

export function mayHoldWord(filter: Int32Array, hash: number): boolean {
  const bits = (1 << hash) | (1 << (hash >>> 5));
  return ((filter[(hash >>> 10) & (filter.length - 1)] ?? 0) & bits) === bits;
}
