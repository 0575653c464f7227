/** `strncpy()` to or from a field that has no terminator. */
import { mayHaveSideEffects } from '../../analysis/side-effects.js';
import { amountOf, difference, roomAfterLiteral, sizeOf } from '../../analysis/strings/amounts.js';
import type { BoundedCopy } from '../../analysis/strings/copy.js';
import { literalLength } from '../../analysis/strings/literals.js';
import { quoted, type Operand } from '../../analysis/strings/operands.js';
import { withoutParentheses } from '../../c/expressions.js';
import { rewriteCall } from '../../c/rewrite-call.js';
import type { Node } from '../../c/source-file.js';
import { fixUnless, type Advice } from '../common/string-copies.js';
import type { Facts } from './new-bound.js';

/** The destination is `__nonstring`, or a literal leaves no room for a terminator. */
export function adviseIntoField(copy: BoundedCopy, facts: Facts, origin: Operand | undefined): Advice {
  const { context, call } = copy;
  const { target, spare, isZeroed } = facts;
  const name = quoted(target.node);
  const fact = target.isNonstring ? `${name} is \`__nonstring\`` : `No terminator is copied to ${name}`;
  const isFilled = (roomAfterLiteral(copy) ?? 1) <= 0;
  const helper = isFilled || isZeroed ? 'strtomem' : 'strtomem_pad';
  const canUseHelper =
    spare === 0 &&
    isMeasurable(copy.destination, target) &&
    isPlainStatement(copy) &&
    !origin?.isNonstring &&
    copy.build.has(helper);
  if (!canUseHelper) {
    const other = isFilled ? '`memcpy()`' : '`memcpy_and_pad()` with the `strnlen()` of the source';
    return { text: `${fact}, so \`strscpy()\` would cut it short. Use ${other}, which says so.` };
  }
  const splices = rewriteCall(context.file, call, {
    name: helper,
    args: { 2: helper === 'strtomem' ? [] : ['0'] },
  });
  // Newer kernels insist on the attribute.
  const doubt = target.isNonstring ? undefined : `${name} needs no terminator, and mark it \`__nonstring\``;
  return {
    text: `${fact}, so use \`${helper}()\`, which is made for fixed-width fields.`,
    fix: fixUnless(copy, [doubt], splices),
  };
}

/** The bound is exactly the size of the source array, so that nothing says it has a terminator. */
export function isBoundedBySource({ bound, source, types }: BoundedCopy, origin: Operand): boolean {
  if (origin.kind === 'pointer' || origin.kind === 'flexible' || literalLength(source, types) !== undefined)
    return false;
  return difference(sizeOf(origin, types), amountOf(bound, types), types) === 0;
}

export function adviseFromField(copy: BoundedCopy, facts: Facts, origin: Operand): Advice {
  const { context, call } = copy;
  const { target, spare } = facts;
  const fact = `${quoted(origin.node)} may have no terminator, and \`strscpy()\` would then read past its end.`;
  const canUseHelper =
    (spare === 0 || spare === 1 || (spare !== undefined && spare > 0 && isBoundedBySource(copy, origin))) &&
    isMeasurable(copy.destination, target) &&
    isMeasurable(copy.source, origin) &&
    isPlainStatement(copy) &&
    copy.build.has('memtostr_pad');
  if (!canUseHelper)
    return { text: `${fact} Use \`memcpy()\` with its \`strnlen()\`, and add the terminator.` };
  const doubt = `${quoted(target.node)} is meant to hold a C string, padded with zeros to its end`;
  return {
    text: `${fact} Use \`memtostr_pad()\`.`,
    fix: fixUnless(copy, [doubt], rewriteCall(context.file, call, { name: 'memtostr_pad', args: { 2: [] } })),
  };
}

/** The helpers ask `__builtin_object_size()`, which is exact for neither a trailing array nor a row. */
function isMeasurable(argument: Node, { kind, node, isTrailing }: Operand): boolean {
  const isNamed = node.type === 'identifier' || node.type === 'field_expression';
  const isOpenEnded = isTrailing && !/^[\w\s.]+$/.test(node.text);
  const hasCall = node.descendants().some(({ type }) => type === 'call_expression');
  return kind === 'array' && isNamed && !isOpenEnded && !hasCall && withoutParentheses(argument) === node;
}

/** The helpers are `do { } while (0)` macros that name their arguments more than once. */
function isPlainStatement({ node, destination, source }: BoundedCopy): boolean {
  return node.parent?.type === 'expression_statement' && ![destination, source].some(mayHaveSideEffects);
}
