import { armsAround } from '../../c/arms.js';
import { argumentsOf, calleeOf } from '../../c/calls.js';
import { constantValue, macroValue } from '../../c/constants.js';
import { hasAnnotation, membersIn, type Declaration } from '../../c/declarations.js';
import { literalValue, withoutCasts, withoutParentheses } from '../../c/expressions.js';
import { squeeze, wordsIn } from '../../c/lexical.js';
import { code } from '../../c/quoting.js';
import type { Node } from '../../c/source-file.js';
import type { Types } from '../../c/type-resolver.js';
import { UNKNOWN, type ArrayType, type CType } from '../../c/types.js';
import { looksLikeConstant } from '../../c/vocabulary.js';
import { KERNEL_ARRAYS } from '../../kernel/arrays.js';
import { tracepointArrayLength } from './tracepoints.js';

/** What the destination or the source of a copy is. */
export interface Operand {
  /** `flexible` is an array whose `sizeof` is not its room: `[]`, `[0]` or `[1]`. */
  readonly kind: 'array' | 'flexible' | 'pointer' | 'unknown';
  /** Without casts; for an array, the `a` of `&a[0]` and `&a`. */
  readonly node: Node;
  readonly declaration: Declaration | undefined;
  /** Of an array, where it is written out. */
  readonly length: Node | undefined;
  /** A member that may end its struct, so that the allocation may go on beyond it. */
  readonly isTrailing: boolean;
  /** The pointer to the struct whose very end this array may be. */
  readonly openEndedThrough?: Node | undefined;
  /** Of a well-known array whose header is not in sight: the name of its length, or else a mere key. */
  readonly presumedLength?: string | undefined;
  /** The least that such a member holds in any release. */
  readonly presumedBytes?: number | undefined;
  readonly isNonstring: boolean;
}

interface Meaning {
  readonly type: CType;
  readonly declaration?: Declaration | undefined;
}

export function operandOf(argument: Node, types: Types): Operand {
  const node = withoutCasts(argument);
  const addressed = addressedArray(node);
  const whole = addressed && describe(addressed, types);
  const isArray =
    whole &&
    (whole.kind === 'array' || whole.kind === 'flexible' || whole.presumedLength || whole.isNonstring);
  return isArray ? whole : describe(node, types);
}

/** Spares the search of the headers for what cannot carry the attribute. */
export function isNonstring(argument: Node, types: Types): boolean {
  const node = withoutCasts(argument);
  const isPlace = /^(?:identifier|(?:field|subscript|pointer)_expression)$/.test(node.type);
  if (!isPlace || looksLikeConstant(node.text) || node.text === '__func__') return false;
  return operandOf(node, types).isNonstring;
}

/** The expression as inline code, for a message. */
export function quoted(node: Node): string {
  return code(node.file.oneLine(node));
}

function addressedArray(node: Node): Node | undefined {
  const [operand] = node.type === 'pointer_expression' && node.operator === '&' ? node.children : [];
  const place = operand && withoutParentheses(operand);
  if (place?.type !== 'subscript_expression') return place;
  const [array, index] = place.children;
  return array && index && literalValue(index) === 0 ? withoutParentheses(array) : undefined;
}

function describe(node: Node, types: Types): Operand {
  const traced = tracepointArrayLength(node);
  if (traced)
    return {
      kind: 'array',
      node,
      declaration: undefined,
      length: traced,
      isTrailing: false,
      isNonstring: false,
    };
  const { type, declaration } = declaredAs(node, types);
  const isRow = node.type === 'subscript_expression';
  const isTrailing = !isRow && declaration !== undefined && mayEndItsStruct(declaration);
  const operand = {
    node,
    declaration,
    length: undefined,
    isTrailing,
    openEndedThrough: isTrailing ? pointerEndingIn(node, types) : undefined,
    ...(declaration ? {} : presumedOf(node, types)),
    isNonstring: possibleDeclarations(node, declaration, types).some((one) => isMarkedNonstring(one, types)),
  };
  if (type.kind !== 'array') return { ...operand, kind: type.kind === 'pointer' ? 'pointer' : 'unknown' };
  if (!holdsBytes(type, types) || isDefinedLater(declaration, node) || mayBeHidden(declaration, node, types))
    return { ...operand, kind: 'unknown' };
  const { length } = type;
  if (length) {
    return isPlaceholder(length, isTrailing, types)
      ? { ...operand, kind: 'flexible' }
      : { ...operand, kind: 'array', length };
  }
  return { ...operand, kind: declaration?.initializer ? 'array' : 'flexible' };
}

function declaredAs(node: Node, types: Types): Meaning {
  if (node.type === 'call_expression') {
    const [macro, ...rivals] = types.macros(calleeOf(node));
    const body = macro?.parameters && rivals.length === 0 ? macroValue(macro) : undefined;
    const passed = argumentsOf(node);
    if (body) return meaningInMacro(body, (name) => passed[macro?.parameters?.indexOf(name) ?? -1], types);
  }
  let named = node;
  while (named.type === 'subscript_expression' && named.children[0]) named = named.children[0];
  const declaration = types.declarationOf(named);
  return (declaration ? undefined : meaningOfAlias(node, types)) ?? { type: types.of(node), declaration };
}

/** Follows an accessor such as `#define item_name(i) ((i)->id.name)`. */
function meaningInMacro(body: Node, argumentFor: (name: string) => Node | undefined, types: Types): Meaning {
  const node = withoutParentheses(body);
  const argument = node.type === 'identifier' ? argumentFor(node.text) : undefined;
  if (argument) return { type: types.of(argument), declaration: types.declarationOf(argument) };
  const [object, member] = node.type === 'field_expression' ? node.children : [];
  if (!object || !member || argumentFor(member.text)) return { type: UNKNOWN };
  const { type } = meaningInMacro(object, argumentFor, types);
  return memberOf(node.operator === '->' ? types.pointee(type) : type, member.text, types);
}

/** Follows a member that is a macro, such as `#define req_name req_union.name`. */
function meaningOfAlias(node: Node, types: Types): Meaning | undefined {
  const [object, member] = node.type === 'field_expression' ? node.children : [];
  if (!object || !member) return undefined;
  const holder = node.operator === '->' ? types.pointee(types.of(object)) : types.of(object);
  const [alias, ...rivals] = holder.kind === 'record' ? types.macros(member.text) : [];
  if (!alias || alias.parameters || rivals.length > 0) return undefined;
  const names = alias.file.codeOf(alias.body).split('.');
  return names.reduce<Meaning>(({ type }, name) => memberOf(type, name, types), { type: holder });
}

function memberOf(record: CType, name: string, types: Types): Meaning {
  const declaration = record.kind === 'record' ? types.member(record, name) : undefined;
  return { type: types.resolve(declaration?.type ?? UNKNOWN), declaration };
}

/** Under some option: what follows it may all stand in other `#if` arms, or take no room. */
function mayEndItsStruct({ kind, node, declarator }: Declaration): boolean {
  const list = node.parent;
  if (kind !== 'member' || !list) return false;
  const isUnion = list.parent?.type === 'union_specifier';
  if (!isUnion && declarator && node.childrenIn('declarator').at(-1) !== declarator) return false;
  const own = armsAround(node.file, node.start);
  const mayVanish = (later: Node): boolean =>
    armsAround(node.file, later.start).some((arm) => !own.includes(arm)) ||
    later.type !== 'field_declaration' ||
    /\[0?\]|^\w+\s*(?:\([^]*\)\s*)?;?$/.test(later.text);
  return isUnion || list.children.slice(node.position + 1).every(mayVanish);
}

/** A variable, an element of an array and a member with others behind it all end where their type does. */
function pointerEndingIn(member: Node, types: Types): Node | undefined {
  const [first, index] = member.children;
  if (member.type === 'call_expression') return argumentsOf(member)[0] ?? member;
  if (!first || member.type === 'identifier') return undefined;
  if (member.type === 'subscript_expression')
    return index && literalValue(index) === 0 && types.of(first).kind !== 'array' ? first : undefined;
  if (member.operator !== '.') return first;
  const holder = withoutParentheses(first);
  const declaration = holder.type === 'field_expression' ? types.declarationOf(holder) : undefined;
  return declaration && !mayEndItsStruct(declaration) ? undefined : pointerEndingIn(holder, types);
}

function presumedOf(node: Node, types: Types): Pick<Operand, 'presumedLength' | 'presumedBytes'> {
  const record = recordOf(node, types);
  const array = record === undefined ? undefined : KERNEL_ARRAYS.get(`${record}.${node.children[1]?.text}`);
  return array
    ? { presumedLength: array.length || `sizeof ${squeeze(node.text)}`, presumedBytes: array.leastBytes }
    : {};
}

/** The tag of the struct whose member this is. */
function recordOf(member: Node, types: Types): string | undefined {
  const [object] = member.type === 'field_expression' ? member.children : [];
  if (!object) return undefined;
  const record = member.operator === '->' ? types.pointee(types.of(object)) : types.of(object);
  if (record.kind === 'record') return record.tag;
  const outer = recordOf(object, types);
  return outer === undefined ? undefined : `${outer}.${object.children[1]?.text}`;
}

/** With its rivals in other `#if` arms. Within a macro, a member may be that of any struct nearby. */
function possibleDeclarations(node: Node, declaration: Declaration | undefined, types: Types): Declaration[] {
  const name = node.type === 'field_expression' ? (node.children[1]?.text ?? '') : undefined;
  const namesakesIn = (member: Node | undefined): Declaration[] => {
    const record = member?.ancestor('struct_specifier', 'union_specifier');
    return record ? membersIn(record).filter((one) => one.name === name) : [];
  };
  if (declaration) return [declaration, ...namesakesIn(declaration.node)];
  if (name === undefined || !node.file.macroAt(node.start)) return [];
  const annotated = new RegExp(`\\b${name}\\s*\\[[^;]*\\]\\s*\\w`, 'g');
  return types.headers.nearest(
    name,
    (file) =>
      [...file.code.matchAll(annotated)].flatMap(({ index }) =>
        namesakesIn(file.nodeCovering({ start: index, end: index + name.length })),
      ),
    2,
  );
}

/** Also through a macro, as portable code spells it. */
function isMarkedNonstring(declaration: Declaration, types: Types): boolean {
  const { file, start, end } = declaration.node;
  const words =
    file.code.slice(start, file.code.indexOf(';', end - 1) + 1).match(/(?<=\]\s*)[A-Za-z_]\w*/g) ?? [];
  const marks = words.filter((word) =>
    types.macros(word).some((macro) => macro.file.codeOf(macro.body).includes('nonstring')),
  );
  return hasAnnotation(declaration, `(?:${['_*nonstring_*', ...marks].join('|')})`);
}

function holdsBytes(array: ArrayType, types: Types): boolean {
  const element = types.resolve(array.of);
  return element.kind === 'integer' && element.bytes === 1;
}

/** Before its definition, an array may be known only as `extern char a[]`, which has no size. */
function isDefinedLater(declaration: Declaration | undefined, use: Node): boolean {
  return (
    declaration?.kind === 'global' && declaration.node.file === use.file && declaration.node.start > use.start
  );
}

/** A macro may have declared a local of the same name, as `#define CURSOR(name) char *name` does. */
function mayBeHidden(declaration: Declaration | undefined, use: Node, types: Types): boolean {
  const item = declaration?.kind === 'global' ? use.file.itemAt(use.start) : undefined;
  if (!declaration || !item) return false;
  const statements = use.file.code
    .slice(item.bodyStart, use.start)
    .matchAll(/(?<=[;{]\s*)([A-Z_][A-Z\d_]*)\b([^;{]*)/g);
  return [...statements].some(([, name = '', rest = '']) =>
    types.macros(name).some(({ file, body }) => {
      const text = file.codeOf(body);
      return (
        /^(?!do\b|return\b)\w+[\s*]+\w/.test(text) && wordsIn(`${text} ${rest}`).includes(declaration.name)
      );
    }),
  );
}

function isPlaceholder(length: Node, isTrailing: boolean, types: Types): boolean {
  const value = isTrailing ? constantValue(length, types) : literalValue(length);
  if (value !== undefined) return value <= 1;
  return isTrailing && /ANY_?SIZE|FLEX|VAR(?:IABLE)?_/.test(length.text);
}
