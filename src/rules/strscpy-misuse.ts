import { excessOf, sizeofIsTheRoom } from '../analysis/obligations/buffers.js';
import { withoutLeftovers } from '../analysis/obligations/unused.js';
import { amountOf, beyondLength, roomAfterLiteral } from '../analysis/strings/amounts.js';
import { sizeofText } from '../analysis/strings/buffer-size.js';
import { withBound, type BoundedCopy, type Copy } from '../analysis/strings/copy.js';
import { expressionBehind } from '../analysis/strings/earlier-code.js';
import { isNonstring, operandOf, quoted } from '../analysis/strings/operands.js';
import { holderOf, truncationTest } from '../analysis/strings/result-tests.js';
import { allocatedRoom } from '../analysis/strings/room.js';
import { argumentsOf, calleeOf, findCalls } from '../c/calls.js';
import { macroValue } from '../c/constants.js';
import { isSameExpression, withoutCasts, withoutParentheses } from '../c/expressions.js';
import { code } from '../c/quoting.js';
import { rewriteCall } from '../c/rewrite-call.js';
import type { Node } from '../c/source-file.js';
import type { Types } from '../c/type-resolver.js';
import { buildAt } from '../kernel/build.js';
import { deprecatedLink } from '../kernel/links.js';
import { adviseOnNonstring, copyAt, toConfirm, type Advice } from './common/string-copies.js';
import type { ProposedFix, Rule } from './rule.js';

const NAMES = new Set(['strscpy', 'strscpy_pad']);

/** Tests of the helpers make these mistakes on purpose. */
const PROVOKES_FAULTS = /kunit|lkdtm|(?:^|\/)test_(?:fortify|str)/;

export const strscpyMisuse: Rule = {
  id: 'strscpy-misuse',
  severity: 'warning',
  summary: 'A call of strscpy() with the bound, the test or the source of the call that it replaced',
  link: deprecatedLink('strlcpy'),
  kernelOnly: true,
  check(context) {
    if (PROVOKES_FAULTS.test(context.file.path)) return [];
    const calls = findCalls(context.file, NAMES).filter((call) => context.mayBeTouched(call));
    return calls.flatMap((call) => {
      const copy = copyAt(context, call);
      const advice = copy && mistakeIn(copy);
      if (!advice || buildAt(context, call.start).redefinitionOf(call.name)) return [];
      return [{ start: call.start, end: call.end, message: advice.text, fix: advice.fix }];
    });
  },
};

function mistakeIn(copy: Copy): Advice | undefined {
  const bounded = copy.call.args.length === 3 ? withBound(copy) : undefined;
  return (
    onFixedWidthSource(copy) ??
    (bounded && (onLostCharacter(bounded) ?? onExcess(bounded) ?? onDeadTest(bounded)))
  );
}

function onFixedWidthSource(copy: Copy): Advice | undefined {
  const advice = isNonstring(copy.source, copy.types) ? adviseOnNonstring(copy) : undefined;
  return (
    advice && {
      text: `\`${copy.call.name}()\` may read past a source that has no terminator, and newer kernels refuse to build it. ${advice.text}`,
    }
  );
}

function onLostCharacter(copy: BoundedCopy): Advice | undefined {
  const { call, source, bound } = copy;
  if (!isSourceLength(bound, copy) && roomAfterLiteral(copy) !== 0) return undefined;
  const scope = copy.node.ancestor('function_definition');
  if (scope && scope.file.slice(scope).includes("'\\n'")) return undefined;
  if (excessOf(copy) === 0 && roomAfterLiteral(copy) === 0) {
    return {
      text: `This string fills ${quoted(copy.destination)}, so \`${call.name}()\` drops its last character for the terminator. Shorten the text, or use \`memcpy()\` if the field needs no terminator.`,
    };
  }
  const problem = `The bound of \`${call.name}()\` counts the terminator, so ${quoted(bound)} drops the last character of ${quoted(source)}.`;
  return withRoom(
    copy,
    problem,
    `the last character of ${quoted(source)} is not meant to go, as a newline might be`,
  );
}

/** `strlen(source)` or `strnlen()`, also in a variable or as one side of `min()`. */
function isSourceLength(bound: Node, copy: BoundedCopy): boolean {
  const { context, source, types } = copy;
  if (beyondLength(amountOf(bound, types), source, context) === 0) return true;
  const value = withoutCasts(expressionBehind(bound, context) ?? bound);
  const list = argumentsOf(value);
  if (calleeOf(value) === 'strnlen') return list[0] !== undefined && isSameExpression(list[0], source);
  return /^min(?:_t)?$/.test(calleeOf(value)) && list.slice(-2).some((one) => isSourceLength(one, copy));
}

function onExcess(copy: BoundedCopy): Advice | undefined {
  const { call, destination, bound } = copy;
  const excess = excessOf(copy) ?? 0;
  if (excess <= 0 || isAllocatedLonger(copy)) return undefined;
  const problem = `${quoted(bound)} is ${excess} ${excess === 1 ? 'byte' : 'bytes'} more than ${quoted(destination)} has room for, so \`${call.name}()\` can overflow it, and a fortified build may fail.`;
  return withRoom(copy, problem, `${quoted(destination)} is not meant to be larger`);
}

function isAllocatedLonger(copy: BoundedCopy): boolean {
  const target = operandOf(copy.destination, copy.types);
  return target.kind === 'array' && sizeofIsTheRoom(copy, target)(copy.context).kind === 'broken';
}

function withRoom(copy: BoundedCopy, problem: string, doubt: string): Advice {
  const { context, call, types } = copy;
  const target = operandOf(copy.destination, types);
  const isArray = target.kind === 'array' || target.presumedLength !== undefined;
  const room = isArray ? undefined : allocatedRoom(target, context);
  const isShort = room && (beyondLength(room.amount, copy.source, context) ?? 1) < 1;
  if (isShort) return { text: `${problem} Allocate one byte more, and pass that size.` };
  const size = isArray ? sizeofText(target) : room?.text;
  if (size === undefined)
    return { text: `${problem} Pass the room that is left at ${quoted(copy.destination)}.` };
  const splices = rewriteCall(context.file, call, { args: { 2: [size] } });
  const relies = isArray ? [sizeofIsTheRoom(copy, target)] : [];
  const fix = splices && { splices: withoutLeftovers(splices, context), relies, caveat: toConfirm(doubt) };
  return { text: `${problem} Pass ${code(size)}.`, fix };
}

/** Against an unsigned bound `-E2BIG` turns huge, and the old test still works. */
function onDeadTest(copy: BoundedCopy): Advice | undefined {
  const { context, node, call, types } = copy;
  if (copy.result !== 'used') return undefined;
  const holder = holderOf(copy);
  const type = holder && types.of(holder.variable);
  if (type && (type.kind !== 'integer' || !type.isSigned)) return undefined;
  const reads = holder ? holder.uses.flatMap((use) => (use.kind === 'read' ? [use.node] : [])) : [node];
  const test = reads.map((read) => truncationTest(read, copy)).find(Boolean);
  const catchesError = reads.some(({ parent }) =>
    /(?:<=?|>=?)\s*0$|E2BIG|^\(?IS_ERR/.test(parent?.text ?? ''),
  );
  const isSetBefore = holder?.uses.some((use) => use.kind !== 'read' && use.start < (test?.node.start ?? 0));
  if (
    !test ||
    catchesError ||
    isSetBefore ||
    !staysSigned(test.limit, (type?.kind === 'integer' && type.bytes) || 8, types)
  )
    return undefined;
  const fix: ProposedFix = {
    splices: withoutLeftovers(test.splices, context),
    relies: [],
    caveat: toConfirm(
      'the code that now runs for a source that does not fit needs no length from the result',
    ),
  };
  return {
    text: `\`${call.name}()\` returns \`-E2BIG\` when the source does not fit, never a length of ${quoted(test.limit)} or more, so this test misses every truncation. Test for ${test.holdsWhenCut ? '`< 0`' : '`>= 0`'}.`,
    fix,
  };
}

const MAX_MACRO_DEPTH = 4;

/** Whether a signed result of so many bytes is shown to be compared with the limit as a signed number. */
function staysSigned(limit: Node, bytes: number, types: Types, depth = 0): boolean {
  const node = withoutParentheses(limit);
  const isSo = (part: Node | undefined): boolean =>
    part !== undefined && depth < MAX_MACRO_DEPTH && staysSigned(part, bytes, types, depth + 1);
  if (node.type === 'number_literal') return !/u/i.test(node.text);
  if (node.type === 'binary_expression' && types.of(node.children[0] ?? node).kind !== 'pointer')
    return node.children.every(isSo);
  const macros = node.type === 'identifier' ? types.macros(node.text) : [];
  if (macros.length > 0) return macros.every((macro) => isSo(macroValue(macro)));
  const type = types.of(node);
  if (type.kind === 'integer') return type.isSigned || (type.bytes ?? 8) < Math.max(bytes, 4);
  return /^(?:IFNAMSIZ|(?:PATH|NAME)_MAX|TASK_COMM_LEN|ETH_GSTRING_LEN|(?:I2C|SPI)_NAME_SIZE)$/.test(
    node.text,
  );
}
