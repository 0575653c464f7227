import { occurrences } from './lexical.js';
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
