/** Works out the size that `strscpy()` needs in order to keep every character that a `strncpy()` kept. */
import { compilerMayKnowRoom, excessesByOption, excessOf } from '../../analysis/obligations/buffers.js';
import { isPure } from '../../analysis/side-effects.js';
import {
  amountOf,
  beyondLength,
  difference,
  isConstant,
  isSplitByOperator,
  measuredBy,
  roomAfterLiteral,
  settled,
  sizeOf,
} from '../../analysis/strings/amounts.js';
import { sizeofText } from '../../analysis/strings/buffer-size.js';
import type { BoundedCopy } from '../../analysis/strings/copy.js';
import type { Terminator } from '../../analysis/strings/nearby-writes.js';
import { quoted, type Operand } from '../../analysis/strings/operands.js';
import { allocatedRoom } from '../../analysis/strings/room.js';
import { looseNameIn } from '../../analysis/values/expansion.js';
import { argumentsOf, calleeOf } from '../../c/calls.js';
import { isSameExpression, literalValue, operandsOf, withoutParentheses } from '../../c/expressions.js';
import { once } from '../../c/once.js';
import { code } from '../../c/quoting.js';
import type { Node, SourceFile } from '../../c/source-file.js';
import type { Types } from '../../c/type-resolver.js';
import { looksLikeConstant } from '../../c/vocabulary.js';

export interface NewSize {
  /** Undefined where the bound stays as it is written. */
  readonly text: string | undefined;
  /** It is the whole destination. */
  readonly isWhole: boolean;
  /** One byte more of the source may be read. */
  readonly readsFurther: boolean;
  /** A source that fills the bound loses its last character. */
  readonly losesLast?: boolean;
  /** The bound is a length, so the source may be a part of something longer that has no end. */
  readonly isSlice?: boolean;
  /** The old code did not pad either. */
  readonly neverPadded?: boolean;
  /** The terminator that `strscpy()` makes needless. */
  readonly replaces?: Terminator | undefined;
  /** What must hold for the bytes written to be the same. */
  readonly doubt?: string | undefined;
}

export interface Facts {
  readonly target: Operand;
  readonly terminator: Terminator | undefined;
  readonly isZeroed: boolean;
  /** The size of the destination less the bound, where that is known. */
  readonly spare: number | undefined;
}

export function spareRoom(copy: BoundedCopy, target: Operand): number | undefined {
  const { bound, types } = copy;
  const excess = excessOf(copy);
  if (excess !== undefined) return 0 - excess;
  return target.kind === 'unknown'
    ? difference(sizeOf(target, types), amountOf(bound, types), types)
    : undefined;
}

/** Undefined where the bound may be the length of a slice. */
export function newSize(copy: BoundedCopy, facts: Facts): NewSize | undefined {
  const { bound, types } = copy;
  const { target, terminator, spare } = facts;
  if (/\bstrn?len\b/.test(bound.text)) return forWholeSource(copy, facts);
  if (!isPure(bound, copy.context)) return undefined;

  const endsAt = terminator && difference(amountOf(terminator.index, types), amountOf(bound, types), types);
  const isEndedAt = (place: number): boolean => endsAt === place && terminator?.isNext === true;
  if (spare === 1 || endsAt === 0 || (spare === undefined && minuend(bound, types)) || leavesLastByte(copy)) {
    return oneMore(copy, facts, isEndedAt(0));
  }
  const kept = { text: undefined, isWhole: spare === 0, readsFurther: false };
  if (isEndedAt(-1) && !minuend(bound, types)) return { ...kept, replaces: terminator };
  if ((roomAfterLiteral(copy) ?? 0) > 0 && !minuend(bound, types)) return kept;

  const name = quoted(target.node);
  const asString = `${name} is read as a C string, not as a fixed-width field: a source that fills it now loses its last character to the terminator`;
  // An allocation may have been made for a slice, which fills it.
  const amount = settled(amountOf(bound, types), copy.context);
  const isBuffer =
    target.kind === 'array' ||
    isConstant(amount) ||
    (beyondLength(amount, copy.source, copy.context) ?? 0) > 0;
  if (spare === 0 && isBuffer) return { ...kept, losesLast: !terminator, doubt: asString };
  // What a macro is given may be a fixed-width field at any of its uses.
  if (spare !== undefined || bound.file.macroAt(bound.start) || !namesABufferSize(copy)) return undefined;
  return {
    ...kept,
    losesLast: !terminator,
    doubt: `${quoted(bound)} is the whole size of ${name}, terminator included`,
  };
}

/** The bound left the last byte for a terminator, which `strscpy()` counts in. */
function oneMore(copy: BoundedCopy, facts: Facts, isEnded: boolean): NewSize | undefined {
  const { bound, context } = copy;
  const { target, terminator, spare, isZeroed } = facts;
  const name = quoted(target.node);
  const size = minuend(bound, copy.types);
  const common = { isWhole: spare === 1, readsFurther: true, replaces: isEnded ? terminator : undefined };
  const doubt =
    isEnded || (isZeroed && spare === 1) ? undefined : `the last byte of ${name} is meant for the terminator`;
  const whole = spare === 1 && target.kind === 'array' ? sizeofText(target) : undefined;
  if (whole !== undefined) return { ...common, text: whole, doubt };
  // `size - 1` was written from the size, but a bound that gains one was not.
  const mayLackRoom =
    spare === undefined
      ? excessesByOption(copy).some((one) => one >= 0) ||
        (!size && !leavesLastByte(copy) && compilerMayKnowRoom(copy))
      : spare < 1;
  if (mayLackRoom) return undefined;
  const text = size ? context.file.oneLine(size) : plusOne(copy);
  if (text === undefined) return undefined;
  if (isEnded || spare === 1 || leavesLastByte(copy)) return { ...common, text, doubt, isSlice: !size };
  // Without a terminator, `count - 1` may as well be dropping a newline from a slice.
  return size && looksLikeRoom(size, target)
    ? { ...common, text, doubt: `${name} has room for ${code(text)} bytes` }
    : undefined;
}

function plusOne({ bound, types, context }: BoundedCopy): string | undefined {
  const value = literalValue(bound);
  if (value !== undefined) return /^[1-9]\d*$/.test(bound.text) ? `${value + 1}` : `${bound.text} + 1`;
  if (bound.file.commentsIn(bound).length > 0) return undefined;
  const isLoose =
    bound.type === 'conditional_expression' ||
    (bound.type === 'binary_expression' && !'+-*/'.includes(bound.operator));
  const needsParentheses =
    isLoose || isSplitByOperator(bound, types) || looseNameIn(bound, context) !== undefined;
  return needsParentheses ? `(${bound.file.oneLine(bound)}) + 1` : `${bound.file.oneLine(bound)} + 1`;
}

/** The bound is one less than the lesser of the destination's size and another. */
export function leavesLastByte(copy: BoundedCopy): boolean {
  const { base, offset } = settled(amountOf(copy.bound, copy.types), copy.context);
  const limits =
    offset === -1 && /^min(?:_t)?$/.test(calleeOf(base)) && base ? argumentsOf(base).slice(-2) : [];
  return (
    limits.some((bound) => excessOf({ ...copy, bound }) === 0) &&
    limits.every((bound) => isConstant(amountOf(bound, copy.types)))
  );
}

/** `strlen(source)` bounds nothing; what was meant is the whole string, as far as it fits. */
function forWholeSource(copy: BoundedCopy, { target, terminator }: Facts): NewSize | undefined {
  const room = allocatedRoom(target, copy.context);
  const isRoomy = room?.isExact && (beyondLength(room.amount, copy.source, copy.context) ?? 1) > 0;
  const text = target.kind === 'array' ? sizeofText(target) : isRoomy ? room.text : undefined;
  if (text === undefined || !isSourceLength(copy.bound, copy, target)) {
    return undefined;
  }
  const isRedundant = terminator?.isNext === true && isSameExpression(terminator.index, copy.bound);
  // A terminator at `strlen(source)` that stayed would still write out of bounds.
  if (terminator && !(isRedundant && terminator.removal)) return undefined;
  const doubt = `${quoted(target.node)} is meant to hold just this string and its terminator, not to keep what follows`;
  return { text, isWhole: true, readsFurther: false, neverPadded: true, replaces: terminator, doubt };
}

/** `strlen(source)`, one more, or the lesser of that and the destination's size. */
function isSourceLength(expression: Node, copy: BoundedCopy, target: Operand): boolean {
  const node = withoutParentheses(expression);
  const [left, right] = operandsOf(node, '+') ?? [];
  if (left && right) return literalValue(right) === 1 && isSourceLength(left, copy, target);
  const list = argumentsOf(node);
  const isRoom = (limit: Node): boolean =>
    [0, 1].includes(spareRoom({ ...copy, bound: limit }, target) ?? -1);
  if (/^strn?len$/.test(calleeOf(node))) {
    const [measured, ...limits] = list;
    return measured !== undefined && isSameExpression(measured, copy.source) && limits.every(isRoom);
  }
  const choices = /^min(?:_t)?$/.test(calleeOf(node)) ? list.slice(-2) : [];
  return choices.some((one) => isSourceLength(one, copy, target)) && choices.some(isRoom);
}

/** The `size` of `size - 1`. */
function minuend(bound: Node, types: Types): Node | undefined {
  const [left] = operandsOf(withoutParentheses(bound), '-') ?? [];
  return left && difference(amountOf(left, types), amountOf(bound, types), types) === 1 ? left : undefined;
}

function looksLikeRoom(size: Node, target: Operand): boolean {
  // `sizeof(pointer)` is a mistake, and `sizeof("literal") - 1` is a `strlen()`.
  if (measuredBy(size)) return false;
  return looksLikeConstant(size.text) || (target.kind !== 'array' && /size|max|buf_?len/i.test(size.text));
}

/** A named constant, unless it is seen to be the length of a string without its terminator. */
function namesABufferSize({ bound, types }: BoundedCopy): boolean {
  if (!looksLikeConstant(bound.text)) return false;
  const files = [bound.file, ...types.macros(bound.text).map(({ file }) => file)];
  return !files.some((file) => lengthNamesIn(file).has(bound.text));
}

/** The `LEN` of `LEN + 1` and of `name[LEN] = 0`. */
const lengthNamesIn = once(
  (file: SourceFile) => new Set(file.code.match(/\b[A-Z_]\w*(?=\s*(?:\+\s*1\b|\]\s*=\s*[0']))/g)),
);
