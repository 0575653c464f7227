import type { Item } from './items.js';
import { outermost, skipSpace } from './lexical.js';
import { oncePerName } from './once.js';
import type { SourceFile } from './source-file.js';
import { symbolsOf } from './symbols.js';
import type { Span } from './text.js';
import { mayMention, placesOf } from './word-index.js';

/** The items whose head has the name before a parenthesis: a function's prototypes and definitions. */
export function functionItems(file: SourceFile, name: string): readonly Item[] {
  return mayMention(file, name) ? findItems(file, name) : [];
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

const findItems = oncePerName((file: SourceFile, name): Item[] => {
  const items = new Set<Item>();
  for (const start of placesOf(file, name)) {
    const open = skipSpace(file.code, start + name.length);
    const item = file.code[open] === '(' ? file.itemAt(start) : undefined;
    if (item && open < item.bodyStart) items.add(item);
  }
  return [...items];
});
