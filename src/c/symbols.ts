import { declarationsIn, enumeratorsIn, type Declaration } from './declarations.js';
import type { Directive } from './directives.js';
import type { Item } from './items.js';
import { captures, isMemberName, isWordCode, tokenAfter, tokenBefore } from './lexical.js';
import { once, remembered } from './once.js';
import type { Macro, Node, SourceFile } from './source-file.js';
import { wordHash } from './word-filter.js';
import { mayMention, placesOf } from './word-index.js';

const NONE: readonly never[] = [];

export const symbolsOf = once((file: SourceFile) => new Symbols(file));

/** Every definition of the macro in any of the files. */
export function macrosIn(files: readonly SourceFile[], name: string): Macro[] {
  const found: Macro[] = [];
  // Much quicker than `flatMap`, and nearly every answer is empty.
  for (const file of files)
    if (mayMention(file, name)) for (const macro of symbolsOf(file).macros(name)) found.push(macro);
  return found;
}

/** What one file defines at its top level. Its filter of words rules out most names. */
export class Symbols {
  #tags: Set<string> | undefined;
  readonly #macros = new Map<string, Macro[]>();
  readonly #records = new Map<string, Node[]>();
  readonly #declarations = new Map<string, Declaration[]>();

  constructor(private readonly file: SourceFile) {}

  /** The specifiers that give the struct or union its members. */
  records(tag: string): Node[] {
    const { file } = this;
    if (!mayMention(file, tag)) return [];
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

  macros(name: string): readonly Macro[] {
    // Most names that a file mentions it does not define, and those are not worth remembering.
    const defines = mayMention(this.file, name) ? definesOf(this.file, name) : NONE;
    if (defines.length === 0) return NONE;
    return remembered(this.#macros, name, () =>
      defines.flatMap(({ start }) => this.file.macroAt(start) ?? []),
    );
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
    for (const start of placesOf(file, name)) {
      const { code } = file;
      const after = tokenAfter(code, start + name.length);
      if (!/^(?:[;,=[(){}#]|__)/.test(after) || isMemberName(code, start)) continue;
      if (/^(?:[[(]|struct|union)$/.test(tokenBefore(code, start)) || file.directiveAt(start)) continue;
      const item = file.itemAt(start);
      if (item && start < item.bodyStart && !items.has(item) && !isParameterOrMember(code, item, start))
        items.add(item);
    }
    return items;
  }
}

function isParameterOrMember(code: string, item: Item, offset: number): boolean {
  const before = code.slice(item.start, offset);
  if (/\benum\b[\w\s]*\{[^}]*$/.test(before) || /\(\s*\*[\w\s]*$/.test(before.slice(-80))) return false;
  const count = (brackets: RegExp): number => before.match(brackets)?.length ?? 0;
  return count(/[({]/g) > count(/[)}]/g);
}

/** In order. */
function definesOf(file: SourceFile, name: string): Directive[] {
  const { code, directives } = file;
  const { first, next } = defineChainsOf(file);
  const found: Directive[] = [];
  for (let at = first[(wordHash(name) >>> 8) % first.length] ?? -1; at >= 0; at = next[at] ?? -1) {
    const directive = directives[at] as Directive;
    const { operandStart } = directive;
    if (code.startsWith(name, operandStart) && !isWordCode(code.charCodeAt(operandStart + name.length)))
      found.push(directive);
  }
  return found;
}

/** A hash table of indices of directives. As a `Map` of macros, a header of registers would take over 50 MB. */
const defineChainsOf = once(({ code, directives }: SourceFile) => {
  const first = new Int32Array(directives.length + 1).fill(-1);
  const next = new Int32Array(directives.length);
  for (let at = directives.length - 1; at >= 0; at--) {
    const { name, operandStart } = directives[at] as Directive;
    if (name !== 'define') continue;
    const chain = (wordHash(code, operandStart) >>> 8) % first.length;
    next[at] = first[chain] ?? -1;
    first[chain] = at;
  }
  return { first, next };
});
