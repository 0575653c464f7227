import { occurrences } from './lexical.js';
import type { SourceFile } from './source-file.js';

/** Listing every word of a file costs about as much as this many searches for one. */
const SEARCHES_BEFORE_INDEXING = 100;

interface Places {
  readonly byWord: Map<string, number[]>;
  readonly isComplete: boolean;
}

const placesByFile = new WeakMap<SourceFile, Places>();

/** Where a word stands in a file's code. */
export function placesOf(file: SourceFile, word: string): readonly number[] {
  let places = placesByFile.get(file) ?? { byWord: new Map<string, number[]>(), isComplete: false };
  if (!places.isComplete && !places.byWord.has(word)) {
    if (places.byWord.size >= SEARCHES_BEFORE_INDEXING) places = everyWord(file);
    else places.byWord.set(word, file.text.includes(word) ? occurrences(file.code, word) : []);
    placesByFile.set(file, places);
  }
  return places.byWord.get(word) ?? [];
}

function everyWord({ code }: SourceFile): Places {
  const byWord = new Map<string, number[]>();
  for (const { 0: word, index } of code.matchAll(/\w+/g)) {
    const known = byWord.get(word);
    if (known) known.push(index);
    else byWord.set(word, [index]);
  }
  return { byWord, isComplete: true };
}
