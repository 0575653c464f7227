import { occurrences } from './lexical.js';
import { once, remembered } from './once.js';
import type { SourceFile } from './source-file.js';
import { countUpTo, type Span } from './text.js';
import { wordHash } from './word-filter.js';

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
  if (!mayMention(file, word)) return [];
  const known = searched(file);
  if (known.size >= SEARCHES_BEFORE_INDEXING) return everyWord(file).get(word) ?? [];
  return remembered(known, word, () => occurrences(file.code, word));
}

/** False only if the word stands nowhere in the code. */
export function mayMention(file: SourceFile, word: string): boolean {
  if (word === '') return false;
  if (file.prefersSearch()) return file.text.includes(word);
  // One word is as a rule asked of hundreds of files in a row.
  if (word !== lastAsked.word) lastAsked = { word, hash: wordHash(word) };
  return file.mayHold(word, lastAsked.hash);
}

let lastAsked = { word: '', hash: 0 };

export type Names = ReadonlySet<string> | ReadonlyMap<string, unknown>;

/** Where any of the names stands, in order. Pass the same `names` object each time. */
export function placesOfAny(file: SourceFile, names: Names): { name: string; start: number }[] {
  const found: { name: string; start: number }[] = [];
  for (const { name, hash } of hashed(names))
    if (file.mayHold(name, hash)) for (const start of placesOf(file, name)) found.push({ name, start });
  return found.sort((one, other) => one.start - other.start);
}

const hashed = once((names: Names) => Array.from(names.keys(), (name) => ({ name, hash: wordHash(name) })));
