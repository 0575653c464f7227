/** What the code does with the array itself. */
import {
  contains,
  isMemberName,
  skipSpace,
  skipSpaceBack,
  tokenAfter,
  tokenBefore,
} from '../../c/lexical.js';
import type { SourceFile } from '../../c/source-file.js';
import type { Span } from '../../c/text.js';
import { typesOf } from '../../c/type-resolver.js';
import type { RuleContext } from '../rule.js';
import { measures, type Answer } from './macro-effects.js';
import type { Initialiser, Mentions } from './mentions.js';
import { allowsFlexibleArray } from './placement.js';
import type { Member } from './records.js';
import { placesOf } from './sight.js';
import {
  afterBrackets,
  chainStart,
  openerBefore,
  operandStart,
  passingOf,
  type Passing,
} from './surroundings.js';
import type { Use } from './use.js';

/** An expression that ends in the member's name. */
interface Access extends Span {
  readonly file: SourceFile;
  readonly nameStart: number;
}

/** The uses that would, or might, no longer compile with a flexible array. */
export function obstaclesToFlexible(context: RuleContext, member: Member, mentions: Mentions): Use[] {
  const uses: Use[] = [];
  const add = (answer: Answer, file: SourceFile, { start, end }: Span): void => {
    if (answer !== 'no') uses.push({ kind: answer === 'yes' ? 'measured' : 'opaque', file, start, end });
  };
  for (const file of mentions.sight.files) {
    const { all, passed, named, designated } = indexOf(file, member.name);
    if (all.length + named.length + designated.length === 0) continue;
    for (const { access, passing } of passed) {
      const isOurs = belongsToStruct(access, mentions);
      // A neighbour has no use of the member unless it can name the struct.
      if (!isOurs && file !== context.file) continue;
      const answer = measures('array', passing, file, context.repository);
      if (isOurs) add(answer, file, passing);
      else if (answer === 'yes') add(resolvesTo(context, access, member), file, passing);
    }
    for (const passing of named) {
      const words = file.codeOf(passing).match(/\w+/g) ?? [];
      if (!words.some((word) => mentions.leadsToStruct(word, file, passing.start))) continue;
      add(measures('member', passing, file, context.repository), file, passing);
    }
    if (mentions.storage.length > 0) {
      const allowed = mentions.initialisers.filter(
        (each) => each.use.file === file && mayFillArray(member, each),
      );
      const isStoredHere = mentions.storage.some((use) => use.file === file);
      const refused = designated.filter(
        (span) =>
          (isStoredHere || initialisesHolder(file, span, mentions)) &&
          !allowed.some(({ braces }) => contains(braces, span)),
      );
      for (const span of refused) uses.push({ ...span, kind: 'initialised', file });
    }
  }
  return [...uses, ...positionalInitialisers(member, mentions)];
}

/** Whether some code goes past the first element, or hands the array to a copy of unknown length. */
export function isUsedAsMany(member: Member, mentions: Mentions): boolean {
  return mentions.sight.files.some((file) =>
    indexOf(file, member.name).all.some(
      (access) => goesPastFirst(access) && belongsToStruct(access, mentions),
    ),
  );
}

function goesPastFirst(access: Access): boolean {
  const { file } = access;
  const next = skipSpace(file.code, access.end);
  if (file.code[next] === '[')
    return !/^\[\s*0\s*\]$/.test(file.code.slice(next, afterBrackets(file.code, next)));
  const passing = passingOf(file.code, access);
  if (!passing) return file.code[next] === '+';
  const length = passing.args.at(-1);
  const isCopy = /^(?:mem(?:cpy|move|set)|str[sln]?cpy|copy_(?:to|from)_user)$/.test(passing.callee);
  return isCopy && length !== undefined && !/^(?:1$|sizeof\b)/.test(file.codeOf(length));
}

/** By the operand just before the `.` or `->`. Within a macro that may be anything. */
function belongsToStruct({ file, nameStart }: Access, mentions: Mentions): boolean {
  const { code } = file;
  const operator = skipSpaceBack(code, nameStart);
  const end = operator - (code[operator - 1] === '.' ? 1 : 2);
  const words =
    code
      .slice(operandStart(code, end), end)
      .replace(/\[[^\]]*\]/g, '')
      .match(/\w+/g) ?? [];
  const parameters = file.macroAt(nameStart)?.parameters ?? [];
  return words.some((word) => parameters.includes(word) || mentions.leadsToStruct(word, file, nameStart));
}

function resolvesTo(context: RuleContext, access: Access, member: Member): Answer {
  const node = context.file.parseExpression(access);
  const declared = node && typesOf(context).declarationOf(node)?.node;
  if (!declared) return 'unknown';
  const isSame =
    declared.file === context.file && declared.start <= member.start && member.start < declared.end;
  return isSame ? 'yes' : 'no';
}

/** `.holder.data = …`, or `.holder = { .data = … }`. */
function initialisesHolder(file: SourceFile, designator: Span, mentions: Mentions): boolean {
  const brace = Math.max(0, openerBefore(file.code, designator.start));
  const outer = /\.[^,{}]*$/.exec(file.code.slice(Math.max(0, brace - 80), brace))?.[0] ?? '';
  const words = `${outer} ${file.codeOf(designator)}`.match(/\w+/g) ?? [];
  return words.slice(0, -1).some((word) => mentions.leadsToStruct(word, file, designator.start));
}

/** GNU C lets a static variable fill its own flexible array, but not one that is nested any deeper. */
function mayFillArray(member: Member, { use, isStatic }: Initialiser): boolean {
  return isStatic && use.kind === 'object' && !member.record.holder && allowsFlexibleArray(member);
}

function positionalInitialisers(member: Member, { initialisers }: Mentions): Use[] {
  const isDirect = !member.record.holder && member.record.keyword === 'struct';
  return initialisers.flatMap((initialiser): Use[] => {
    if (mayFillArray(member, initialiser)) return [];
    const { use, elements } = initialiser;
    const values = elements.map((element) => use.file.codeOf(element));
    const isNamed = (value: string): boolean =>
      /^(?:\[[^\]]*\]\s*=\s*)?\{?\s*(?:\.|\}$)/.test(value) && value !== '{}';
    const staysBefore = isDirect && use.kind !== 'array' && values.length <= member.index;
    const isZeroing = values.join() === '0' && member.index > 0 && member.record.keyword !== 'union';
    return values.every(isNamed) || staysBefore || isZeroing ? [] : [{ ...use, kind: 'initialised' }];
  });
}

interface NameIndex {
  readonly all: Access[];
  /** The whole array is an argument. */
  readonly passed: { readonly access: Access; readonly passing: Passing }[];
  /** The bare name is an argument, as in `sizeof_field()`. */
  readonly named: Passing[];
  /** `.name = { … }` in an initialiser. */
  readonly designated: Span[];
}

const indexes = new WeakMap<SourceFile, Map<string, NameIndex>>();

/** Many structs call their array `data`, so what needs no type is worked out once for the name. */
function indexOf(file: SourceFile, name: string): NameIndex {
  const byName = indexes.get(file) ?? new Map<string, NameIndex>();
  indexes.set(file, byName);
  const known = byName.get(name);
  if (known) return known;

  const index: NameIndex = { all: [], passed: [], named: [], designated: [] };
  for (const nameStart of placesOf(file, name)) {
    const { code } = file;
    const access = { file, nameStart, start: chainStart(code, nameStart), end: nameStart + name.length };
    const passing = passingOf(code, access);
    const isPath = !/->|[([]/.test(file.codeOf(access));
    if (passing && isPath && passing.index > 0) index.named.push(passing);
    if (!isMemberName(code, nameStart)) continue;
    if (passing) index.passed.push({ access, passing });
    if (isDesignator(code, access)) index.designated.push({ start: access.start, end: access.end });
    else index.all.push(access);
  }
  byName.set(name, index);
  return index;
}

function isDesignator(code: string, { start, end }: Span): boolean {
  if (code[skipSpace(code, start)] !== '.' || !'{,'.includes(tokenBefore(code, start))) return false;
  const next = skipSpace(code, end);
  return code[next] === '[' || (code[next] === '=' && /^[{"]/.test(tokenAfter(code, next + 1)));
}
