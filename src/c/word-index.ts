import { isWordCode, occurrences } from './lexical.js';
import { once, remembered } from './once.js';
import type { SourceFile } from './source-file.js';

/** Listing every word of a file costs about as much as this many searches for one. */
const SEARCHES_BEFORE_INDEXING = 100;

const searched = once<SourceFile, Map<string, number[]>>(() => new Map());

const everyWord = once(({ code }: SourceFile) => {
  const byWord = new Map<string, number[]>();
  for (const { 0: word, index } of code.matchAll(/\w+/g)) remembered(byWord, word, () => []).push(index);
  return byWord;
});

/** Where a word stands in a file's code. */
export function placesOf(file: SourceFile, word: string): readonly number[] {
  const known = searched(file);
  if (known.size >= SEARCHES_BEFORE_INDEXING) return everyWord(file).get(word) ?? [];
  return remembered(known, word, () => (file.text.includes(word) ? occurrences(file.code, word) : []));
}

/** False only if the word stands nowhere in the text. For the hundreds of headers that each lookup passes. */
export function mayMention(file: SourceFile, word: string): boolean {
  const bits = wordBits(file);
  let hash = 0;
  for (let at = 0; at < word.length; at++) hash = mixed(hash, word.charCodeAt(at));
  return ((bits[(hash >>> 3) % bits.length] ?? 0) & (1 << (hash & 7))) !== 0;
}

/** A bit for each word, among some fifty for each. */
const wordBits = once(({ text }: SourceFile) => {
  const bits = new Uint8Array((text.length >> 2) | 1);
  for (let at = 0, hash = 0, isInWord = false; at <= text.length; at++) {
    const char = at < text.length ? text.charCodeAt(at) : 0;
    if (isWordCode(char)) {
      hash = mixed(isInWord ? hash : 0, char);
      isInWord = true;
    } else if (isInWord) {
      const index = (hash >>> 3) % bits.length;
      bits[index] = (bits[index] ?? 0) | (1 << (hash & 7));
      isInWord = false;
    }
  }
  return bits;
});

function mixed(hash: number, char: number): number {
  return Math.imul(hash ^ char, 0x01000193);
}
