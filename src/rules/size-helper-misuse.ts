import { allocationsIn, type Allocation } from '../analysis/allocations/calls.js';
import { saturationOf, type Loss, type SaturatedSize } from '../analysis/allocations/saturation.js';
import { holdsAnySize } from '../analysis/allocations/size-sites.js';
import { overflowTestsStillWork } from '../analysis/obligations/allocated.js';
import { hasNoSideEffects, isInteger, isNeverNegative } from '../analysis/obligations/operands.js';
import { constness } from '../analysis/values/constness.js';
import { factsAt, type Fact } from '../analysis/values/facts.js';
import { followVariable } from '../analysis/values/follow-variable.js';
import { INT_LIMIT, isAlike, rangeOf } from '../analysis/values/range.js';
import { asArgument } from '../analysis/values/terms.js';
import { widenVariable } from '../analysis/values/widen-variable.js';
import { argumentsOf, calleeOf, callNode } from '../c/calls.js';
import { operandsOf } from '../c/expressions.js';
import { groupBy } from '../c/group-by.js';
import { contains, tokenAfter } from '../c/lexical.js';
import { once } from '../c/once.js';
import { code } from '../c/quoting.js';
import { rewriteExpression } from '../c/rewrite-call.js';
import type { Node, SourceFile } from '../c/source-file.js';
import { countUpTo } from '../c/text.js';
import { typesOf } from '../c/type-resolver.js';
import { placesOfAny } from '../c/word-index.js';
import { buildAt } from '../kernel/build.js';
import { ARITHMETIC_LINK } from '../kernel/links.js';
import { withSizeHelpers } from './common/saturating-sum.js';
import { sizeFix } from './common/size-fix.js';
import type { ProposedFix, Report, Rule, RuleContext } from './rule.js';

const SIZE_HELPERS = new Set(
  'struct_size struct_size_t array_size array3_size flex_array_size size_add size_mul size_sub'.split(' '),
);

const helperStarts = once((file: SourceFile) =>
  placesOfAny(file, SIZE_HELPERS)
    .filter(({ name, start }) => tokenAfter(file.code, start + name.length) === '(')
    .map(({ start }) => start),
);

export const sizeHelperMisuse: Rule = {
  id: 'size-helper-misuse',
  severity: 'warning',
  summary: 'A saturated size that is narrowed, or added to, on its way to an allocator',
  link: ARITHMETIC_LINK,
  kernelOnly: true,
  check: (context) => {
    const reports = allocationsIn(context).flatMap((one) => report(one, context) ?? []);
    // Several allocations may share one size.
    return [...groupBy(reports, ({ start }) => start).values()].map(([first]) => first);
  },
};

function report(allocation: Allocation, context: RuleContext): Report | undefined {
  const { call, sizeAt } = allocation;
  const { file } = context;
  const around = file.macroAt(call.start) ?? file.itemAt(call.start);
  if (!around || !context.mayBeTouched(around)) return undefined;
  const starts = helperStarts(file);
  const helpers = countUpTo(starts, call.end) - countUpTo(starts, around.start - 1);
  // Nothing can be lost where the only helper is the whole argument.
  const callee = /^(\w+)\s*\([^()]*\)$/.exec(file.codeOf(call.args[sizeAt] ?? call))?.[1] ?? '';
  if (helpers <= Number(SIZE_HELPERS.has(callee))) return undefined;
  const node = callNode(file, call);
  const argument = node && argumentsOf(node)[sizeAt];
  const size = argument && saturationOf(argument, context);
  const [loss] = size?.losses ?? [];
  if (!argument || !size || !loss || buildAt(context, call.start).redefinitionOf(calleeOf(size.helper)))
    return undefined;

  const declaration =
    loss.kind === 'narrowed' ? typesOf(context).declarationOf(loss.holder)?.node : undefined;
  const places = [loss.node, size.helper, ...(declaration?.file === file ? [declaration] : []), call];
  const { start, end } = places.find((place) => context.mayBeTouched(place)) ?? loss.node;
  return {
    start,
    end,
    message: `${code(`${calleeOf(size.helper)}()`)} returns \`SIZE_MAX\` on overflow, so that ${code(`${call.name}()`)} fails. ${describe(loss, context)}`,
    notice: isTooSmallToMatter(loss, context)
      ? 'Its operands are too small for that to happen today.'
      : isCountTested(size.helper, context) && 'The count has already passed a test with a size helper.',
    fix: fixFor(size, argument, context) ?? bypass(size, argument, allocation, context),
  };
}

function describe(loss: Loss, context: RuleContext): string {
  const { file } = context;
  if (loss.kind === 'narrowed') {
    const isCast = loss.holder.type === 'cast_expression';
    const holder = isCast
      ? `The cast to ${code(loss.holder.child('type')?.text ?? '')}`
      : code(file.oneLine(loss.holder));
    return `${holder} is narrower than \`size_t\` and cuts a large size short, so too little may be allocated. ${isCast ? 'Drop the cast' : "Make it a `size_t`, or call the helper in the allocator's argument"}.`;
  }
  const isRounded = loss.node.type === 'call_expression';
  const [step, check] = /\*=|<<=/.test(loss.node.operator)
    ? ['size_mul', 'check_mul_overflow']
    : ['size_add', 'check_add_overflow'];
  const helper = buildAt(context, loss.node.start).has(step) ? step : check;
  const remedy = isRounded
    ? 'Test the size against a limit before rounding it.'
    : `Use \`${helper}()\` for that step too.`;
  return `${code(file.oneLine(loss.node))} wraps that around to a small size again. ${remedy}`;
}

function isTooSmallToMatter(loss: Loss, context: RuleContext): boolean {
  const type = loss.kind === 'narrowed' ? typesOf(context).of(loss.holder) : undefined;
  const room =
    type?.kind === 'integer'
      ? Math.min(INT_LIMIT, 2 ** (8 * (type.bytes ?? 4) - Number(type.isSigned)))
      : INT_LIMIT;
  const parts =
    loss.kind === 'narrowed'
      ? [loss.value]
      : loss.node.type === 'call_expression'
        ? [loss.node]
        : loss.node.children;
  const helped = parts.filter((part) => loss.kind === 'narrowed' || saturationOf(part, context));
  return helped.every(
    (part) => constness(part, typesOf(context)) === 'constant' || rangeOf(part, context).high < room,
  );
}

/** As in `if (length != struct_size(reply, items, count)) return`. */
function isCountTested(helper: Node, context: RuleContext): boolean {
  const count = argumentsOf(helper)[2];
  const isTest = ({ left, operator }: Fact): boolean =>
    /^(?:<=?|==)$/.test(operator) &&
    calleeOf(left) === calleeOf(helper) &&
    count !== undefined &&
    isAlike(argumentsOf(left)[2], count);
  return factsAt(helper, context, isTest).length > 0;
}

/** Only a fix that leaves nothing lost is worth having. */
function fixFor({ losses }: SaturatedSize, argument: Node, context: RuleContext): ProposedFix | undefined {
  const fixes = losses.map((loss) =>
    loss.kind === 'added' ? addSafely(loss.node, context) : keepWide(loss, context),
  );
  const all = fixes.filter((fix) => fix !== undefined);
  const followed = followVariable(argument, context);
  const relies = [
    ...all.flatMap((fix) => fix.relies),
    ...(followed ? [overflowTestsStillWork(followed, argument)] : []),
  ];
  const splices = all.flatMap((fix) => fix.splices).sort((one, other) => one.start - other.start);
  const isWhole =
    all.length === fixes.length && splices.every(({ start }, at) => start >= (splices[at - 1]?.end ?? 0));
  const isPlain =
    followed !== undefined ||
    losses.every(({ node }) => contains(argument, node)) ||
    isOnlyAllocated(argument, losses, context);
  const caveat = isPlain
    ? undefined
    : 'Confirm that no test on the way to the allocator relies on the size wrapping around.';
  return isWhole ? { splices, relies, caveat } : undefined;
}

/** No condition stands between the first loss and the allocation. */
function isOnlyAllocated(argument: Node, [first]: readonly Loss[], { file }: RuleContext): boolean {
  return !/\bif\b|\?|BUG|WARN/.test(file.code.slice(first?.node.end, argument.start));
}

function keepWide(
  { holder, value }: Loss & { kind: 'narrowed' },
  context: RuleContext,
): ProposedFix | undefined {
  if (holder.type === 'cast_expression')
    return { splices: [{ start: holder.start, end: value.start, text: '' }], relies: [] };
  const splices = holder.type === 'identifier' ? widenVariable(holder, value, context) : undefined;
  return splices && { splices, relies: [] };
}

/** Leaves the narrow variable, and gives the allocator the helper itself. */
function bypass(
  { helper, losses }: SaturatedSize,
  argument: Node,
  allocation: Allocation,
  context: RuleContext,
): ProposedFix | undefined {
  const followed = losses.length === 1 ? followVariable(argument, context) : undefined;
  if (followed?.value !== helper) return undefined;
  const site = {
    allocation,
    argument,
    followed,
    size: helper,
    written: helper,
    span: helper,
    destination: undefined,
  };
  return sizeFix(
    { ...site, isInNarrowVariable: true },
    { text: context.file.oneLine(helper), relies: [] },
    context,
  );
}

function addSafely(node: Node, context: RuleContext): ProposedFix | undefined {
  if (!buildAt(context, node.start).has('size_add')) return undefined;
  const [left, right] = node.operator === '+=' ? node.children : [];
  const sum = operandsOf(node, '+') && withSizeHelpers(node, context);
  const addend =
    right &&
    (withSizeHelpers(right, context) ?? {
      text: asArgument(right),
      relies: [isNeverNegative(right, 'amount')],
    });
  const name = left && context.file.oneLine(left);
  const splices =
    sum?.text !== undefined
      ? rewriteExpression(context.file, node, sum.text)
      : left && addend?.text !== undefined && holdsAnySize(typesOf(context).of(left))
        ? rewriteExpression(context.file, node, `${name} = size_add(${name}, ${addend.text})`)
        : undefined;
  const relies = [
    isInteger(node),
    ...((sum ?? addend)?.relies ?? []),
    ...(left ? [hasNoSideEffects(left)] : []),
  ];
  return splices && { splices, relies };
}
