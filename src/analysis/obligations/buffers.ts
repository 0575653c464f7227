/** What a fix of a string copy relies on in its buffers. */
import { argumentsOf, calleeOf } from '../../c/calls.js';
import { macroValue } from '../../c/constants.js';
import { withoutCasts } from '../../c/expressions.js';
import { groupBy } from '../../c/group-by.js';
import { bracketedList, wordsIn } from '../../c/lexical.js';
import { once, remembered } from '../../c/once.js';
import type { Node, SourceFile } from '../../c/source-file.js';
import { recordKey, typesOf } from '../../c/type-resolver.js';
import type { CType } from '../../c/types.js';
import { placesOf } from '../../c/word-index.js';
import type { FileContext } from '../context.js';
import {
  amountOf,
  beyondLength,
  difference,
  settled,
  sizeOf,
  valueOf,
  type Amount,
} from '../strings/amounts.js';
import type { BoundedCopy, Copy } from '../strings/copy.js';
import { literalLength } from '../strings/literals.js';
import { isTerminated } from '../strings/nearby-writes.js';
import { operandOf, quoted, type Operand } from '../strings/operands.js';
import { isOnlyAllocatedPlainly, mayBeFolded } from '../strings/origins.js';
import { allocationOf, roomAt } from '../strings/room.js';
import { factsAt } from '../values/facts.js';
import { ownMacros } from '../values/macro-reach.js';
import { usesOf } from '../values/uses.js';
import { brokenAs, confirmThat, SHOWN, type Obligation } from './obligation.js';

/** A trailing array this short may well be a stub that rounds its struct up to a word. */
const LONGEST_STUB = 4;

/** `sizeof` gives all the room of the array, so that it cuts no string that used to fit. */
export function sizeofIsTheRoom(copy: Copy, target: Operand): Obligation {
  return (context) => {
    const { types } = copy;
    const name = quoted(target.node);
    if (target.kind !== 'array')
      return confirmThat(`${name} is an array in your kernel, as its declaration was not found`);
    const pointer = target.openEndedThrough;
    if (!pointer) return SHOWN;
    if (sourceFits(copy, target)) return SHOWN;
    const size = sizeOf(target, types);
    const allocated = allocationOf(pointer, context)?.size;
    const record = types.pointee(types.of(pointer));
    if (allocated?.type === 'sizeof_expression' && types.isSame(types.measuredBy(allocated), record))
      return SHOWN;
    const sizes = sizesMadeFrom(record, target, context);
    const isLonger = (text: string): boolean => /len|alloc|offsetof|struct_size/i.test(text);
    if (
      (valueOf(size, types) ?? Infinity) <= LONGEST_STUB ||
      sizes.sums.some(isLonger) ||
      allocated?.text.includes('+')
    )
      return brokenAs(
        `${name} ends its struct and goes on in the room that was set aside behind it, which \`sizeof\` does not give`,
      );
    // No other file can allocate a struct that this one defines.
    const isOwn = target.declaration?.node.file === pointer.file && pointer.file.path.endsWith('.c');
    const isPlain = isOwn && !allocated && sizes.isAllocatedPlainly && sizes.sums.length === 0;
    return isPlain && isOnlyAllocatedPlainly(record, context)
      ? SHOWN
      : confirmThat(`${name}, which ends its struct, is not allocated with more room than it declares`);
  };
}

/** Whether the source is shown to be short enough for the array: a literal, an array no larger, or by a test. */
export function sourceFits({ context, node, source, types }: Copy, target: Operand): boolean {
  const spare = (amount: Amount): number => difference(sizeOf(target, types), amount, types) ?? -Infinity;
  const fits = (text: Node): boolean => {
    const inner = withoutCasts(text);
    if (inner.type === 'conditional_expression') return inner.children.slice(-2).every(fits);
    const origin = operandOf(inner, types);
    const isMeasured =
      literalLength(inner, types) !== undefined ||
      (origin.kind === 'array' && !origin.openEndedThrough && isTerminated({ node, source, types }));
    return isMeasured && spare(sizeOf(origin, types)) >= 0;
  };
  const tests = factsAt(node, context, ({ operator }) => operator.startsWith('<'));
  return (
    fits(source) ||
    tests.some(({ left, operator, right }) => {
      const length = beyondLength(amountOf(left, types), source, context);
      return (
        right && length !== undefined && spare(amountOf(right, types)) + length >= (operator === '<' ? 0 : 1)
      );
    })
  );
}

/** How the file works out sizes from the struct: the statements that add to it, and whether one allocates just it. */
function sizesMadeFrom(
  record: CType,
  { declaration }: Operand,
  context: FileContext,
): { sums: string[]; isAllocatedPlainly: boolean } {
  const statements = measuringStatements(context).get(recordKey(record) ?? '') ?? [];
  const sums = statements.filter((one) => !PLAIN_ALLOCATION.test(one) && !/\bmem(?:set|cpy)\b/.test(one));
  return {
    sums: [
      ...(offsetsOfMembers(context.file).get(declaration?.name) ?? []).map(([text]) => text),
      ...sums.map((statement) => (statement.includes('+') ? statement : '')),
    ],
    isAllocatedPlainly: statements.some((one) => PLAIN_ALLOCATION.test(one)),
  };
}

const PLAIN_ALLOCATION = /alloc\w*\((?:[^;()]*,)?\s*sizeof\s*\([^()]*\)\s*[,)]/;

const offsetsOfMembers = once(({ code }: SourceFile) =>
  groupBy([...code.matchAll(/\b(?:offsetof|struct_size\w*)\([^,;]*,\s*(\w+)/g)], ([, member]) => member),
);

/** For each struct, the statements that may make a size of its `sizeof`. */
const measuringStatements = once((context: FileContext) => {
  const { file } = context;
  const byRecord = new Map<string, string[]>();
  for (const start of placesOf(file, 'sizeof')) {
    const statement = file.code.slice(file.code.lastIndexOf(';', start) + 1, file.code.indexOf(';', start));
    if (!/\+|alloc|len|\bsize\b/.test(statement)) continue;
    const end = bracketedList(file.code, file.code.indexOf('(', start))?.end ?? start;
    const measure = file.parseExpression({ start, end });
    const key = measure?.type === 'sizeof_expression' && recordKey(typesOf(context).measuredBy(measure));
    if (key) remembered(byRecord, key, () => []).push(statement);
  }
  return byRecord;
});

/** How far the bound exceeds the room, where both are known. */
export function excessOf({ context, destination, bound, types }: BoundedCopy): number | undefined {
  const room = roomAt(destination, context);
  if (!room) return undefined;
  const amount = amountOf(bound, types);
  return (
    difference(amount, room, types) ?? difference(settled(amount, context), settled(room, context), types)
  );
}

/** The same for each definition of a bound that is a macro. */
export function excessesByOption(copy: BoundedCopy): number[] {
  const { bound, types } = copy;
  return (bound.type === 'identifier' ? types.macros(bound.text) : []).flatMap((macro) => {
    const value = macroValue(macro);
    return (value && excessOf({ ...copy, bound: value })) ?? [];
  });
}

const INT_MAX = 2 ** 31 - 1;

/** A fortified `strscpy()` does not compile with a bound that is known to exceed the room. */
export function boundIsWithinRoom(copy: BoundedCopy): Obligation {
  return (context) => {
    const { destination, bound, types } = copy;
    const amount = settled(amountOf(bound, types), context);
    const value = valueOf(amount, types) ?? 0;
    if (value < 0 || value > INT_MAX || /\b(?:S?SIZE|U?LONG|UINT|U32|U64)_MAX\b|~|\)\s*-1$/.test(bound.text))
      return brokenAs('`strscpy()` copies nothing if its bound is above `INT_MAX`');
    const target = operandOf(destination, types);
    const name = quoted(target.node);
    const limits = /^min(?:_t)?$/.test(calleeOf(bound)) ? argumentsOf(bound).slice(-2) : [];
    if (limits.some((limit) => (excessOf({ ...copy, bound: limit }) ?? 1) <= 0)) return SHOWN;
    const excess = excessOf(copy);
    if (excess !== undefined)
      return excess > 0
        ? brokenAs(`${quoted(bound)} is more than ${name} holds, which \`strscpy()\` refuses`)
        : SHOWN;
    if (excessesByOption(copy).some((one) => one > 0))
      return brokenAs(
        `under some option ${quoted(bound)} is more than ${name} holds, which \`strscpy()\` refuses`,
      );
    const measuresIt = (difference(amount, sizeOf(target, types), types) ?? 1) <= 0;
    const isOpaque = comesFromElsewhere(target, context) && !roomAt(destination, context);
    return measuresIt || isOpaque || (amount.base && !mayBeFolded(amount.base, context))
      ? SHOWN
      : confirmThat(`${name} has room for ${quoted(bound)} bytes`);
  };
}

/**
 * Whether the room is in the repository, but was not worked out, so that `strscpy()` might not compile. Not so for a
 * member of one of the kernel's own structs, whose bound was as a rule written from its declaration.
 */
export function compilerMayKnowRoom(copy: BoundedCopy): boolean {
  const { context, destination, types } = copy;
  const { node, declaration } = operandOf(destination, types);
  const isSpeltOut =
    !context.file.macroAt(node.start) &&
    wordsIn(node.text).every((word) => ownMacros(context, word).length === 0);
  const isOutOfSight = node.type === 'field_expression' && isSpeltOut && !declaration;
  return !isOutOfSight && boundIsWithinRoom(copy)(context).kind === 'open';
}

/** Of such a pointer, the compiler knows no more than we do. */
function comesFromElsewhere({ kind, node }: Operand, context: FileContext): boolean {
  if (kind !== 'pointer' || !/^(?:identifier|field_expression|call_expression)$/.test(node.type))
    return kind === 'flexible';
  const types = typesOf(context);
  return usesOf(node, context).every((use) => {
    const value = use.kind === 'set' ? operandOf(use.value, types) : undefined;
    return (
      !value ||
      /^(?:call_expression|null)$/.test(value.node.type) ||
      (value.kind === 'pointer' && value.declaration !== undefined)
    );
  });
}

/** `strscpy()` looks for a terminator as far as its bound. */
export function sourceIsString(copy: Copy, readsFurther: boolean): Obligation {
  const why = readsFurther ? ', as one more byte of it may now be read' : '';
  return () => (isTerminated(copy) ? SHOWN : confirmThat(`${quoted(copy.source)} is a C string${why}`));
}

/** `strscpy()` moves whole words, so it is not for shifting a string within its buffer. */
export function buffersAreApart({ source, types }: Copy, target: Operand): Obligation {
  const holds = (node: Node): boolean =>
    node.descendants().some(({ type, text }) => type === target.node.type && text === target.node.text);
  return () =>
    source.type !== 'call_expression' && holds(operandOf(source, types).node)
      ? confirmThat(`${quoted(source)} does not overlap ${quoted(target.node)}`)
      : SHOWN;
}
