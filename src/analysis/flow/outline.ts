/**
 * The outline of a block: which statements there are and how they nest, with expressions left unread. Unlike
 * a syntax tree it is cheap enough for every `switch` in every configuration, and no macro can derail it.
 */
import { LimitExceeded, MAX_NESTING } from '../../c/limits.js';
import type { Truth } from '../../c/preprocessor.js';
import type { Span } from '../../c/text.js';
import { NO_TOKEN, tokenize, type Token } from '../../c/tokens.js';
import type { Variant } from '../../c/variants.js';
import { looksLikeLoopMacro } from '../../c/vocabulary.js';

export type Statement = Span & Shape;
export type Simple = Extract<Statement, { kind: 'simple' }>;

type Shape =
  | { readonly kind: 'block'; readonly body: readonly Statement[] }
  /** A whole `else if` chain. A last `else` is a branch whose condition is true. */
  | { readonly kind: 'if'; readonly branches: readonly Branch[] }
  | { readonly kind: 'loop'; readonly body: Statement; readonly runsOnce: boolean; readonly repeats: Truth }
  | { readonly kind: 'switch'; readonly body: Statement }
  | { readonly kind: 'case'; readonly isDefault: boolean }
  /** A target for `goto`, or a macro before a colon. */
  | { readonly kind: 'label'; readonly name: string; readonly hasArguments: boolean }
  | { readonly kind: 'break' | 'continue' | 'goto' | 'return' | 'empty' }
  /** `name` is set where the statement is no more than `name` or `name(…)`. */
  | { readonly kind: 'simple'; readonly code: string; readonly name: string | undefined };

interface Branch {
  readonly condition: Truth;
  readonly body: Statement;
}

const STARTS_STATEMENT = new Set(
  'case default break continue goto return if else for while do switch'.split(' '),
);

export function outline(variant: Variant): Statement[] {
  return new Outliner(variant).statements();
}

export function isLabel({ kind }: Statement): boolean {
  return kind === 'case' || kind === 'label';
}

class Outliner {
  private readonly tokens: Token[];
  private index = 0;
  private depth = 0;

  constructor(private readonly variant: Variant) {
    this.tokens = tokenize(variant.code);
  }

  /** Up to the closing brace, which is passed too. */
  statements(): Statement[] {
    const list: Statement[] = [];
    while (!this.isAtBlockEnd()) list.push(this.statement());
    this.accept('}');
    return list;
  }

  private statement(): Statement {
    if (++this.depth > 2 * MAX_NESTING) {
      throw new LimitExceeded(`statements are nested more than ${MAX_NESTING} deep`);
    }
    const start = this.variant.start + this.peek().start;
    const statement = this.shape() as Shape & { start: number; end: number };
    this.depth--;
    statement.start = start;
    statement.end = this.variant.start + this.peek(-1).end;
    return statement;
  }

  /** What an `if` or a loop governs: one statement, with any labels before it. */
  private body(): Statement {
    const list: Statement[] = [];
    while (!this.isAtBlockEnd() && (list.length === 0 || isLabel(list.at(-1) as Statement))) {
      list.push(this.statement());
    }
    if (list.length === 1 && list[0]) return list[0];
    const end = this.variant.start + this.peek(-1).end;
    return { kind: 'block', body: list, start: list[0]?.start ?? end, end };
  }

  private shape(): Shape {
    const { text } = this.peek();
    this.index++;
    switch (text) {
      case ';':
        return { kind: 'empty' };
      case '{':
        return { kind: 'block', body: this.statements() };
      case 'if':
        return this.ifChain();
      // Its `if` is hidden in a macro.
      case 'else':
        return { kind: 'if', branches: [{ condition: undefined, body: this.body() }] };
      case 'switch':
        this.condition();
        return { kind: 'switch', body: this.body() };
      case 'while':
      case 'for':
        return { kind: 'loop', runsOnce: false, repeats: this.condition(), body: this.body() };
      case 'do':
        return this.doLoop();
      case 'case':
      case 'default':
        this.passCaseValue();
        return { kind: 'case', isDefault: text === 'default' };
      case 'break':
      case 'continue':
      case 'goto':
      case 'return':
        this.passExpression();
        return { kind: text };
      default:
        this.index--;
        return this.other();
    }
  }

  private ifChain(): Shape {
    const branches: Branch[] = [];
    do {
      branches.push({ condition: this.condition(), body: this.body() });
      if (!this.accept('else')) return { kind: 'if', branches };
    } while (this.accept('if'));
    return { kind: 'if', branches: [...branches, { condition: true, body: this.body() }] };
  }

  private doLoop(): Shape {
    const body = this.body();
    const repeats = this.accept('while') ? this.condition() : undefined;
    this.accept(';');
    return { kind: 'loop', runsOnce: true, repeats, body };
  }

  private other(): Shape {
    const first = this.peek();
    if (first.text === '(' && this.peek(1).text === '{' && this.peek(1).partner + 1 === first.partner) {
      this.index += 2;
      const body = this.statements();
      this.passExpression();
      return { kind: 'block', body };
    }
    if (first.text === '(' && this.peek(1).text === 'void' && this.peek(2).text === ')') this.index += 3;

    const name = this.peek().text;
    if (!isWord(name) || STARTS_STATEMENT.has(name)) return this.expression(first);
    this.index++;
    const hasArguments = this.peek().text === '(';
    if (hasArguments) this.passToken();
    if (this.accept(':')) return { kind: 'label', name, hasArguments };

    const next = this.peek().text;
    if (hasArguments && (next === '{' || (next !== ';' && looksLikeLoopMacro(name)))) {
      const isScope = name === 'scoped_guard';
      return { kind: 'loop', runsOnce: isScope, repeats: isScope ? false : undefined, body: this.body() };
    }
    const startsLine = this.variant.code.slice(this.peek(-1).end, this.peek().start).includes('\n');
    const lacksSemicolon =
      this.isAtBlockEnd() || STARTS_STATEMENT.has(next) || (isWord(next) && (hasArguments || startsLine));
    return this.accept(';') || lacksSemicolon ? this.simple(first, name) : this.expression(first);
  }

  private expression(first: Token): Shape {
    if (this.peek() === first) this.passToken();
    this.passExpression();
    return this.simple(first, undefined);
  }

  private simple(first: Token, name: string | undefined): Shape {
    return { kind: 'simple', name, code: this.variant.code.slice(first.start, this.peek(-1).end) };
  }

  private condition(): Truth {
    const open = this.peek();
    if (open.text !== '(') return undefined;
    this.passToken();
    const inner = this.variant.code.slice(open.end, this.peek(-1).start);
    const test = (inner.split(';')[1] ?? inner).trim();
    if (test === '' || test === '1' || /^true$/i.test(test)) return true;
    return test === '0' || /^false$/i.test(test) ? false : undefined;
  }

  private passCaseValue(): void {
    for (let colons = 1; colons > 0 && !this.isAtBlockEnd() && this.peek().text !== ';'; this.passToken()) {
      if (this.peek().text === '?') colons++;
      else if (this.peek().text === ':') colons--;
    }
  }

  private passExpression(): void {
    while (!this.accept(';') && !this.isAtBlockEnd() && !STARTS_STATEMENT.has(this.peek().text)) {
      this.passToken();
    }
  }

  /** An opening bracket is passed with all that it holds. */
  private passToken(): void {
    this.index = Math.max(this.index, this.peek().partner) + 1;
  }

  private accept(text: string): boolean {
    const isThere = this.peek().text === text;
    if (isThere) this.index++;
    return isThere;
  }

  private isAtBlockEnd(): boolean {
    return this.index >= this.tokens.length || this.peek().text === '}';
  }

  private peek(ahead = 0): Token {
    return this.tokens[this.index + ahead] ?? NO_TOKEN;
  }
}

function isWord(text: string): boolean {
  return /^[A-Za-z_]/.test(text);
}
