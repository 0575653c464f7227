import { createRequire } from 'node:module';
import type Parser from 'tree-sitter';
import { timeForNativeCode } from './coming-stop.js';
import { contains, indexFrom, isWordCode, spansIn } from './lexical.js';
import { LimitExceeded, MAX_PARSE_SECONDS } from './limits.js';
import type { Span } from './text.js';

interface MaskedText {
  readonly code: string;
}

interface Tree<File extends MaskedText> {
  readonly file: File;
  readonly cursor: Parser.TreeCursor;
  /** Added to an offset of the parsed text, it gives the offset in the file. */
  readonly shift: number;
  readonly hasError: boolean;
  /** Where the last search ended. The next is as a rule close by, and the root may be far above. */
  lastFound?: SyntaxNode<File>;
}

interface NodeKind {
  readonly type: string;
  readonly isNamed: boolean;
}

let sharedParser: Parser | undefined;

// A number crosses from native code far more cheaply than a string.
const kindsById: (NodeKind | undefined)[] = [];
const fieldsById: (string | undefined)[] = [];

/** Parses plain C, of which the character at index `i` stands for the file's at `i + shift`. */
export function parse<File extends MaskedText>(file: File, plainC: string, shift: number): SyntaxNode<File> {
  const limitMs = Math.min(MAX_PARSE_SECONDS * 1000, timeForNativeCode());
  const parser = (sharedParser ??= createParser());
  parser.setTimeoutMicros(Math.ceil(limitMs + 1) * 1000);
  const native = parser.parse(plainC, undefined, { bufferSize: plainC.length + 1 }) as
    Parser.Tree | undefined;
  if (!native) {
    parser.reset();
    timeForNativeCode();
    throw new LimitExceeded(`one definition took more than ${MAX_PARSE_SECONDS} s to parse`);
  }
  const root = native.rootNode;
  const cursor = root.walk();
  return new SyntaxNode({ file, cursor, shift, hasError: root.hasError }, undefined, kindAt(cursor));
}

/** Loaded on first use: most pull requests need no parser. */
function createParser(): Parser {
  const require = createRequire(import.meta.url);
  const parser = new (require('tree-sitter') as typeof Parser)();
  // Given the grammar's node types, the binding would generate a class for each. Only its cursor is used.
  parser.setLanguage({ ...(require('tree-sitter-c') as Parser.Language), nodeTypeInfo: [] });
  return parser;
}

function isBranching(type: string): boolean {
  return type === 'if_statement' || type === 'else_clause';
}

function kindAt(cursor: Parser.TreeCursor): NodeKind {
  return (kindsById[cursor.nodeTypeId] ??= { type: cursor.nodeType, isNamed: cursor.nodeIsNamed });
}

/** A named node of tree-sitter-c's grammar, at the file's offsets. Children are fetched when first asked for. */
export class SyntaxNode<File extends MaskedText> implements Span {
  readonly type: string;
  readonly start: number;
  readonly end: number;
  /** The field of the parent that this node fills; '' for none. */
  readonly field: string;
  /** The nearest ancestor that is no `if` and no `else`, of which a chain can have thousands. */
  readonly outer: SyntaxNode<File> | undefined;
  readonly #tree: Tree<File>;
  readonly #index: number;
  #children: SyntaxNode<File>[] | undefined;
  #operator = '';
  #lacksToken = false;

  /** Reads the node on which the tree's cursor stands. */
  constructor(
    tree: Tree<File>,
    readonly parent: SyntaxNode<File> | undefined,
    kind: NodeKind,
    /** Among its parent's children. */
    readonly position = 0,
  ) {
    const { cursor } = tree;
    this.outer = parent && isBranching(parent.type) ? parent.outer : parent;
    this.#tree = tree;
    this.#index = cursor.currentDescendantIndex;
    this.start = cursor.startIndex + tree.shift;
    this.end = cursor.endIndex + tree.shift;
    if (kind.type === 'primitive_type' || kind.type === 'type_descriptor') {
      while (isWordCode(tree.file.code.charCodeAt(this.end))) this.end++;
    }
    this.field = fieldsById[cursor.currentFieldId ?? 0] ??= cursor.currentFieldName ?? '';
    const isMarkedName =
      kind.type === 'number_literal' && /[A-Za-z_]/.test(tree.file.code.charAt(this.start));
    this.type = isMarkedName ? 'identifier' : kind.type;
  }

  get file(): File {
    return this.#tree.file;
  }

  /** As in `SourceFile.code`: without comments or the insides of literals. */
  get text(): string {
    return this.file.code.slice(this.start, this.end);
  }

  get children(): readonly SyntaxNode<File>[] {
    return (this.#children ??= this.readChildren());
  }

  /** Of a binary, unary, pointer, update, assignment or field expression; else ''. */
  get operator(): string {
    this.#children ??= this.readChildren();
    return this.#operator;
  }

  /** Whether the parser stumbled anywhere within this node. */
  get hasError(): boolean {
    if (!this.#tree.hasError) return false;
    const nodes = this.descendants();
    return nodes.some((node) => node.type === 'ERROR' || node.#lacksToken || node.start === node.end);
  }

  child(field: string): SyntaxNode<File> | undefined {
    return this.children.find((child) => child.field === field);
  }

  childrenIn(field: string): SyntaxNode<File>[] {
    return this.children.filter((child) => child.field === field);
  }

  /** The nearest enclosing node of one of the types. */
  ancestor(...types: string[]): SyntaxNode<File> | undefined {
    const up = types.some(isBranching) ? 'parent' : 'outer';
    let node = this[up];
    while (node && !types.includes(node.type)) node = node[up];
    return node;
  }

  /** Its parent's children before it, the nearest first. */
  *earlierSiblings(): Generator<SyntaxNode<File>> {
    const siblings = this.parent?.children ?? [];
    for (let at = this.position - 1, sibling; (sibling = siblings[at]); at--) yield sibling;
  }

  /** This node and all below it, in source order. With a span, those below it that reach into that. */
  descendants(within?: Span): SyntaxNode<File>[] {
    const found: SyntaxNode<File>[] = [];
    const pending: SyntaxNode<File>[] = [this];
    for (let node = pending.pop(); node; node = pending.pop()) {
      found.push(node);
      const children = within ? spansIn(node.children, within) : node.children;
      for (let at = children.length - 1; at >= 0; at--) pending.push(children[at] as SyntaxNode<File>);
    }
    return found;
  }

  /** The smallest node that holds the whole span. */
  covering(span: Span): SyntaxNode<File> {
    const holder = ({ children }: SyntaxNode<File>): SyntaxNode<File> | undefined => {
      const child = children[indexFrom(children, span.end - 1)];
      return child && contains(child, span) ? child : undefined;
    };
    let smallest = holder(this);
    if (!smallest) return this;
    // An empty span can lie in two neighbours.
    let near = span.start < span.end ? this.#tree.lastFound : undefined;
    while (near && !contains(near, span)) near = near.parent;
    if (near && near.#index > smallest.#index) smallest = near;
    for (let next = holder(smallest); next; next = holder(next)) smallest = next;
    return (this.#tree.lastFound = smallest);
  }

  private readChildren(): SyntaxNode<File>[] {
    const { cursor, hasError } = this.#tree;
    const children: SyntaxNode<File>[] = [];
    if (this.type.endsWith('identifier')) return children;
    const hasOperator = this.type.endsWith('_expression');
    timeForNativeCode();
    cursor.gotoDescendant(this.#index);
    for (let more = cursor.gotoFirstChild(); more; more = cursor.gotoNextSibling()) {
      const kind = kindAt(cursor);
      if (kind.isNamed) children.push(new SyntaxNode(this.#tree, this, kind, children.length));
      else if (hasError && cursor.nodeIsMissing) this.#lacksToken = true;
      else if (hasOperator && children.length <= 1 && !'()[]'.includes(kind.type))
        this.#operator ||= kind.type;
    }
    return children;
  }
}
