import { isWordCode } from './lexical.js';
import { once } from './once.js';
import type { SourceFile } from './source-file.js';

const KEYS = 1 << 16;

/** A start, an end and a key for each word that stands before `(`. */
const indexOf = once((file: SourceFile) => indexWords(file.code));

export type Names = ReadonlySet<string> | ReadonlyMap<string, unknown>;

/** Where one of the names stands before `(`. One pass over the file serves every rule. */
export function namesBeforeParenthesis(file: SourceFile, names: Names): { name: string; start: number }[] {
  const { code } = file;
  const index = indexOf(file);
  const isWanted = keysOf(names);
  const found: { name: string; start: number }[] = [];
  for (let at = 0; at < index.length; at += 3) {
    if (isWanted[index[at + 2] ?? 0] === 0) continue;
    const start = index[at] ?? 0;
    const name = code.slice(start, index[at + 1]);
    if (names.has(name)) found.push({ name, start });
  }
  return found;
}

function indexWords(code: string): number[] {
  const index: number[] = [];
  for (let open = code.indexOf('('); open >= 0; open = code.indexOf('(', open + 1)) {
    let end = open;
    while (end > 0 && code.charCodeAt(end - 1) <= 32) end--;
    let start = end;
    while (start > 0 && isWordCode(code.charCodeAt(start - 1))) start--;
    if (start < end) index.push(start, end, keyOf(code, start, end));
  }
  return index;
}

const keysOf = once((names: Names) => {
  const keys = new Uint8Array(KEYS);
  for (const name of names.keys()) keys[keyOf(name, 0, name.length)] = 1;
  return keys;
});

/** Tells most words apart without making a string of them. */
function keyOf(text: string, start: number, end: number): number {
  return ((text.charCodeAt(start) << 9) ^ (text.charCodeAt(end - 1) << 4) ^ (end - start)) & (KEYS - 1);
}
