/** Every place that names a struct's type, and the names that are declared with it. */
import {
  afterBrackets,
  openerBefore,
  passingOf,
  skipQualifiers,
  type Passing,
} from '../../c/enclosing-code.js';
import { bracketedList, skipSpace, skipSpaceBack, tokenAfter, tokenBefore } from '../../c/lexical.js';
import type { SourceFile } from '../../c/source-file.js';
import type { Span } from '../../c/text.js';
import { isName, isQualifier } from '../../c/vocabulary.js';
import { placesOf } from '../../c/word-index.js';
import type { FileContext } from '../context.js';
import { sightOf, type Sight } from './files-that-use.js';
import { holdersOf } from './placement.js';
import type { Member } from './records.js';
import type { Use } from './struct-use.js';

/** A variable, member or function through which the struct is reached. */
export interface Handle {
  readonly name: string;
  /** How many `*` or `[]` lead to the struct. */
  readonly depth: number;
  readonly file: SourceFile;
  readonly declaredAt: number;
  /** The function or macro that it belongs to; undefined if it is known everywhere. */
  readonly scope: Span | undefined;
}

export interface Initialiser {
  readonly use: Use;
  readonly isStatic: boolean;
  readonly braces: Span;
  readonly elements: readonly Span[];
}

interface Mention extends Span {
  readonly file: SourceFile;
  /** A typedef may hide pointers. */
  readonly depth: number;
}

/** Found by spelling alone. A name that two types share counts for both, which can only withhold a fix. */
export class Mentions {
  readonly sight: Sight;
  /** Tags and typedef names. */
  readonly typeNames = new Set<string>();
  readonly handles: Handle[] = [];
  readonly storage: Use[] = [];
  readonly initialisers: Initialiser[] = [];
  /** The type as an argument of `sizeof` or of a macro. */
  readonly passings: (Passing & { readonly file: SourceFile })[] = [];
  /** Casts to a pointer to it, with their parentheses. */
  readonly casts: (Span & { readonly file: SourceFile })[] = [];
  readonly #aliases = new Set<string>();

  constructor(context: FileContext, member: Member) {
    const { file } = context;
    const records = [member, ...holdersOf(member)].map(({ record }) => record);
    const tags = records.flatMap(({ tag }) => tag ?? []);
    this.sight = sightOf(context, tags);
    for (const record of records) this.read({ file, start: record.start, end: record.end, depth: 0 });
    for (const tag of tags) this.follow(tag, 0, true);
  }

  private follow(name: string, depth: number, isTag: boolean): void {
    this.typeNames.add(name);
    for (const file of this.sight.files) {
      for (const at of placesOf(file, name)) {
        const before = tokenBefore(file.code, at);
        const end = at + name.length;
        if (isTag === (before === 'struct' || before === 'union') && tokenAfter(file.code, end) !== '{') {
          const start = isTag ? skipSpaceBack(file.code, at) - before.length : at;
          this.read({ file, start, end, depth });
        }
      }
    }
  }

  /** Reads the declarators that follow the type. */
  private read(mention: Mention): void {
    const { file } = mention;
    const { code } = file;
    let { depth } = mention;
    let followsComma = false;
    for (let at = mention.end, isFirst = true; ; isFirst = false) {
      for (at = skipQualifiers(code, at); code[at] === '*' || /^\(\s*\*/.test(code.slice(at, at + 4));) {
        if (code[at] === '*') depth++;
        at = skipQualifiers(code, at + 1);
      }
      const name = tokenAfter(code, at);
      if (!isName(name)) return isFirst ? this.readTypeName(mention, at, depth) : undefined;
      // In a parameter list a comma is followed by another type.
      const next = tokenAfter(code, skipQualifiers(code, at + name.length));
      if (followsComma && !/^[;,=[]$/.test(next)) return;
      at = next === '*' ? at + name.length : this.readDeclarator(mention, { name, depth, at });
      // Of two names in a row one is an unknown attribute, and there is no telling which.
      if (next === '*' || isName(next)) continue;
      if (code[at++] !== ',') return;
      depth = mention.depth;
      followsComma = true;
    }
  }

  /** Returns where the declarator and its initialiser end. */
  private readDeclarator(
    mention: Mention,
    { name, depth, at }: { name: string; depth: number; at: number },
  ): number {
    const { file } = mention;
    const { code } = file;
    let end = at + name.length;
    const before = tokenBefore(code, withQualifiers(code, mention.start));
    const isTypedef = before === 'typedef';
    let dimensions = 0;
    for (; tokenAfter(code, end) === '['; dimensions++) end = afterBrackets(code, skipSpace(code, end));
    const next = skipQualifiers(code, end);
    const start = code[mention.end - 1] === '}' ? at : mention.start;
    const place = placeOf(file, mention.start);
    const kind = dimensions > 0 ? 'array' : place === 'record' ? 'embedded' : 'object';
    const use: Use = { kind, file, start, end };

    if (depth === 0 && (!isTypedef || dimensions > 0)) this.storage.push(use);
    if (isTypedef) {
      this.alias(name, depth + dimensions);
      return next;
    }
    const item = file.macroAt(at) ?? file.itemAt(at);
    const scope = place === 'local' || (place === 'parameters' && code[next] !== '(') ? item : undefined;
    this.handles.push({ name, depth: depth + dimensions, file, declaredAt: at, scope });
    if (code[next] !== '=') return next;
    const isStatic = before === 'static' || (place === 'top' && !file.directiveAt(at));
    if (depth === 0) this.readInitialiser(use, skipSpace(code, next + 1), isStatic);
    return valueEnd(code, next, item?.end ?? next);
  }

  private alias(name: string, depth: number): void {
    if (this.#aliases.has(name)) return;
    this.#aliases.add(name);
    this.follow(name, depth, false);
  }

  /** A type without a declarator: in a cast, a compound literal or an argument. */
  private readTypeName(mention: Mention, end: number, depth: number): void {
    const { file } = mention;
    const { code } = file;
    const start = withQualifiers(code, mention.start);
    const isArray = code[end] === '[';
    const close = isArray ? skipSpace(code, afterBrackets(code, end)) : end;
    const passing = passingOf(code, { start, end: close });
    const enclosed = { file, start: skipSpaceBack(code, start) - 1, end: close + 1 };
    if (passing) {
      if (depth === 0) this.passings.push({ ...passing, file });
    } else if (code[enclosed.start] === '(' && code[close] === ')') {
      if (depth === 1) this.casts.push(enclosed);
      if (depth > 0) return;
      const use: Use = { ...enclosed, kind: isArray ? 'array' : 'object' };
      this.storage.push(use);
      this.readInitialiser(use, skipSpace(code, enclosed.end), false);
    }
  }

  private readInitialiser(use: Use, open: number, isStatic: boolean): void {
    const list = use.file.code[open] === '{' ? bracketedList(use.file.code, open) : undefined;
    if (!list) return;
    const elements = list.elements.filter(({ start, end }) => start < end);
    this.initialisers.push({ use, isStatic, braces: { start: open, end: list.end }, elements });
  }
}

function withQualifiers(code: string, offset: number): number {
  const before = tokenBefore(code, offset);
  return isQualifier(before) ? withQualifiers(code, skipSpaceBack(code, offset) - before.length) : offset;
}

function placeOf(file: SourceFile, offset: number): 'record' | 'parameters' | 'local' | 'top' {
  const item = file.itemAt(offset);
  if (file.code[openerBefore(file.code, offset)] === '(') return 'parameters';
  if (!item || file.directiveAt(offset)) return 'top';
  if (item.kind === 'function') return offset > item.bodyStart ? 'local' : 'top';
  return file.code.slice(item.start, offset).includes('{') ? 'record' : 'top';
}

/** The `,` or `;` after a value. */
function valueEnd(code: string, from: number, limit: number): number {
  let at = from;
  while (at < limit && !',;)'.includes(code.charAt(at))) {
    at = '([{'.includes(code.charAt(at)) ? (bracketedList(code, at, limit)?.end ?? limit) : at + 1;
  }
  return at;
}
