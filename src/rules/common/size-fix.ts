/** Where a rewritten size goes, so that the allocator sees it whole. */
import { isWholeValue, type SizeSite } from '../../analysis/allocations/size-sites.js';
import { overflowTestsStillWork } from '../../analysis/obligations/allocated.js';
import { brokenAs, confirmThat, SHOWN, type Obligation } from '../../analysis/obligations/obligation.js';
import { isInteger, isSameAt } from '../../analysis/obligations/operands.js';
import { withoutLeftovers } from '../../analysis/obligations/unused.js';
import { usesStillWork } from '../../analysis/obligations/users.js';
import type { FollowedVariable } from '../../analysis/values/follow-variable.js';
import { ownMacros } from '../../analysis/values/macro-reach.js';
import { isNewCode, removeVariable } from '../../analysis/values/remove-variable.js';
import { isByteSize } from '../../analysis/values/terms.js';
import type { Use } from '../../analysis/values/uses.js';
import { widenVariable } from '../../analysis/values/widen-variable.js';
import { codeJustBefore } from '../../c/enclosing-code.js';
import { indentationAt } from '../../c/layout.js';
import { tokenAfter, wordsIn } from '../../c/lexical.js';
import { rewriteCall, rewriteExpression } from '../../c/rewrite-call.js';
import type { Node } from '../../c/source-file.js';
import { typesOf } from '../../c/type-resolver.js';
import { placesOf } from '../../c/word-index.js';
import { SLAB_ALLOCATOR } from '../../kernel/allocators.js';
import { buildAt } from '../../kernel/build.js';
import type { ProposedFix, RuleContext } from '../rule.js';

export interface NewSize {
  /** The size as one expression, if the place has the helpers for that. */
  readonly text: string | undefined;
  /** The count and the element's size, for an allocator that has a form that takes both. */
  readonly pair?: readonly string[] | undefined;
  /** The terms of a long sum, which read better added one statement at a time. */
  readonly steps?: readonly string[] | undefined;
  readonly relies: readonly Obligation[];
  readonly caveat?: string | undefined;
}

export interface SizeFix extends ProposedFix {
  /** The two-factor allocator that the fix brings in. */
  readonly arrayForm?: string | undefined;
}

export function sizeFix(site: SizeSite, size: NewSize, context: RuleContext): SizeFix | undefined {
  const fix = site.narrowCast ? undefined : placed(site, size, context);
  return (
    fix && {
      ...fix,
      splices: withoutLeftovers(fix.splices, context),
      relies: [
        isInteger(site.size),
        bytesAreBytes(site.size),
        ...size.relies,
        ...fix.relies,
        takesAnySize(site),
      ],
      caveat: size.caveat,
    }
  );
}

/** A narrow variable is dropped, or else widened, or else left while the allocator gets the operands. */
function placed(site: SizeSite, size: NewSize, context: RuleContext): SizeFix | undefined {
  const { followed, argument } = site;
  if (!followed) return isWholeValue(site) ? inCall(site, size, context) : inPlace(site, size);
  if (!site.isInNarrowVariable) return inPlace(site, size);

  const { value, variable, assignment } = followed;
  // The gate misses a helper that takes the place of a variable of its own name.
  if (new RegExp(`\\b${variable.name}\\(`).test(size.text ?? '')) return undefined;
  const moved =
    isWholeValue(site) && isSameAt(value, argument, context) ? inCall(site, size, context) : undefined;
  if (moved && removeVariable(variable, moved.splices, context)) return moved;
  const rewritten = inPlace(site, size);
  const widening = rewritten && !context.file.macroAt(value.start) && widenVariable(argument, value, context);
  const isNear = isNewCode({ start: variable.node.start, end: assignment.end }, context);
  return widening && (isNear || !moved)
    ? { ...rewritten, splices: [...widening, ...rewritten.splices] }
    : moved;
}

/** The two-factor form of the site's allocator, where the place has it and both names are the kernel's. */
export function arrayFormAt(
  { allocation: { call, arrayForm } }: SizeSite,
  context: RuleContext,
): string | undefined {
  const build = buildAt(context, call.start);
  const isUsable = arrayForm !== undefined && build.has(arrayForm) && !build.redefinitionOf(arrayForm);
  return isUsable && !build.redefinitionOf(call.name) ? arrayForm : undefined;
}

function inCall(site: SizeSite, { text, pair }: NewSize, context: RuleContext): SizeFix | undefined {
  const { call, sizeAt } = site.allocation;
  const arrayForm = pair && arrayFormAt(site, context);
  const args = arrayForm ? pair : text === undefined ? undefined : [text];
  const splices =
    args && rewriteCall(context.file, call, { name: arrayForm ?? call.name, args: { [sizeAt]: args } });
  return splices && { splices, relies: site.followed ? [leftVariableIsHarmless(site)] : [], arrayForm };
}

function inPlace({ written, followed, argument }: SizeSite, { text, steps }: NewSize): SizeFix | undefined {
  const lines =
    (followed?.value === written && steps && asRun(steps, followed)) || (text === undefined ? [] : [text]);
  const texts = lines.map((line) => rewriteExpression(written.file, written, line)?.[0]?.text);
  if (texts.length === 0 || texts.includes(undefined)) return undefined;
  const next = `;\n${indentationAt(written.file, followed?.assignment.start ?? 0)}${argument.text} = `;
  return {
    splices: [{ start: written.start, end: written.end, text: texts.join(next) }],
    relies: followed ? [overflowTestsStillWork(followed, argument)] : [],
  };
}

/** The values of `size = size_add(a, b); size = size_add(size, c);` and so on, where statements can stand. */
function asRun(
  [first, ...rest]: readonly string[],
  { assignment, value, variable }: FollowedVariable,
): string[] | undefined {
  const { file } = value;
  const canRun =
    assignment.type === 'assignment_expression' &&
    !file.macroAt(value.start) &&
    !wordsIn(value.text).includes(variable.name);
  return canRun
    ? rest.map((step, at) => `size_add(${at === 0 ? first : variable.name}, ${step})`)
    : undefined;
}

/** A driver's own version of an allocator may narrow its size, add to it, or take it without parentheses. */
function takesAnySize({ allocation: { call } }: SizeSite): Obligation {
  return (context) =>
    buildAt(context, call.start).redefinitionOf(call.name)
      ? confirmThat(`this driver's own \`${call.name}()\` hands its size on whole, as a \`size_t\``)
      : SHOWN;
}

/** The block may now be larger than a narrow variable that stays can say. Slab refuses blocks beyond an `int`. */
function leftVariableIsHarmless({ allocation: { call }, argument }: SizeSite): Obligation {
  return (context) => {
    const type = typesOf(context).of(argument);
    const holdsAnyBlock =
      type.kind === 'integer' && (type.bytes ?? 4) >= (SLAB_ALLOCATOR.test(call.name) ? 4 : 8);
    const isOnlyUse = (use: Use): boolean => use.kind === 'set' || use.start === argument.start;
    const doubt = 'can do with what fits that variable, which may now be less than was allocated';
    return holdsAnyBlock ? SHOWN : usesStillWork(argument, isOnlyUse, doubt)(context);
  };
}

/** The fixes drop `sizeof(u8)` and its like. */
function bytesAreBytes(size: Node): Obligation {
  return (context) => {
    const { file } = context;
    const names = size
      .descendants()
      .filter(isByteSize)
      .flatMap(({ text }) => wordsIn(text));
    const other = names.find(
      (name) =>
        typesOf(context).locals(name, size).length > 0 ||
        (file.macroAt(size.start) && placesOf(file, name).some((at) => isDeclaredAt(file.code, at, name))) ||
        ownMacros(context, name).some(
          (macro) => !/^(?:[\w ]*\bchar|_*u8|uint8_t)$/.test(macro.file.codeOf(macro.body)),
        ),
    );
    return other === undefined ? SHOWN : brokenAs(`\`${other}\` is redefined, and may not be a byte`);
  };
}

/** As a variable, and not by `typedef`. */
function isDeclaredAt(code: string, at: number, name: string): boolean {
  return /^[;=[]/.test(tokenAfter(code, at + name.length)) && !/typedef[^;]*$/.test(codeJustBefore(code, at));
}
