import { declarationsIn, enumeratorsIn, type Declaration } from './declarations.js';
import type { Item } from './items.js';
import { captures, isMemberName, occurrences, tokenAfter, tokenBefore } from './lexical.js';
import { once, remembered } from './once.js';
import type { Macro, Node, SourceFile } from './source-file.js';
import { mayMention, placesOf } from './word-index.js';

export const symbolsOf = once((file: SourceFile) => new Symbols(file));

/** What one file defines at its top level. A search of the raw text comes first, and rules out most files. */
export class Symbols {
  #tags: Set<string> | undefined;
  #macroNames: Set<string> | undefined;
  #macros: Map<string, Macro[]> | undefined;
  readonly #records = new Map<string, Node[]>();
  readonly #declarations = new Map<string, Declaration[]>();

  constructor(private readonly file: SourceFile) {}

  /** The specifiers that give the struct or union its members. */
  records(tag: string): Node[] {
    const { file } = this;
    this.#tags ??= captures(file.text, /\b(?:struct|union)\s+(?:__\w+\s+)?(\w+)\s*[{/]/g);
    if (!this.#tags.has(tag)) return [];
    return remembered(this.#records, tag, () =>
      placesOf(file, tag).flatMap((start) => {
        const end = start + tag.length;
        if (tokenAfter(file.code, end) !== '{' || file.directiveAt(start)) return [];
        const specifier = file.nodeCovering({ start, end })?.parent;
        return specifier && /^(?:struct|union)_specifier$/.test(specifier.type) ? [specifier] : [];
      }),
    );
  }

  macros(name: string): Macro[] {
    this.#macroNames ??= captures(this.file.text, /#[ \t]*define[ \t]+(\w+)/g);
    if (!this.#macroNames.has(name)) return [];
    this.#macros ??= this.indexMacros();
    return this.#macros.get(name) ?? [];
  }

  /** Variables, functions, typedefs and enumerators. */
  declarations(name: string): Declaration[] {
    if (!mayMention(this.file, name)) return [];
    return remembered(this.#declarations, name, () =>
      [...this.itemsThatMayDeclare(name)]
        .flatMap((item) => this.file.parseHead(item).children)
        .flatMap((node) => [...declarationsIn(node), ...enumeratorsIn(node)])
        .filter((declaration) => declaration.name === name),
    );
  }

  private itemsThatMayDeclare(name: string): Set<Item> {
    const { file } = this;
    const items = new Set<Item>();
    for (const start of occurrences(file.text, name)) {
      const { code } = file;
      const after = tokenAfter(code, start + name.length);
      if (!code.startsWith(name, start) || !/^(?:[;,=[(){}#]|__)/.test(after) || isMemberName(code, start))
        continue;
      if (/^(?:[[(]|struct|union)$/.test(tokenBefore(code, start)) || file.directiveAt(start)) continue;
      const item = file.itemAt(start);
      if (item && start < item.bodyStart && !items.has(item) && !isParameterOrMember(code, item, start))
        items.add(item);
    }
    return items;
  }

  private indexMacros(): Map<string, Macro[]> {
    const byName = new Map<string, Macro[]>();
    for (const { start } of this.file.directives) {
      const macro = this.file.macroAt(start);
      if (macro) remembered(byName, macro.name, () => []).push(macro);
    }
    return byName;
  }
}

function isParameterOrMember(code: string, item: Item, offset: number): boolean {
  const before = code.slice(item.start, offset);
  if (/\benum\b[\w\s]*\{[^}]*$/.test(before) || /\(\s*\*[\w\s]*$/.test(before.slice(-80))) return false;
  const count = (brackets: RegExp): number => before.match(brackets)?.length ?? 0;
  return count(/[({]/g) > count(/[)}]/g);
}
