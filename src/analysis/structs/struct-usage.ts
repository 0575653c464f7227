/** All that code does with a struct: from each place that names its type, through whatever is declared with it. */
import { afterBrackets, openerBefore, passingOf, skipQualifiers } from '../../c/enclosing-code.js';
import {
  bracketedList,
  contains,
  isMemberName,
  skipSpace,
  skipSpaceBack,
  tokenAfter,
  tokenBefore,
} from '../../c/lexical.js';
import { oncePerPair } from '../../c/once.js';
import type { SourceFile } from '../../c/source-file.js';
import type { Span } from '../../c/text.js';
import { isName, isQualifier } from '../../c/vocabulary.js';
import type { FileContext } from '../context.js';
import { asWritten, Expansions } from './expansions.js';
import { holdersOf, placementOf } from './placement.js';
import { membersAround, type Member } from './records.js';
import type { Place, StructUse } from './struct-use.js';
import { allUsersOf, type UserFiles } from './user-files.js';
import { followName, followValue } from './value-uses.js';

/** A variable, member or function through which the struct is reached. */
export interface TypedName extends Place {
  readonly name: string;
  /** How many `*` or `[]` lead to the struct. */
  readonly depth: number;
  readonly kind: 'variable' | 'member' | 'function';
  /** The function or macro that it belongs to; undefined if it is known everywhere. */
  readonly scope: Span | undefined;
}

export interface Initialiser {
  readonly use: StructUse;
  readonly isStatic: boolean;
  /** It is of a struct that holds this one. */
  readonly isOuter: boolean;
  readonly value: Span;
}

export interface TypeMention extends Place {
  /** A typedef may hide pointers. */
  readonly depth: number;
  /** The type is that of a struct which holds this one: as its last member, or before others. */
  readonly outer?: 'last' | 'middle' | undefined;
}

const YIELDS_POINTER = /^(?:container_of\w*|\w*(?:list|rb)_\w*entry\w*|kv?[mz]alloc_(?:objs?|flex))$/;

const NAMES_FOLLOW_TYPES = /^(?:(?:COMPAT_)?SYSCALL_DEFINE|BPF_CALL_)\d$/;

const expansionsOf = oncePerPair((users: UserFiles, context: FileContext) => new Expansions(context, users));

/** Found by spelling. A name that two types share counts for both, which can only withhold a fix. */
export class StructUsage {
  readonly expansions: Expansions;
  /** Tags and typedef names. */
  readonly typeNames = new Set<string>();
  readonly names: TypedName[] = [];
  /** The names of the members that hold the struct by value, at any depth. */
  readonly holders = new Set<string>();
  /** What holds the struct, depends on its size, or is not understood. Harmless uses are not kept. */
  readonly uses: StructUse[] = [];
  readonly initialisers: Initialiser[] = [];
  /** Other definitions of its tag, as in another `#if` arm. */
  readonly rivals: Place[] = [];
  readonly #seen = new Set<string>();
  #mentions = 0;

  constructor(
    context: FileContext,
    readonly member: Member,
    readonly users: UserFiles = allUsersOf(context),
  ) {
    this.expansions = expansionsOf(users, context);
    this.readRecordsOf(member, undefined);
    // The list grows on the way, by what `typeof` declares.
    for (const name of this.names) followName(this, name);
    const { files } = this.users;
    this.uses.sort((a, b) => files.indexOf(a.file) - files.indexOf(b.file) || a.start - b.start);
  }

  /** Whether no code declares anything with the struct, takes its size or reaches a member. */
  get isUnused(): boolean {
    return (
      this.users.gap === undefined &&
      this.#mentions === 0 &&
      this.uses.length === 0 &&
      this.names.length === 0
    );
  }

  usesOfKind(...kinds: StructUse['kind'][]): StructUse[] {
    return this.uses.filter(({ kind }) => kinds.includes(kind));
  }

  isNew(...key: (string | number | undefined)[]): boolean {
    return this.#seen.size < this.#seen.add(key.join()).size;
  }

  declares({ file, start }: Place): boolean {
    return this.#seen.has(['declared', file.path, start].join());
  }

  noteAccess(file: SourceFile, nameStart: number): void {
    this.isNew('access', file.path, nameStart);
  }

  /** Whether the name there was met as a member of the struct, or of one that ends in it. */
  isAccess({ file, start }: Place): boolean {
    return this.#seen.has(['access', file.path, start].join());
  }

  /** Reads the declarators that follow a type. */
  readType(mention: TypeMention): void {
    const { file } = mention;
    const { code } = file;
    if (!this.isNew('type', file.path, mention.end, mention.depth, mention.outer)) return;
    if (file !== this.member.record.file || file.macroAt(mention.start)) this.#mentions++;
    const limit = file.directiveAt(mention.start)?.end ?? code.length;
    let { depth } = mention;
    let followsComma = false;
    for (let at = mention.end, isFirst = true; ; isFirst = false) {
      for (at = skipQualifiers(code, at); at < limit && /^(?:\(\s*)?\*/.test(code.slice(at, at + 4));) {
        if (code[at] === '*') depth++;
        at = skipQualifiers(code, at + 1);
      }
      const name = at < limit ? tokenAfter(code, at) : '';
      if (!isName(name)) return isFirst ? this.readTypeName(mention, Math.min(at, limit), depth) : undefined;
      // In a parameter list a comma is followed by another type.
      const next = tokenAfter(code, skipQualifiers(code, at + name.length));
      if (followsComma && !/^[;,=[]$/.test(next)) return;
      at = next === '*' ? at + name.length : this.readDeclarator(mention, name, depth, at);
      // Of two names in a row one is an unknown attribute, and there is no telling which.
      if (next === '*' || isName(next)) continue;
      if (code[at++] !== ',') return;
      depth = mention.depth;
      followsComma = true;
    }
  }

  private readRecordsOf(member: Member, outer: TypeMention['outer']): void {
    for (const { record } of [member, ...holdersOf(member)]) {
      const { file, start, end, tag } = record;
      this.readType({ file, start, end, depth: 0, outer });
      if (tag !== undefined) this.followTag(tag, record, outer);
    }
  }

  private followTag(tag: string, definition: Place, outer: TypeMention['outer']): void {
    for (const place of this.spellingsOfType(tag, outer)) {
      const { file, start, end } = place;
      const keyword = tokenBefore(file.code, start);
      if (keyword !== 'struct' && keyword !== 'union') {
        if (outer !== 'middle') this.readBareTag(place);
      } else if (tokenAfter(file.code, end) === '{') {
        if (!outer && (file !== definition.file || !contains(definition, place))) this.rivals.push(place);
      } else {
        const whole = { file, start: skipSpaceBack(file.code, start) - keyword.length, end };
        if (end - start === tag.length && !file.codeOf(place).includes('#'))
          this.readType({ ...whole, depth: 0, outer });
        else if (outer !== 'middle') this.uses.push({ ...whole, kind: 'opaque' });
      }
    }
  }

  private spellingsOfType(name: string, outer: TypeMention['outer']): Place[] {
    if (!this.isNew('name', name, outer)) return [];
    if (outer !== 'middle') this.typeNames.add(name);
    const places = this.expansions.spellingsOf(name);
    // C++ names a struct without its keyword, and does much else that is not followed here.
    const foreign = places.find(({ file }) => !/\.[ch]$/.test(file.path) && file.code.includes(name));
    if (foreign && outer !== 'middle') this.uses.push({ ...foreign, kind: 'opaque' });
    return places;
  }

  /** A macro may supply the keyword, as `KMEM_CACHE(tag, 0)` does. Mostly it is a variable that is spelt alike. */
  private readBareTag(place: Place): void {
    if (isMemberName(place.file.code, place.start) || place.file.codeOf(place).includes('#')) return;
    for (const at of this.expansions.destinationsOf(place)) {
      const { argument } = at;
      const isType =
        /^(?:struct|union)$/.test(tokenBefore(at.file.code, at.start)) ||
        argument?.kind === 'opaque' ||
        argument?.callee.startsWith('KMEM_CACHE');
      if (isType) this.uses.push({ ...asWritten(at, argument), kind: 'opaque' });
    }
  }

  private followAlias(name: string, mention: TypeMention, depth: number): void {
    for (const place of this.spellingsOfType(name, mention.outer)) {
      const { file, start } = place;
      const isOther =
        /^(?:struct|union|define|undef|ifn?def)$/.test(tokenBefore(file.code, start)) ||
        isMemberName(file.code, start);
      if (!isOther && file.codeOf(place) === name) this.readType({ ...place, depth, outer: mention.outer });
    }
  }

  /** Returns where the declarator and its initialiser end. */
  private readDeclarator(mention: TypeMention, name: string, depth: number, at: number): number {
    const { file, outer } = mention;
    const { code } = file;
    let end = at + name.length;
    const before = tokenBefore(code, withQualifiers(code, mention.start));
    let dimensions = 0;
    for (; tokenAfter(code, end) === '['; dimensions++) end = afterBrackets(code, skipSpace(code, end));
    const next = skipQualifiers(code, end);
    const start = code[mention.end - 1] === '}' ? at : mention.start;
    const place = placeOf(file, mention.start);
    const member =
      place === 'parameters' ? undefined : membersAround(file, at).find((one) => one.start === at);
    const isLast = member !== undefined && dimensions === 0 && placementOf(member).kind === 'end';
    const kind = dimensions > 0 ? 'array' : isLast ? 'embedded-last' : member ? 'embedded' : 'object';
    const use: StructUse = { kind, file, start, end };

    this.isNew('declared', file.path, at);
    const isStorage = depth === 0 && (before !== 'typedef' || dimensions > 0);
    if (isStorage && outer !== 'middle') this.uses.push(use);
    if (before === 'typedef') {
      this.followAlias(name, mention, depth + dimensions);
      return next;
    }
    if (isStorage && member) {
      this.holders.add(name);
      this.readRecordsOf(member, isLast && outer !== 'middle' ? 'last' : 'middle');
    }
    const item = file.macroAt(at) ?? file.itemAt(at);
    const isCallback = /^\)\s*\(/.test(code.slice(next, next + 8)) && tokenBefore(code, at) === '*';
    const isLocal = !member && code[next] !== '(' && (place === 'local' || place === 'parameters');
    if (outer !== 'middle') {
      this.names.push({
        file,
        start: at,
        end,
        name,
        depth: depth + dimensions - Number(isCallback),
        kind: isCallback || code[next] === '(' ? 'function' : member ? 'member' : 'variable',
        scope: isLocal ? item : undefined,
      });
    }
    if (code[next] !== '=') return next;
    const value = { start: skipSpace(code, next + 1), end: valueEnd(code, next, item?.end ?? next) };
    const isStatic = before === 'static' || (place === 'top' && !file.directiveAt(at));
    if (depth === 0) this.initialisers.push({ use, isStatic, isOuter: outer !== undefined, value });
    return value.end;
  }

  /** A type without a declarator: in a cast, a compound literal, an argument or a macro of its own. */
  private readTypeName(mention: TypeMention, end: number, depth: number): void {
    const { file, outer } = mention;
    const { code } = file;
    const start = withQualifiers(code, mention.start);
    const isArray = code[end] === '[';
    const close = isArray ? skipSpace(code, afterBrackets(code, end)) : end;
    const add = (kind: StructUse['kind'], span: Span): void => {
      if (outer !== 'middle') this.uses.push({ kind, file, start: span.start, end: span.end });
    };
    const macro = file.macroAt(start);
    if (macro && !macro.parameters && contains({ start, end: close }, macro.body))
      return this.followAlias(macro.name, mention, depth);

    const enclosed = { file, start: skipSpaceBack(code, start) - 1, end: close + 1 };
    const passing = passingOf(code, { start, end: close });
    if (passing && NAMES_FOLLOW_TYPES.test(passing.callee) && depth > 0) {
      this.readType({ file, start, end: close + 1, depth, outer });
    } else if (passing) {
      for (const at of this.expansions.destinationsOf({ file, start, end: close })) {
        const { argument } = at;
        const callee = argument?.callee ?? '';
        const call = argument && { file: at.file, start: argument.start, end: argument.end, call: at.call };
        if (call && /^_*typeof_*$/.test(callee)) this.readType({ ...call, depth, outer });
        else if (!call && at.call && at.file.code[at.start] !== '(') this.readType({ ...at, depth, outer });
        else if (call && /^(?:sizeof|struct_size_t|\w+alloc_(?:objs?|flex))$/.test(callee)) {
          if (depth === 0) add('sized', passing);
        } else if (argument?.kind !== 'function' && !/^(?:sizeof_field|offsetofend)$/.test(callee))
          add('opaque', passing);
        if (call && outer !== 'middle' && YIELDS_POINTER.test(callee)) followValue(this, call, depth + 1);
      }
    } else if (code[enclosed.start] === '(' && code[close] === ')') {
      const open = skipSpace(code, enclosed.end);
      if (depth > 0) return outer === 'middle' ? undefined : followValue(this, enclosed, depth, 'cast');
      const use: StructUse = { ...enclosed, kind: isArray ? 'array' : 'object' };
      add(use.kind, use);
      const value = { start: open, end: code[open] === '{' ? afterBrackets(code, open) : open };
      this.initialisers.push({ use, isStatic: false, isOuter: outer !== undefined, value });
    } else if (!/[;,)]/.test(code.charAt(close))) add('opaque', { start, end: close });
  }
}

function withQualifiers(code: string, offset: number): number {
  const before = tokenBefore(code, offset);
  return isQualifier(before) ? withQualifiers(code, skipSpaceBack(code, offset) - before.length) : offset;
}

function placeOf(file: SourceFile, offset: number): 'parameters' | 'local' | 'top' {
  const item = file.itemAt(offset);
  if (file.code[openerBefore(file.code, offset)] === '(') return 'parameters';
  return item?.kind === 'function' && offset > item.bodyStart && !file.directiveAt(offset) ? 'local' : 'top';
}

/** The `,` or `;` after a value. */
function valueEnd(code: string, from: number, limit: number): number {
  let at = from;
  while (at < limit && !',;)'.includes(code.charAt(at))) {
    at = '([{'.includes(code.charAt(at)) ? (bracketedList(code, at, limit)?.end ?? limit) : at + 1;
  }
  return at;
}
