/** Where a rewritten size goes, so that the allocator sees it whole. */
import { isWholeValue, type SizeSite } from '../../analysis/allocations/size-sites.js';
import { brokenAs, confirmThat, SHOWN, type Obligation } from '../../analysis/obligations/obligation.js';
import { isInteger, isSameAt } from '../../analysis/obligations/operands.js';
import { overflowTestsStillWork } from '../../analysis/obligations/allocated.js';
import { withoutLeftovers } from '../../analysis/obligations/unused.js';
import { usesStillWork } from '../../analysis/obligations/users.js';
import { ownMacros } from '../../analysis/values/macro-reach.js';
import { isByteSize } from '../../analysis/values/terms.js';
import type { Use } from '../../analysis/values/uses.js';
import { wordsIn } from '../../c/lexical.js';
import { rewriteCall, rewriteExpression } from '../../c/rewrite-call.js';
import type { Node } from '../../c/source-file.js';
import type { Splice } from '../../c/text.js';
import { typesOf } from '../../c/type-resolver.js';
import { SLAB_ALLOCATOR } from '../../kernel/allocators.js';
import { buildAt } from '../../kernel/build.js';
import type { ProposedFix, RuleContext } from '../rule.js';

export interface NewSize {
  /** The size as one expression, if the place has the helpers for that. */
  readonly text: string | undefined;
  /** The count and the element's size, for an allocator that has a form that takes both. */
  readonly pair?: readonly string[] | undefined;
  readonly relies: readonly Obligation[];
  readonly caveat?: string | undefined;
}

export interface SizeFix extends ProposedFix {
  /** The two-factor allocator that the fix brings in. */
  readonly arrayForm?: string | undefined;
}

export function sizeFix(site: SizeSite, size: NewSize, context: RuleContext): SizeFix | undefined {
  const { followed, narrowCast, isInNarrowVariable, argument } = site;
  if (narrowCast) return undefined;
  const canMove = followed && isWholeValue(site) && isSameAt(followed.value, argument, context);
  const fix = (followed ? isInNarrowVariable && canMove : isWholeValue(site))
    ? inCall(site, size, context)
    : isInNarrowVariable
      ? undefined
      : inPlace(site, size);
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

function inPlace(site: SizeSite, { text }: NewSize): SizeFix | undefined {
  const splices: Splice[] | undefined =
    text === undefined ? undefined : rewriteExpression(site.size.file, site.written, text);
  return (
    splices && {
      splices,
      relies: site.followed ? [overflowTestsStillWork(site.followed, site.argument)] : [],
    }
  );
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
    const names = size
      .descendants()
      .filter(isByteSize)
      .flatMap(({ text }) => wordsIn(text));
    const other = names
      .flatMap((name) => ownMacros(context, name))
      .find(({ file, body }) => !/^(?:[\w ]*\bchar|_*u8|uint8_t)$/.test(file.codeOf(body)));
    return other ? brokenAs(`\`${other.name}\` is redefined, and may not be a byte`) : SHOWN;
  };
}
