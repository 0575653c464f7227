/** How many bytes a destination really has. */
import { argumentsOf, calleeOf } from '../../c/calls.js';
import { isSameExpression, literalValue, operandsOf, withoutCasts } from '../../c/expressions.js';
import { squeeze } from '../../c/lexical.js';
import type { Node } from '../../c/source-file.js';
import { typesOf } from '../../c/type-resolver.js';
import { ALLOCATORS } from '../../kernel/allocators.js';
import { buildAt } from '../../kernel/build.js';
import type { FileContext } from '../context.js';
import { significantFactors, termsOf } from '../values/terms.js';
import { amountOf, sizeOf, valueOf, type Amount } from './amounts.js';
import { expressionBehind, lastGiven, stillHolds, type Given } from './earlier-code.js';
import { operandOf, type Operand } from './operands.js';

export interface Allocation extends Given {
  readonly call: Node;
  /** In bytes. */
  readonly size: Node;
}

/** The allocation that the same function gave to the pointer. */
export function allocationOf(pointer: Node, context: FileContext): Allocation | undefined {
  const given = lastGiven(pointer, context);
  const call = given && withoutCasts(given.value);
  const allocator = ALLOCATORS.get(calleeOf(call));
  if (!call || !allocator || buildAt(context, call.start).redefinitionOf(calleeOf(call))) return undefined;
  const [size, element] = argumentsOf(call).slice(allocator.sizeAt);
  const countsBytes =
    !allocator.takesCount || /^(?:1|sizeof\((?:char|u8)\))$/.test(squeeze(element?.text ?? ''));
  const [factor, ...others] = size ? significantFactors(size) : [];
  return size && countsBytes
    ? { ...given, call, size: factor && others.length === 0 ? factor : size }
    : undefined;
}

export interface AllocatedRoom {
  /** An expression that gives it at the place of the copy. */
  readonly text: string;
  readonly amount: Amount;
  /** False for what a sum adds to a struct, which may serve more than this member. */
  readonly isExact: boolean;
}

/** For a pointer or a flexible member whose allocation is in the same function. */
export function allocatedRoom({ kind, node }: Operand, context: FileContext): AllocatedRoom | undefined {
  const types = typesOf(context);
  const [holder, member] = node.operator === '->' ? node.children : [];
  const isMember = kind === 'flexible' && holder !== undefined && member !== undefined;
  const allocation = kind === 'array' ? undefined : allocationOf(isMember ? holder : node, context);
  if (!allocation) return undefined;
  const roomOf = (parts: readonly Node[], isExact: boolean): AllocatedRoom | undefined => {
    const [first, ...rest] = parts;
    if (!first || parts.some((part) => !stillHolds(part, allocation, context))) return undefined;
    if (parts.some((part) => node.file.commentsIn(part).length > 0)) return undefined;
    const text = parts.map((part) => node.file.oneLine(part)).join(' + ');
    const [amount, added] = [
      amountOf(first, types),
      rest.reduce((sum, one) => sum + (literalValue(one) ?? NaN), 0),
    ];
    const total = Number.isNaN(added)
      ? { key: squeeze(text), offset: 0 }
      : { ...amount, offset: amount.offset + added };
    return { text, amount: total, isExact };
  };
  if (!isMember) return roomOf([allocation.size], true);

  // The elements of a `[1]` are partly within the struct, partly behind it.
  if (
    types.of(node).kind !== 'array' ||
    /\[\s*[^\s0\]]/.test(types.declarationOf(node)?.declarator?.text ?? '[1]')
  )
    return undefined;
  const size = withoutCasts(expressionBehind(allocation.size, context) ?? allocation.size);
  if (calleeOf(size) === 'struct_size') {
    const [pointer, named, count] = argumentsOf(size);
    const isOurs = pointer && count && isSameExpression(pointer, holder) && named?.text === member.text;
    return isOurs ? roomOf([count], true) : undefined;
  }
  const terms = termsOf(size);
  const head = terms.find(({ node: term }) => {
    const measured = term.type === 'sizeof_expression' && types.measuredBy(term);
    return measured && types.isSame(measured, types.pointee(types.of(holder)));
  });
  if (!head || terms.some(({ isSubtracted }) => isSubtracted)) return undefined;
  return roomOf(
    terms.filter((term) => term !== head).map((term) => term.node),
    false,
  );
}

const MAX_POINTERS_FOLLOWED = 4;

/** What the compiler may know of the room too: through offsets, local pointers and allocations. */
export function roomAt(destination: Node, context: FileContext, depth = 0): Amount | undefined {
  const types = typesOf(context);
  const target = operandOf(destination, types);
  const { kind, node } = target;
  if (kind === 'array' || target.presumedLength) return sizeOf(target, types);
  if (depth === MAX_POINTERS_FOLLOWED) return undefined;
  const element = node.operator === '&' ? node.children[0] : undefined;
  const [start, step] =
    element?.type === 'subscript_expression' ? element.children : (operandsOf(node, '+') ?? []);
  if (start && step) {
    const [whole, skipped] = [roomAt(start, context, depth + 1), valueOf(amountOf(step, types), types)];
    return whole && skipped !== undefined ? { ...whole, offset: whole.offset - skipped } : undefined;
  }
  const allocated = allocatedRoom(target, context);
  if (allocated) return allocated.isExact ? allocated.amount : undefined;
  const aliased = kind === 'pointer' ? lastGiven(node, context)?.value : undefined;
  return aliased && roomAt(aliased, context, depth + 1);
}
