/** Struct and union definitions, read by brackets alone, so that no macro among the members hides an array. */
import { bracketedList } from '../../c/lexical.js';
import { assertShallow } from '../../c/limits.js';
import { blank } from '../../c/mask.js';
import { once, remembered } from '../../c/once.js';
import type { SourceFile } from '../../c/source-file.js';
import type { Span } from '../../c/text.js';
import { NO_TOKEN, tokenize, type Token } from '../../c/tokens.js';
import { isName, isQualifier, STRUCT_GROUPS } from '../../c/vocabulary.js';
import { mayMention } from '../../c/word-index.js';

/** From the keyword to the closing brace. */
export interface RecordDefinition extends Span {
  readonly file: SourceFile;
  /** `group` is a `struct_group()`. */
  readonly keyword: 'struct' | 'union' | 'group';
  readonly tag: string | undefined;
  readonly members: Member[];
  /** The member of another record within whose declaration this one is defined. */
  holder: Member | undefined;
}

/** One declarator: from its name to its last bracket. */
export interface Member extends Span {
  /** '' for a nameless struct, union or bit-field, and for a macro. */
  readonly name: string;
  readonly record: RecordDefinition;
  readonly index: number;
  /** Without the `;`. Other declarators may share it. */
  readonly declaration: Span;
  readonly sharesDeclaration: boolean;
  /** What stands within each pair of square brackets. */
  readonly lengths: readonly Span[];
  readonly isPointer: boolean;
  readonly isPadding: boolean;
}

const ZERO_OR_ONE = /\[\s*(?:0x)?0*[01][ul]*\s*[\]/]/i;
const ATTRIBUTE = String.raw`__\w+\s*(?:\([^{};]{0,200}\)\s*)?`;
const HEAD = String.raw`\b(struct|union)\b\s*(?:${ATTRIBUTE}\b){0,3}?(?:[A-Z_]+\s+\b)?(?:${ATTRIBUTE}|\w+(?:\s*##\s*\w+)*\s*)?\{`;
const membersOf = once((file: SourceFile) =>
  (mayMention(file, 'struct') || mayMention(file, 'union')) && ZERO_OR_ONE.test(file.text)
    ? readMembers(file, (span) => ZERO_OR_ONE.test(file.codeOf(span)))
    : [],
);

/** The members of every struct and union that is defined at the offset, within one another or not. */
export function membersAround(file: SourceFile, offset: number): Member[] {
  const item = file.macroAt(offset) ?? file.itemAt(offset);
  const all = item
    ? remembered(membersByItem(file), `${item.start}`, () => readMembers(file, () => true, item))
    : [];
  return all.filter(({ record }) => record.start <= offset && offset < record.end);
}

const membersByItem = once<SourceFile, Map<string, Member[]>>(() => new Map());

/** The members whose first length is the literal 0, or the literal 1. */
export function arraysOfLength(file: SourceFile, length: 0 | 1): Member[] {
  return membersOf(file).filter((member) => literalLength(member) === length);
}

export function literalLength({ record: { file }, lengths: [first] }: Member): number | undefined {
  const digit = first && /^\s*(?:0x)?0*([01])[ul]*\s*$/i.exec(file.codeOf(first))?.[1];
  return digit === undefined ? undefined : Number(digit);
}

function readMembers(
  file: SourceFile,
  isWanted: (record: Span) => boolean,
  within: Span = { start: 0, end: file.code.length },
): Member[] {
  const members: Member[] = [];
  // A `#define` can stand within a struct and hold a struct of its own.
  const readUpTo = { code: 0, macro: 0 };
  const unclosed = new Map<Span | undefined, number>();
  for (const { index, 0: head } of file.codeOf(within).matchAll(new RegExp(HEAD, 'g'))) {
    const start = within.start + index;
    const directive = file.directiveAt(start);
    const place = directive ? 'macro' : 'code';
    if (start < readUpTo[place]) continue;
    const around = directive ?? file.itemAt(start);
    const end = bracketedList(file.code, start + head.length - 1, around?.end)?.end;
    if (end === undefined) {
      // Two `#if` arms may each open the struct.
      unclosed.set(around, (unclosed.get(around) ?? 0) + 1);
      assertShallow(unclosed.get(around) ?? 0);
      continue;
    }
    readUpTo[place] = end;
    if (!isWanted({ start, end })) continue;
    new RecordReader(file, tokensOf(file, { start, end }, directive !== undefined), members).record(0);
  }
  return members;
}

function tokensOf(file: SourceFile, span: Span, isInMacro: boolean): Token[] {
  const bytes = Buffer.from(file.codeOf(span), 'latin1');
  for (const { start, end } of isInMacro ? [] : file.directivesIn(span)) {
    blank(bytes, start - span.start, Math.min(end, span.end) - span.start);
  }
  return tokenize(bytes.toString('latin1')).map((token) => ({
    ...token,
    start: token.start + span.start,
    end: token.end + span.start,
  }));
}

/** Positions are token indexes, and `to` is excluded. */
class RecordReader {
  #depth = 0;

  constructor(
    private readonly file: SourceFile,
    private readonly tokens: readonly Token[],
    private readonly found: Member[],
  ) {}

  /** The struct or union that is defined from `keyword` on, if one is. */
  record(keyword: number, to = this.tokens.length): RecordDefinition | undefined {
    const head = this.level(keyword, to);
    const brace = head.find((at) => this.at(at).text === '{');
    if (brace === undefined) return undefined;
    const tag = this.at(brace - 1).text;
    const kind = this.at(keyword).text === 'union' ? 'union' : 'struct';
    return this.body(
      kind,
      isName(tag) && !isQualifier(tag) ? tag : undefined,
      keyword,
      brace,
      this.at(brace).partner,
    );
  }

  private group(name: number): RecordDefinition | undefined {
    const { text } = this.at(name);
    const close = this.at(name + 1).partner;
    const commas = this.level(name + 2, close).filter((at) => this.at(at).text === ',');
    const open = commas[(STRUCT_GROUPS.get(text) ?? 0) - 1];
    const tag = /^__|_tagged$/.test(text) ? this.at(name + 2).text : '';
    return open === undefined
      ? undefined
      : this.body('group', isName(tag) ? tag : undefined, name, open, close);
  }

  private body(
    keyword: RecordDefinition['keyword'],
    tag: string | undefined,
    first: number,
    open: number,
    close: number,
  ): RecordDefinition {
    const span = { start: this.at(first).start, end: this.at(close).end };
    const record: RecordDefinition = {
      ...span,
      file: this.file,
      keyword,
      tag,
      members: [],
      holder: undefined,
    };
    assertShallow(++this.#depth);
    for (const [from, to] of this.split(open + 1, close, ';')) {
      if (!/^_?static_assert$/i.test(this.at(from).text)) this.declaration(record, from, to);
    }
    this.#depth--;
    return record;
  }

  private declaration(record: RecordDefinition, from: number, to: number): void {
    const keyword = this.level(from, to).find((at) => /^(?:struct|union)$/.test(this.at(at).text));
    let inner = keyword === undefined ? undefined : this.record(keyword, to);
    if (STRUCT_GROUPS.has(this.at(from).text)) inner = this.group(from);

    const declaration = { start: this.at(from).start, end: this.at(to - 1).end };
    const parts = this.split(from, to, ',');
    for (const [first, end] of parts) {
      const level = this.level(first, end).filter((at) => this.at(at).start >= (inner?.end ?? 0));
      const member: Member = {
        ...declaration,
        ...this.declarator(level, inner !== undefined || first > from),
        record,
        index: record.members.length,
        declaration,
        sharesDeclaration: parts.length > 1,
      };
      record.members.push(member);
      this.found.push(member);
      if (inner) inner.holder ??= member;
    }
  }

  private declarator(
    level: readonly number[],
    followsType: boolean,
  ): Pick<Member, 'name' | 'lengths' | 'isPointer' | 'isPadding'> & Partial<Span> {
    const [head = -1] = level;
    if (/^_*DECLARE_FLEX_ARRAY$/.test(this.at(head).text) && this.at(head + 1).text === '(') {
      const { text: name, start, end } = this.at(this.at(head + 1).partner - 1);
      return { name, start, end, lengths: [{ start: end, end }], isPointer: false, isPadding: false };
    }
    // `(*handlers[0])(void)` is an array, and `(*row)[0]` is not.
    const nested = level.find((at) => this.at(at).text === '(' && this.at(at + 1).text === '*');
    if (nested !== undefined && !this.at(nested - 1).text.includes('typeof')) {
      return this.declarator(this.level(nested + 1, this.at(nested).partner), true);
    }
    const isPointer = level.some((at) => this.at(at).text === '*');
    const stop = level.find((at) => /^[[:]$/.test(this.at(at).text)) ?? Infinity;
    const isArray = this.at(stop).text === '[';
    const words = level.filter(
      (at) => at < stop && /^\w/.test(this.at(at).text) && this.at(at + 1).text !== '(',
    );
    const plain = words.filter((at) => !isQualifier(this.at(at).text));
    const name = this.at((isArray ? stop - 1 : plain.at(-1)) ?? -1);
    if (!isName(name.text) || !(followsType || isArray || plain.length > 1)) {
      return { name: '', lengths: [], isPointer, isPadding: this.at(stop).text === ':' };
    }
    const lengths: Span[] = [];
    let { end } = name;
    for (
      let open = stop;
      this.at(open).text === '[' && this.at(open).partner > open;
      open = this.at(open).partner + 1
    ) {
      const close = this.at(this.at(open).partner);
      lengths.push({ start: this.at(open).end, end: close.start });
      end = close.end;
    }
    return { name: name.text, start: name.start, end, lengths, isPointer, isPadding: false };
  }

  /** The tokens that stand in no brackets, opening brackets included. */
  private level(from: number, to: number): number[] {
    const indexes: number[] = [];
    for (let at = from; at < to; at = Math.max(at, this.at(at).partner) + 1) indexes.push(at);
    return indexes;
  }

  private split(from: number, to: number, separator: string): [from: number, to: number][] {
    const ends = [...this.level(from, to).filter((at) => this.at(at).text === separator), to];
    return ends
      .map((end, index): [number, number] => [(ends[index - 1] ?? from - 1) + 1, end])
      .filter(([first, end]) => first < end);
  }

  private at(index: number): Token {
    return this.tokens[index] ?? NO_TOKEN;
  }
}
