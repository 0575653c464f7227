import { argumentsOf, calleeOf } from '../../c/calls.js';
import { describedType } from '../../c/declarations.js';
import { literalValue, withoutParentheses } from '../../c/expressions.js';
import { squeeze } from '../../c/lexical.js';
import type { Node } from '../../c/source-file.js';
import type { Types } from '../../c/type-resolver.js';
import { UNKNOWN, type CType } from '../../c/types.js';
import { trailingArrays, type TrailingArray } from '../structs/trailing-array.js';
import { constness } from '../values/constness.js';
import { factorsOf, isSizeof, significantFactors, type Term } from '../values/terms.js';
import type { SizeSite } from './size-sites.js';

/** A size that is a struct plus its trailing array. */
export interface StructShape {
  readonly header: Header;
  /** Undefined where the struct's definition is out of sight. */
  readonly array: TrailingArray | undefined;
  /** The member that the size itself names, as in `sizeof(p->items[0])`. */
  readonly namedMember: string | undefined;
  /** The number of elements is the sum of these products. */
  readonly count: readonly (readonly Node[])[];
  /** What is added names no element's size, so nothing says that it counts anything. */
  readonly isInBytes?: boolean;
}

export interface Header {
  readonly type: CType;
  /** `p`, if the size says `sizeof(*p)` or the memory goes to a pointer of this type. */
  readonly pointer: string | undefined;
  /** `struct item`, if the size names the type. */
  readonly typeName: string | undefined;
  /** For `offsetof()`, the member at which the header ends. */
  readonly endsAt?: string;
}

/** Tries each term as the header, and the others as its array. */
export function structShape(terms: readonly Term[], site: SizeSite, types: Types): StructShape | undefined {
  if (terms.some((term) => term.isSubtracted)) return undefined;
  const nodes = terms.map((term) => term.node);
  for (const node of nodes) {
    const header = headerOf(withoutParentheses(node), site, types);
    const rest = nodes.filter((other) => other !== node);
    const shape =
      header && (rest.length > 0 ? withArray(header, rest, types) : withIndex(header, node, types));
    if (shape) return shape;
  }
  return undefined;
}

function headerOf(node: Node, site: SizeSite, types: Types): Header | undefined {
  if (calleeOf(node) === 'offsetof') {
    const [name, member] = argumentsOf(node);
    const descriptor = name && node.file.parseTypeName(name);
    if (!descriptor || !member) return undefined;
    const type = types.resolve(describedType(descriptor));
    return {
      type,
      pointer: pointerTo(type, site, types),
      typeName: node.file.oneLine(name),
      endsAt: squeeze(member.text),
    };
  }
  if (node.type !== 'sizeof_expression') return undefined;
  const type = types.measuredBy(node);
  if (type.kind !== 'record' && type.kind !== 'unknown') return undefined;
  const operand = withoutParentheses(node.children[0] ?? node);
  const pointer =
    operand.operator === '*' && operand.type === 'pointer_expression' ? operand.children[0] : undefined;
  if (pointer) return { type, pointer: node.file.oneLine(withoutParentheses(pointer)), typeName: undefined };
  const isTypeName = operand.type === 'type_descriptor' || types.declarationOf(operand)?.kind === 'typedef';
  return {
    type,
    pointer: pointerTo(type, site, types),
    typeName: isTypeName ? node.file.oneLine(operand) : undefined,
  };
}

function pointerTo(type: CType, { destination, size, followed }: SizeSite, types: Types): string | undefined {
  const acts = ({ type }: Node): boolean => /^(?:update|assignment|call)_expression$/.test(type);
  if (!destination || destination.descendants().some(acts)) return undefined;
  if (!types.isSame(types.pointee(types.of(destination)), type)) return undefined;
  // A size that is computed earlier can only name what is declared by then.
  const names = followed ? destination.descendants().filter((node) => node.type === 'identifier') : [];
  const isInScope = names.every(
    (name) => types.locals(name.text, name)[0] === types.locals(name.text, size)[0],
  );
  return isInScope ? destination.file.oneLine(withoutParentheses(destination)) : undefined;
}

function withArray(header: Header, rest: readonly Node[], types: Types): StructShape | undefined {
  const arrays = arraysOf(header, types)?.filter(({ path }) => (header.endsAt ?? path) === path);
  const factors = rest.length === 1 && rest[0] ? factorsOf(rest[0]) : [];
  const products = factors.length < 2 ? [] : factors.toReversed();
  const without = (element: Node): Node[][] => [factors.filter((factor) => factor !== element)];

  for (const element of products) {
    const namedMember = memberMeasuredBy(element, header.pointer);
    if (namedMember === undefined) continue;
    const array = arrays?.find(({ path }) => path === namedMember);
    if (array || !arrays) return { header, array, namedMember, count: without(element) };
  }
  if (!arrays) {
    const element = header.pointer === undefined ? undefined : products.find(isSizeof);
    return element && { header, array: undefined, namedMember: undefined, count: without(element) };
  }
  for (const element of products) {
    const array = onlyOne(arrays.filter((candidate) => measuresElement(element, candidate, types)));
    if (array) return { header, array, namedMember: undefined, count: without(element) };
  }

  // The count of a byte array is what is added, as long as that is one length and not a layout of its own.
  const array = onlyOne(arrays.filter(({ element }) => bytesOf(types.resolve(element)) === 1));
  const count = rest.map(significantFactors);
  if (!array || count.some((product) => product.length > 1)) return undefined;
  const variables = count.flat().filter((term) => constness(term, types) !== 'constant');
  return variables.length <= 1
    ? { header, array, namedMember: undefined, count, isInBytes: true }
    : undefined;
}

/** `offsetof(struct list, items[n])` */
function withIndex(header: Header, node: Node, types: Types): StructShape | undefined {
  const member = header.endsAt === undefined ? undefined : argumentsOf(withoutParentheses(node))[1];
  const [name, index] = member?.type === 'subscript_expression' ? member.children : [];
  const array = name && arraysOf(header, types)?.find(({ path }) => path === squeeze(name.text));
  return array && index && { header, array, namedMember: array.path, count: [[index]] };
}

function arraysOf({ type }: Header, types: Types): TrailingArray[] | undefined {
  return type.kind === 'record' ? trailingArrays(type, types) : undefined;
}

/** `items` for `sizeof(*p->items)` and `sizeof(p->items[0])`. */
function memberMeasuredBy(factor: Node, pointer: string | undefined): string | undefined {
  const operand = isSizeof(factor) ? withoutParentheses(factor).child('value') : undefined;
  const element = operand && withoutParentheses(operand);
  const isElement = element?.type === 'subscript_expression' || element?.type === 'pointer_expression';
  const array = isElement && element.operator !== '&' ? element.children[0] : undefined;
  if (!array || pointer === undefined) return undefined;
  const text = squeeze(withoutParentheses(array).text);
  const prefix = [`${squeeze(pointer)}->`, `(${squeeze(pointer)})->`].find((start) => text.startsWith(start));
  const path = prefix === undefined ? '' : text.slice(prefix.length);
  return /^\w+(?:\.\w+)*$/.test(path) ? path : undefined;
}

function measuresElement(factor: Node, array: TrailingArray, types: Types): boolean {
  const node = withoutParentheses(factor);
  const element = types.resolve(array.element);
  const measured = isSizeof(node) ? types.measuredBy(node) : UNKNOWN;
  if (types.isSame(measured, element) || (measured.kind === 'pointer' && element.kind === 'pointer'))
    return true;
  // A typedef that is out of sight is still the same as itself.
  if (array.element.kind === 'named' && squeeze(node.text) === `sizeof(${array.element.node.text})`)
    return true;
  const bytes = bytesOf(measured) ?? literalValue(node);
  return bytes !== undefined && bytes === bytesOf(element);
}

function bytesOf(type: CType): number | undefined {
  return type.kind === 'integer' ? type.bytes : undefined;
}

function onlyOne<T>(candidates: readonly T[]): T | undefined {
  return candidates.length === 1 ? candidates[0] : undefined;
}
