import { isWordCode, occurrences } from './lexical.js';
import { once, remembered } from './once.js';
import type { SourceFile } from './source-file.js';
import { countUpTo, type Span } from './text.js';

/** Listing every word of a file costs about as much as this many searches for one. */
const SEARCHES_BEFORE_INDEXING = 100;

/** From this length on, a part is looked up in the places of the whole. */
const LONG_SPAN = 16 * 1024;

const searched = once<SourceFile, Map<string, number[]>>(() => new Map());

const everyWord = once(({ code }: SourceFile) => {
  const byWord = new Map<string, number[]>();
  for (const { 0: word, index } of code.matchAll(/\w+/g)) remembered(byWord, word, () => []).push(index);
  return byWord;
});

/** Where a word stands in a file's code, or in a part of it. */
export function placesOf(file: SourceFile, word: string, within?: Span): readonly number[] {
  if (within) {
    if (within.end - within.start < LONG_SPAN) return occurrences(file.code, word, within);
    const all = placesOf(file, word);
    return all.slice(countUpTo(all, within.start - 1), countUpTo(all, within.end - word.length));
  }
  const known = searched(file);
  if (known.size >= SEARCHES_BEFORE_INDEXING) return everyWord(file).get(word) ?? [];
  return remembered(known, word, () => (file.text.includes(word) ? occurrences(file.code, word) : []));
}

/** False only if the word stands nowhere in the text. For the hundreds of headers that each lookup passes. */
export function mayMention(file: SourceFile, word: string): boolean {
  const bits = wordBits(file);
  let hash = 0;
  for (let at = 0; at < word.length; at++) hash = Math.imul(hash ^ word.charCodeAt(at), FNV_PRIME);
  return ((bits[(hash >>> 3) % bits.length] ?? 0) & (1 << (hash & 7))) !== 0;
}

const FNV_PRIME = 0x01000193;
const IS_IN_WORD = Uint8Array.from({ length: 256 }, (_, char) => Number(isWordCode(char)));

/** One bit is set for each word, among some fifty. */
const wordBits = once(({ text }: SourceFile) => {
  const bits = new Uint8Array((text.length >> 2) | 1);
  const bytes = Buffer.from(`${text.replace(/[\u0100-\uffff]/g, ' ')} `, 'latin1');
  for (let at = 0, hash = 0; at < bytes.length; at++) {
    const char = bytes[at] ?? 0;
    if (IS_IN_WORD[char] === 1) hash = Math.imul(hash ^ char, FNV_PRIME);
    else if (hash !== 0) {
      const index = (hash >>> 3) % bits.length;
      bits[index] = (bits[index] ?? 0) | (1 << (hash & 7));
      hash = 0;
    }
  }
  // That of a word whose hash is 0.
  bits[0] = (bits[0] ?? 0) | 1;
  return bits;
});
