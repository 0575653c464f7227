import { isWordCode } from './lexical.js';
import { blank } from './mask.js';
import { NO_TOKEN, tokenize, type Token } from './tokens.js';
import {
  ANNOTATIONS_WITH_ARGUMENTS,
  ASM,
  isBareAnnotation,
  isName,
  isVendorAnnotation,
  KEYWORDS,
  looksLikeConstant,
  looksLikeLoopMacro,
  looksLikeTypeName,
  STRUCT_GROUPS,
  TYPE_KEYWORDS,
  TYPEOF,
} from './vocabulary.js';

const BEFORE_STATEMENT = new Set([';', '{', '}', ':', ')', 'else', 'do']);

/**
 * Respells kernel C as the plain C that tree-sitter-c knows, keeping every offset. Nodes read their text
 * from the original, so a stand-in such as `while` for `list_for_each_entry` only decides the tree's shape.
 */
export function toPlainC(code: string): string {
  return new Respeller(code).respell();
}

class Respeller {
  private readonly bytes: Buffer;
  private readonly tokens: Token[];
  /** For each open brace, whether it holds the members of a struct or union. */
  private readonly braces: boolean[] = [];
  private isInValue = false;

  constructor(private readonly code: string) {
    this.bytes = Buffer.from(code, 'latin1');
    const tokens = tokenize(code);
    this.tokens = this.blankAnnotations(tokens) ? tokenize(this.bytes.toString('latin1')) : tokens;
  }

  respell(): string {
    for (let index = 0; index < this.tokens.length; index++) index = this.visit(index);
    return this.bytes.toString('latin1');
  }

  private blankAnnotations(tokens: readonly Token[]): boolean {
    let changed = false;
    tokens.forEach((token, index) => {
      if (!isWordCode(token.text.charCodeAt(0))) return;
      const next = tokens[index + 1] ?? NO_TOKEN;
      let last: Token | undefined;
      if (next.text === '(' && ANNOTATIONS_WITH_ARGUMENTS.has(token.text)) last = tokens[next.partner];
      else if (isBareAnnotation(token.text) && !isUsedAsName(tokens, index)) last = token;
      else if (isDecorationMacro(tokens, index) || isAlignmentMacro(tokens, index)) last = token;
      if (last) blank(this.bytes, token.start, last.end);
      changed ||= last !== undefined;
    });
    return changed;
  }

  /** Returns the index of the last token that it dealt with. */
  private visit(index: number): number {
    const token = this.at(index);
    switch (token.text) {
      case '{':
        this.braces.push(this.opensRecord(index));
        return index;
      case '}':
        this.braces.pop();
        // C wants a statement after a label.
        if (this.at(index - 1).text === ':') this.insertSemicolon(index - 1);
        return index;
      case '=':
        this.isInValue ||= this.braces.length === 0;
        return index;
      case '...':
        if (this.at(index + 1).text !== ')') this.write(token, ' + ');
        return index;
      case '(':
        this.markNameInParentheses(index);
        return index;
      default:
        if (ASM.has(token.text)) return this.hideAsm(index);
        return this.at(index + 1).text === '(' && isName(token.text) ? this.visitCall(index) : index;
    }
  }

  private visitCall(index: number): number {
    const name = this.at(index);
    const close = this.at(index + 1).partner;
    if (close < 0) return index;
    if (TYPEOF.has(name.text)) return this.fuse(index, close);
    const startsStatement = BEFORE_STATEMENT.has(this.at(index - 1).text);

    if (this.braces.at(-1) === true) {
      const isMacroMember = startsStatement && this.at(index + 2).text !== '*';
      if (isMacroMember) return this.respellMacroMember(index, close);
      if (this.at(index + 2).text === '*') return index;
    } else if (this.braces.length === 0 && !this.isInValue) {
      return index === 0 && this.at(close + 1).text === '{' ? this.respellMacroHead(close) : index;
    } else if (startsStatement) {
      this.respellMacroStatement(index, close);
    } else if (this.at(index - 1).text === 'static' && looksLikeConstant(name.text)) {
      this.write(this.at(index - 1), '');
    }
    // The grammar's own `offsetof` takes neither `a.b` nor `a[n]`.
    if (name.text === 'offsetof') this.write(name, '________');
    for (const [first, last] of this.argumentsOf(index + 1)) {
      if (this.isTypeOrOperator(first, last)) this.fuse(first, last);
    }
    return index;
  }

  private respellMacroStatement(index: number, close: number): void {
    const name = this.at(index);
    const next = this.at(close + 1);
    // After a cast, `)` is followed by an operand and no statement starts.
    const previous = this.at(index - 1);
    if (previous.text === ')' && !/^[A-Za-z_]/.test(this.at(previous.partner - 1).text)) return;
    const takesBody =
      next.text === '{' || (/^[A-Za-z_*(+-]/.test(next.text) && looksLikeLoopMacro(name.text));
    if (takesBody && name.text.length >= 'while'.length) {
      this.write(name, 'while');
      if (close === index + 2) this.write({ ...name, end: this.at(close).end }, 'for(;1;)');
    } else if (
      /^[A-Za-z_}]/.test(next.text) &&
      this.code.slice(this.at(close).end, next.start).includes('\n')
    ) {
      if (previous.text !== ':' || next.text !== '}') this.insertSemicolon(close);
    }
  }

  /** `SYSCALL_DEFINE2(name, int, a, int, b) {` keeps its parameters; other macros lose theirs. */
  private respellMacroHead(close: number): number {
    const name = this.at(0);
    if (name.text.length < 'int f'.length) return 0;
    const list = this.argumentsOf(1);
    this.write(name, 'int f');
    if (/SYSCALL_DEFINE\d$/.test(name.text) && list.length > 1) {
      blank(this.bytes, this.at(1).end, this.at(list[1]?.[0] ?? close).start);
      list.forEach(([, last], position) => position % 2 === 1 && this.write(this.at(last + 1), ''));
    } else blank(this.bytes, this.at(1).end, this.at(close).start);
    return close;
  }

  /** `struct_group()` becomes a struct without a name, any other macro one member of unknown type. */
  private respellMacroMember(index: number, close: number): number {
    const name = this.at(index);
    const firstMember = this.argumentsOf(index + 1)[STRUCT_GROUPS.get(name.text) ?? Infinity]?.[0];
    if (firstMember !== undefined) {
      this.write({ ...name, end: this.at(firstMember - 1).end }, 'struct {');
      this.write(this.at(close), '}');
      return firstMember - 1;
    }
    this.fuse(index, close);
    if (!/^[A-Za-z_*]/.test(this.at(close + 1).text)) this.bytes[name.start + 1] = 32;
    return close;
  }

  /**
   * Settles whether a name in parentheses is a value, as in `(count) * size`, or a type, as in `(u16)(a + b)`.
   * `Node` turns the digits and the `int` back into the name.
   */
  private markNameInParentheses(open: number): void {
    const inner = this.at(open + 1);
    if (this.at(open).partner !== open + 2 || !isName(inner.text)) return;
    const previous = this.at(open - 1);
    const isOperand = !isName(previous.text) && '*+-&'.includes(this.at(open + 3).text || ' ');
    if (previous.text === 'sizeof' || (isOperand && !looksLikeTypeName(inner.text))) {
      this.bytes.fill('1', inner.start, inner.end);
    } else if (isOperand || (this.at(open + 3).text === '(' && /^(?:return|[^\w)\]])$/.test(previous.text))) {
      const isCondition = KEYWORDS.has(previous.text) && previous.text !== 'return';
      if (!isCondition && previous.text !== ')') this.write(inner, 'int');
    }
  }

  private hideAsm(index: number): number {
    let open = index + 1;
    while (open < index + 4 && /^\w/.test(this.at(open).text)) open++;
    const close = this.at(open).text === '(' ? this.at(open).partner : -1;
    if (close < 0) return index;
    if (BEFORE_STATEMENT.has(this.at(index - 1).text)) return this.fuse(index, close);
    blank(this.bytes, this.at(index).start, this.at(close).end);
    return close;
  }

  private opensRecord(brace: number): boolean {
    const keyword = isName(this.at(brace - 1).text) ? this.at(brace - 2) : this.at(brace - 1);
    return keyword.text === 'struct' || keyword.text === 'union';
  }

  private isTypeOrOperator(first: number, last: number): boolean {
    if (first > last) return false;
    const { text } = this.at(first);
    if (TYPE_KEYWORDS.has(text) || this.at(last).text === '*') return true;
    return last - first < 2 && /^[-+<>=!&|^]+$/.test(text + this.at(last).text);
  }

  /** The first and last token of each argument. */
  private argumentsOf(open: number): [number, number][] {
    const list: [number, number][] = [];
    const close = this.at(open).partner;
    let first = open + 1;
    for (let index = first; index <= close; index++) {
      if (index === close || this.at(index).text === ',') {
        list.push([first, index - 1]);
        first = index + 1;
      } else index = Math.max(index, this.at(index).partner);
    }
    return list;
  }

  /** Makes one identifier of several tokens. */
  private fuse(first: number, last: number): number {
    this.bytes.fill('_', this.at(first).start, this.at(last).end);
    return last;
  }

  private insertSemicolon(after: number): void {
    const { end } = this.at(after);
    if (this.at(after + 1).start > end) this.bytes.write(';', end, 'latin1');
  }

  private write({ start, end }: Token, text: string): void {
    if (text.length <= end - start) this.bytes.write(text.padEnd(end - start), start, 'latin1');
  }

  private at(index: number): Token {
    return this.tokens[index] ?? NO_TOKEN;
  }
}

/** Padding members are sometimes called `__unused`, which is also an annotation. */
function isUsedAsName(tokens: readonly Token[], index: number): boolean {
  const previous = tokens[index - 1]?.text ?? '';
  const next = tokens[index + 1]?.text ?? '';
  if (previous === '.' || previous === '>') return true;
  return next === '[' || (/^[;:,=]$/.test(next) && looksLikeTypeName(previous));
}

/** As in `u8 data[] DMA_ALIGNED;`. Any other macro there may stand for `__nonstring`, and leaves the type unknown. */
function isAlignmentMacro(tokens: readonly Token[], index: number): boolean {
  if (tokens[index - 1]?.text !== ']' || tokens[index + 1]?.text !== ';') return false;
  return /ALIGN/i.test(tokens[index]?.text ?? '');
}

/** `STATIC` or `IN` before a type, or the first of two macros before a string. */
function isDecorationMacro(tokens: readonly Token[], index: number): boolean {
  const name = tokens[index]?.text ?? '';
  const next = tokens[index + 1]?.text ?? '';
  if (next.length < 2 || !looksLikeConstant(name)) return false;
  if (looksLikeTypeName(next)) return next !== 'const' && next !== 'volatile';
  return isVendorAnnotation(name) || (/^\w/.test(next) && tokens[index + 2]?.text === '"');
}
