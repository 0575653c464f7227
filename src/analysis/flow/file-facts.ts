import type { Item } from '../../c/items.js';
import { captures } from '../../c/lexical.js';
import { once } from '../../c/once.js';
import type { SourceFile } from '../../c/source-file.js';

/** The items whose head has the name before a parenthesis: a function's prototypes and definitions. */
export function functionItems(file: SourceFile, name: string): readonly Item[] {
  // Most headers are ruled out without being scanned as C.
  return namesBeforeParenthesis(file).has(name) ? (itemsByName(file).get(name) ?? []) : [];
}

export const gotoTargets = once((file: SourceFile) => captures(file.code, /\bgoto\s+(\w+)/g));

const BEFORE_PARENTHESIS = /\b(\w+)\s*\(/g;

const namesBeforeParenthesis = once((file: SourceFile) => captures(file.text, BEFORE_PARENTHESIS));

const itemsByName = once((file: SourceFile) => {
  const byName = new Map<string, Item[]>();
  for (const item of file.items) {
    for (const name of captures(file.code.slice(item.start, item.bodyStart), BEFORE_PARENTHESIS)) {
      const items = byName.get(name) ?? [];
      byName.set(name, items);
      items.push(item);
    }
  }
  return byName;
});
