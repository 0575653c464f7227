import type { Directive } from './directives.js';
import { bracketedList, skipSpace, tokenBefore } from './lexical.js';
import { assertShallow } from './limits.js';
import type { Span } from './text.js';

/** A top-level definition or declaration: the unit that is parsed. */
export interface Item extends Span {
  /** `initialized` is a variable with a value in braces. */
  readonly kind: 'function' | 'initialized' | 'declaration';
  /** The brace that opens the body or the value; `end` for a declaration. */
  readonly bodyStart: number;
}

const RECORD_HEAD = /\b(?:struct|union|enum)\s+(?:\w+\s+)?__\w+\s*\([^{};]*\)\s*$/;
const ATTRIBUTE_CALL = /\b(?:__attribute__|__attribute|__aligned)\s*\([^{};]*\)\s*$/;

interface Scanned {
  readonly code: string;
  readonly directives: readonly Directive[];
  readonly landmarks: Int32Array;
}

/** Splits a file by counting brackets, which is some fifty times quicker than parsing it. */
export function splitItems(scanned: Scanned): Item[] {
  // Braces hidden in macros or `#if` arms would fuse all that follows into one item.
  return new Splitter(scanned, false).split() ?? new Splitter(scanned, true).split() ?? [];
}

const LONG_TABLE = 64 * 1024;

/** All but the first element of each long table of plain numbers, such as firmware, whose tree would be huge. */
export function bulkOfTables(code: string, { start, end }: Span): Span[] {
  const tables = end - start < LONG_TABLE ? [] : [...code.slice(start, end).matchAll(/=\s*\{[^;=#]*/g)];
  return tables.flatMap(({ 0: table, index }) => {
    if (table.length < LONG_TABLE || /\b[A-Za-z_]/.test(table)) return [];
    const list = bracketedList(code, start + index + table.indexOf('{'), end);
    return list?.elements[0] ? { start: list.elements[0].end, end: list.end - 1 } : [];
  });
}

class Splitter {
  private readonly items: Item[] = [];
  private readonly depthsAtIf: number[] = [];
  private start = -1;
  private depth = 0;
  private kind: Item['kind'] = 'declaration';
  private bodyStart = -1;
  private nextDirective = 0;
  private readonly code: string;

  constructor(
    private readonly scanned: Scanned,
    private readonly trustsFirstColumn: boolean,
  ) {
    this.code = scanned.code;
  }

  /** Undefined when the brackets do not add up and the layout has not been tried yet. */
  split(): Item[] | undefined {
    const { code, directives, landmarks } = this.scanned;
    let directiveStart = directives[0]?.start ?? code.length;
    for (let at = 0, next = 0; at < code.length; at++) {
      if (this.start >= 0) {
        while (next < landmarks.length && (landmarks[next] as number) < at) next++;
        at = Math.min(next < landmarks.length ? (landmarks[next] as number) : code.length, directiveStart);
        if (at === code.length) break;
      }
      const char = code.charCodeAt(at);
      if (at === directiveStart) {
        at = this.passDirective();
        directiveStart = directives[this.nextDirective]?.start ?? code.length;
      } else if (char > 32) {
        if (this.start < 0) this.start = at;
        if (char === 40 || char === 123) this.open(at);
        else if (char === 41 || char === 125) this.close(at);
        else if (char === 59 && this.depth === 0) this.finish(at + 1);
      }
    }
    if (this.depth > 0 && !this.trustsFirstColumn) return undefined;
    if (this.start >= 0) this.finish(code.length);
    return this.items;
  }

  private passDirective(): number {
    const { name, end } = this.scanned.directives[this.nextDirective++] as Directive;
    if (name.startsWith('if')) this.depthsAtIf.push(this.depth);
    else if (name === 'endif') this.depthsAtIf.pop();
    else if (name.startsWith('el')) this.depth = this.depthsAtIf.at(-1) ?? this.depth;
    return end;
  }

  private open(at: number): void {
    if (this.depth === 0 && this.code[at] === '{' && this.kind === 'declaration') {
      const before = tokenBefore(this.code, at);
      if (before === '"') return this.finish(at + 1); // extern "C" {
      this.kind = this.kindBeforeBrace(at, before);
      this.bodyStart = at;
    }
    assertShallow(++this.depth);
  }

  private kindBeforeBrace(at: number, before: string): Item['kind'] {
    if (before === '=') return 'initialized';
    const head = this.code.slice(Math.max(this.start, at - 2000), at).replace(/^[ \t]*#.*/gm, '');
    if (head.includes('=')) return 'initialized';
    if (!head.includes('(') || (ATTRIBUTE_CALL.test(head) && RECORD_HEAD.test(head))) return 'declaration';
    if (head.trimEnd().endsWith(')')) return 'function';
    return /\b(?:struct|union|enum)\b[\w\s]*$/.test(head) ? 'declaration' : 'function';
  }

  private close(at: number): void {
    const isBrace = this.code[at] === '}';
    const isForced = isBrace && this.trustsFirstColumn && this.code[at - 1] === '\n';
    const isStray = this.depth === 0;
    this.depth = isForced || isStray ? 0 : this.depth - 1;
    if (this.depth > 0) return;
    if (isBrace ? this.kind === 'function' || isStray : this.endsBareMacroCall(at)) this.finish(at + 1);
  }

  /** `DEFINE_THING(x)` with no semicolon, and the next item at the start of a later line. */
  private endsBareMacroCall(at: number): boolean {
    const next = skipSpace(this.code, at + 1);
    if (this.code[next - 1] !== '\n' || !/[A-Za-z_]/.test(this.code.charAt(next))) return false;
    return /^(?:static\s+)?\w+\s*\(/.test(this.code.slice(this.start, at));
  }

  private finish(end: number): void {
    const { start, kind } = this;
    this.items.push({ start, end, kind, bodyStart: kind === 'declaration' ? end : this.bodyStart });
    this.start = -1;
    this.kind = 'declaration';
  }
}
