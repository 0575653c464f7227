import type { Item } from './items.js';
import { captures, outermost } from './lexical.js';
import { once, oncePerName, remembered } from './once.js';
import type { SourceFile } from './source-file.js';
import { symbolsOf } from './symbols.js';
import type { Span } from './text.js';
import { mayMention } from './word-index.js';

/** The items whose head has the name before a parenthesis: a function's prototypes and definitions. */
export function functionItems(file: SourceFile, name: string): readonly Item[] {
  // Most headers are ruled out without being scanned as C.
  return mayMention(file, name) ? (itemsByName(file).get(name) ?? []) : [];
}

/** The macros and the functions with a body that the file itself defines under the name, in order. */
export function definitionsOf(file: SourceFile, name: string): readonly Span[] {
  return mayMention(file, name) ? findDefinitions(file, name) : [];
}

const findDefinitions = oncePerName((file: SourceFile, name): Span[] => {
  const functions = functionItems(file, name).filter(
    ({ kind, start, bodyStart }) =>
      kind === 'function' &&
      new RegExp(`[\\w*]\\s*\\b${name}\\s*\\(`).test(
        file.code.slice(start, bodyStart).replace(/^[ \t]*#.*/gm, ''),
      ),
  );
  return outermost([...symbolsOf(file).macros(name), ...functions]);
});

const BEFORE_PARENTHESIS = /\b(\w+)\s*\(/g;

const itemsByName = once((file: SourceFile) => {
  const byName = new Map<string, Item[]>();
  for (const item of file.items) {
    for (const name of captures(file.code.slice(item.start, item.bodyStart), BEFORE_PARENTHESIS)) {
      remembered(byName, name, () => []).push(item);
    }
  }
  return byName;
});
