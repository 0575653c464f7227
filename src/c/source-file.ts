import { toPlainC } from './dialect.js';
import { readDirectives, type Conditional, type Directive, type Preprocessed } from './directives.js';
import { bulkOfTables, splitItems, type Item } from './items.js';
import { contains, spanAt, spansIn } from './lexical.js';
import { readMacro, type MacroDefinition } from './macros.js';
import { blank, mask, type Masked } from './mask.js';
import { remembered } from './once.js';
import { parse, type SyntaxNode } from './syntax.js';
import { countUpTo, SourceText, type Span } from './text.js';
import { mayHoldWord } from './word-filter.js';

export type Node = SyntaxNode<SourceFile>;
export type Macro = MacroDefinition<SourceFile>;

type Scanned = Preprocessed &
  Pick<Masked, 'commentBounds' | 'landmarks' | 'words'> & { readonly conditionalStarts: number[] };

/** Scanning a text costs about as much as this many searches for a word. */
const SEARCHES_BEFORE_SCANNING = 16;
const LONG_TEXT = 256 * 1024;

/** A file as C. Nothing is scanned or parsed until it is asked for, and then only the item that is needed. */
export class SourceFile extends SourceText {
  #scanned: Scanned | undefined;
  #searches = 0;
  #words: Int32Array | undefined;
  #items: Item[] | undefined;
  readonly #trees = new Map<string, Node>();
  readonly #clashing = new Map<Item, Conditional[]>();

  /**
   * The text at the same offsets with spaces in place of comments, the insides of literals, escaped line
   * ends and `#if 0` blocks. Search this, never `text`, for code.
   */
  get code(): string {
    return this.scanned.code;
  }

  get directives(): readonly Directive[] {
    return this.scanned.directives;
  }

  get items(): readonly Item[] {
    return (this.#items ??= splitItems(this.scanned));
  }

  /** Whether a search of the text is still cheaper than `mayHold`, which scans it. Most headers are asked little. */
  prefersSearch(): boolean {
    return !this.#scanned && !this.#words && this.#searches++ < SEARCHES_BEFORE_SCANNING;
  }

  /** False only if the word, whose `wordHash` is given too, stands nowhere in the code. */
  mayHold(word: string, hash: number): boolean {
    if (this.#scanned || this.text.length < LONG_TEXT) return mayHoldWord(this.scanned.words, hash);
    // A header of registers is seldom asked for more, and its code would double what it takes.
    return mayHoldWord((this.#words ??= mask(this.text).words), hash) && this.text.includes(word);
  }

  codeOf(span: Span): string {
    return this.code.slice(span.start, span.end);
  }

  /** The original text of a span with its line breaks closed up, for use in a fix or a message. */
  oneLine(span: Span): string {
    return this.slice(span)
      .split(/\\?\r?\n/)
      .map((line) => line.trim())
      .reduce(
        (joined, line) =>
          joined + (/(?:[([.]|->)$/.test(joined) || /^(?:[)\].]|->)/.test(line) ? '' : ' ') + line,
      );
  }

  commentsIn(span: Span): Span[] {
    const bounds = this.scanned.commentBounds;
    const comments: Span[] = [];
    for (let at = countUpTo(bounds, span.start) & ~1; (bounds[at] ?? Infinity) < span.end; at += 2)
      comments.push({ start: bounds[at] ?? 0, end: bounds[at + 1] ?? 0 });
    return comments;
  }

  directivesIn(span: Span): Directive[] {
    return spansIn(this.directives, span);
  }

  /** The conditionals that start within the span, outer ones first. */
  conditionalsIn(span: Span): Conditional[] {
    const { conditionals, conditionalStarts } = this.scanned;
    return conditionals.slice(
      countUpTo(conditionalStarts, span.start - 1),
      countUpTo(conditionalStarts, span.end - 1),
    );
  }

  directiveAt(offset: number): Directive | undefined {
    return spanAt(this.directives, offset);
  }

  /** The `#define` that holds the offset. */
  macroAt(offset: number): Macro | undefined {
    const directive = this.directiveAt(offset);
    return directive && readMacro(this, directive);
  }

  itemAt(offset: number): Item | undefined {
    return spanAt(this.items, offset);
  }

  /**
   * The smallest node that holds the span, in an item or in the body of a `#define`. `#if` arms that are
   * whole statements or members all stand side by side in the tree; of other arms it holds one.
   */
  nodeCovering(span: Span): Node | undefined {
    const macro = this.macroAt(span.start);
    if (macro) return contains(macro.body, span) ? this.parseMacroBody(macro).covering(span) : undefined;
    const item = this.itemAt(span.start);
    return item && this.parseItem(item, this.clashingArms(item, span.start)).covering(span);
  }

  /** The `translation_unit` of one item, without its directives and without the hidden spans. */
  parseItem(item: Span, hidden: readonly Span[] = []): Node {
    return this.parseOnce(`item ${[item, ...hidden].map(keyOf).join()}`, item.start, '', () => {
      const blanked = [...this.directivesIn(item), ...hidden, ...bulkOfTables(this.code, item)];
      if (blanked.length === 0) return this.codeOf(item);
      const bytes = Buffer.from(this.codeOf(item), 'latin1');
      for (const { start, end } of blanked) {
        blank(bytes, Math.max(start, item.start) - item.start, Math.min(end, item.end) - item.start);
      }
      return bytes.toString('latin1');
    });
  }

  /** What an item declares, at no cost for the body of a function or a long table. */
  parseHead(item: Item): Node {
    if (item.kind === 'declaration') return this.parseItem(item, this.clashingArms(item, item.start));
    const head = { start: item.start, end: item.bodyStart };
    if (this.directivesIn(head).length > 0) return this.parseItem(item, this.clashingArms(item, item.start));
    const closing = item.kind === 'function' ? '{}' : '{};';
    return this.parseOnce(`head ${keyOf(head)}`, item.start, '', () => this.codeOf(head) + closing);
  }

  /** One expression by itself, which is much cheaper than its function. It has no statement above it. */
  parseExpression(span: Span): Node | undefined {
    const source = (): string => `${withoutPasting(this.codeOf(span))};`;
    return this.wholeNode(this.parseOnce(`expression ${keyOf(span)}`, span.start, 'int v = ', source), span);
  }

  /** A type name such as `struct item *`, as a `type_descriptor`. */
  parseTypeName(span: Span): Node | undefined {
    const root = this.parseOnce(
      `type ${keyOf(span)}`,
      span.start,
      'int v = (',
      () => `${this.codeOf(span)})0;`,
    );
    return root.hasError ? undefined : root.descendants().find((node) => node.type === 'type_descriptor');
  }

  private parseMacroBody({ body }: Macro): Node {
    const source = (): string => `${withoutPasting(this.codeOf(body))};}`;
    return this.parseOnce(`macro ${keyOf(body)}`, body.start, 'int f() {', source);
  }

  private wholeNode(root: Node, span: Span): Node | undefined {
    const node = root.covering(span);
    return node.start === span.start && node.end === span.end && !root.hasError ? node : undefined;
  }

  private parseOnce(key: string, start: number, prefix: string, source: () => string): Node {
    let root = this.#trees.get(key);
    if (!root) {
      root = parse(this, toPlainC(prefix + source()), start - prefix.length);
      this.#trees.set(key, root);
    }
    return root;
  }

  /** The arms that must go for the item to parse, keeping those that hold the offset. */
  private clashingArms(item: Item, offset: number): Span[] {
    const clashing = remembered(this.#clashing, item, () =>
      this.conditionalsIn(item).filter(
        ({ arms }) => arms.length > 1 && !arms.every((arm) => isSelfContained(this.codeOf(arm))),
      ),
    );
    return clashing.flatMap(({ arms }) => {
      const kept = arms.find((arm) => arm.start <= offset && offset < arm.end) ?? arms[0];
      return arms.filter((arm) => arm !== kept);
    });
  }

  private get scanned(): Scanned {
    if (this.#scanned) return this.#scanned;
    this.#words = undefined;
    const masked = mask(this.text);
    const { code, directives, conditionals } = readDirectives(masked);
    const { commentBounds, landmarks, words } = masked;
    const conditionalStarts = conditionals.map(({ start }) => start);
    return (this.#scanned = {
      code,
      directives,
      conditionals,
      conditionalStarts,
      commentBounds,
      landmarks,
      words,
    });
  }
}

function keyOf({ start, end }: Span): string {
  return `${start}-${end}`;
}

/** `a ## b` and `#a` become single names. */
function withoutPasting(code: string): string {
  if (!code.includes('#')) return code;
  return code.replace(/(?<=\w) *## *(?=\w)/g, (paste) => '_'.repeat(paste.length)).replace(/#/g, ' ');
}

function isSelfContained(arm: string): boolean {
  const code = arm.replace(/^[ \t]*#.*/gm, '').trim();
  const count = (char: string): number => code.split(char).length;
  return (
    /(?:^|[;}:,])$/.test(code) &&
    count('{') === count('}') &&
    count('(') === count(')') &&
    !/^else\b/.test(code)
  );
}
