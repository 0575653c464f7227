/** `strncpy()` to or from a field that has no terminator. */
import { isPure } from '../../analysis/side-effects.js';
import { amountOf, difference, roomAfterLiteral, sizeOf } from '../../analysis/strings/amounts.js';
import { sizeofText } from '../../analysis/strings/buffer-size.js';
import type { BoundedCopy, Copy } from '../../analysis/strings/copy.js';
import { literalLength } from '../../analysis/strings/literals.js';
import { quoted, type Operand } from '../../analysis/strings/operands.js';
import { allocatedRoom } from '../../analysis/strings/room.js';
import { withoutParentheses } from '../../c/expressions.js';
import { rewriteCall } from '../../c/rewrite-call.js';
import type { Node } from '../../c/source-file.js';
import type { Splice } from '../../c/text.js';
import { toConfirm, type Advice } from '../common/string-copies.js';
import type { ProposedFix } from '../rule.js';
import { leavesLastByte, type Facts } from './new-bound.js';

/** The destination is `__nonstring`, is used as such, or a literal leaves no room for a terminator. */
export function adviseIntoField(copy: BoundedCopy, facts: Facts, origin: Operand | undefined): Advice {
  const { context, call } = copy;
  const { target, spare, isZeroed } = facts;
  const name = quoted(target.node);
  const isFilled = (roomAfterLiteral(copy) ?? 1) <= 0;
  const fact = target.isNonstring
    ? `${name} is \`__nonstring\``
    : isFilled
      ? `No terminator is copied to ${name}`
      : `This file lets a text fill ${name}`;
  const doubt = target.isNonstring ? undefined : `${name} needs no terminator, and mark it \`__nonstring\``;
  const helper = isFilled || isZeroed ? 'strtomem' : 'strtomem_pad';
  if (
    spare !== 0 ||
    origin?.isNonstring ||
    !suitsHelper(copy, helper, target, [[copy.destination, target]])
  ) {
    const text = `${fact}, so \`strscpy()\` would cut it short.`;
    return isFilled
      ? {
          text: `${text} Use \`memcpy()\`.`,
          fix: exactFix(
            copy,
            rewriteCall(context.file, call, { name: 'memcpy' }),
            target.isNonstring ? undefined : `${name} needs no terminator`,
          ),
        }
      : copyAndPad(copy, text, doubt);
  }
  const splices = rewriteCall(context.file, call, {
    name: helper,
    args: { 2: helper === 'strtomem' ? [] : ['0'] },
  });
  return {
    text: `${fact}, so use \`${helper}()\`, which is made for fixed-width fields.`,
    fix: exactFix(copy, splices, doubt),
  };
}

/** The bound is exactly the size of the source array, so that nothing says it has a terminator. */
export function isBoundedBySource({ bound, source, types }: BoundedCopy, origin: Operand): boolean {
  if (origin.kind === 'pointer' || origin.kind === 'flexible' || literalLength(source, types) !== undefined)
    return false;
  return difference(sizeOf(origin, types), amountOf(bound, types), types) === 0;
}

/** For a slice: whether its source is an array that is not shown to go on behind it, raw bytes, or a macro's. */
export function mayEndAtBound({ bound, source, types }: BoundedCopy, origin: Operand): boolean {
  if (origin.kind === 'array')
    return (difference(sizeOf(origin, types), amountOf(bound, types), types) ?? 0) <= 0;
  if (source.file.macroAt(source.start)) return true;
  const element = types.pointee(types.of(origin.node));
  return (
    source.descendants().some(({ type }) => type === 'cast_expression') ||
    element.kind === 'void' ||
    (element.kind === 'integer' && element.name !== 'char')
  );
}

export function adviseFromField(copy: BoundedCopy, facts: Facts, origin: Operand): Advice {
  const { context, call } = copy;
  const { target, spare } = facts;
  const fact = `${quoted(origin.node)} may have no terminator, and \`strscpy()\` would then read past its end.`;
  const doubt = `${quoted(target.node)} is meant to hold a C string, padded with zeros to its end`;
  const hasRoom =
    spare === 0 || spare === 1 || (spare !== undefined && spare > 0 && isBoundedBySource(copy, origin));
  if (
    hasRoom &&
    suitsHelper(copy, 'memtostr_pad', origin, [
      [copy.destination, target],
      [copy.source, origin],
    ])
  ) {
    const splices = rewriteCall(context.file, call, { name: 'memtostr_pad', args: { 2: [] } });
    return { text: `${fact} Use \`memtostr_pad()\`.`, fix: exactFix(copy, splices, doubt) };
  }
  // Padding the whole array is what terminates it.
  const room = spare === 1 ? allocatedRoom(target, context)?.text : undefined;
  const size = target.kind === 'array' && (spare === 1 || leavesLastByte(copy)) ? sizeofText(target) : room;
  if (size !== undefined) return copyAndPad(copy, fact, doubt, size);
  return facts.terminator
    ? copyAndPad(copy, fact, `the terminator that follows is the only one that ${quoted(target.node)} needs`)
    : { text: `${fact} Use \`memcpy()\` with its \`strnlen()\`, and add the terminator.` };
}

/** Spells out what `strncpy()` does, and reads no byte more. */
function copyAndPad(copy: BoundedCopy, fact: string, doubt: string | undefined, size?: string): Advice {
  const { context, call, source, bound, build } = copy;
  const { file } = context;
  if (!build.has('memcpy_and_pad'))
    return { text: `${fact} Use \`memset()\`, and \`memcpy()\` with the \`strnlen()\` of the source.` };
  const [from, limit] = [file.oneLine(source), file.oneLine(bound)];
  const args = { 1: [size ?? limit, from], 2: [`strnlen(${from}, ${limit})`, '0'] };
  const canRepeat = [source, bound].every((operand) => isPure(operand, context)) && !file.macroAt(call.start);
  return {
    text: `${fact} Use \`memcpy_and_pad()\` with the \`strnlen()\` of the source.`,
    fix: exactFix(
      copy,
      canRepeat ? rewriteCall(file, call, { name: 'memcpy_and_pad', args }) : undefined,
      doubt,
    ),
  };
}

/** These helpers have no value, so none may be asked of them. */
function exactFix(
  { result }: Copy,
  splices: Splice[] | undefined,
  doubt: string | undefined,
): ProposedFix | undefined {
  return splices && result === 'unused' ? { splices, relies: [], caveat: toConfirm(doubt) } : undefined;
}

function suitsHelper(
  copy: BoundedCopy,
  helper: string,
  field: Operand,
  measured: readonly [Node, Operand][],
): boolean {
  const { build } = copy;
  return (
    build.has(helper) &&
    (field.isNonstring || build.removalOf('unmarked-fields') === undefined) &&
    measured.every(([argument, operand]) => isMeasurable(argument, operand)) &&
    isPlainStatement(copy)
  );
}

/** The helpers ask `__builtin_object_size()`, which is exact for neither a trailing array nor a row. */
function isMeasurable(argument: Node, { kind, node, isTrailing }: Operand): boolean {
  const isNamed = node.type === 'identifier' || node.type === 'field_expression';
  const isOpenEnded = isTrailing && !/^[\w\s.]+$/.test(node.text);
  const hasCall = node.descendants().some(({ type }) => type === 'call_expression');
  return kind === 'array' && isNamed && !isOpenEnded && !hasCall && withoutParentheses(argument) === node;
}

/** The helpers are `do { } while (0)` macros that name their arguments more than once. */
function isPlainStatement({ context, node, destination, source }: BoundedCopy): boolean {
  return (
    node.parent?.type === 'expression_statement' &&
    [destination, source].every((operand) => isPure(operand, context))
  );
}
