import { boundIsWithinRoom, sizeofIsTheRoom, sourceIsString } from '../../analysis/obligations/buffers.js';
import { confirmThat } from '../../analysis/obligations/obligation.js';
import { staysOneOperand } from '../../analysis/obligations/operands.js';
import { roomAfterLiteral } from '../../analysis/strings/amounts.js';
import { measuresItself } from '../../analysis/strings/buffer-size.js';
import { withBound, type BoundedCopy } from '../../analysis/strings/copy.js';
import { isFixedWidth } from '../../analysis/strings/field-uses.js';
import { isFreshlyZeroed, isTerminated, terminatorAfter } from '../../analysis/strings/nearby-writes.js';
import { operandOf, quoted } from '../../analysis/strings/operands.js';
import { isSameExpression } from '../../c/expressions.js';
import { code } from '../../c/quoting.js';
import { rewriteCall } from '../../c/rewrite-call.js';
import { deprecatedLink } from '../../kernel/links.js';
import { checkCopies, toStrscpy, type Advice } from '../common/string-copies.js';
import type { Rule } from '../rule.js';
import { adviseFromField, adviseIntoField, isBoundedBySource, mayEndAtBound } from './fixed-width.js';
import { newSize, spareRoom, type Facts, type NewSize } from './new-bound.js';

const AMBIGUOUS =
  '`strncpy()` does not say whether its result needs a terminator or padding, and Linux 7.2 removes it.';

export const strncpy: Rule = {
  id: 'strncpy',
  severity: 'warning',
  summary: 'A call of strncpy(), which may leave the destination without a terminator',
  link: deprecatedLink('strncpy-on-nul-terminated-strings'),
  kernelOnly: true,
  check: checkCopies({
    name: 'strncpy',
    argumentCount: 3,
    problem: '`strncpy()` leaves the destination without a terminator when the source fills the bound.',
    generalAdvice:
      'Use `strscpy()` with the size of the destination for a C string, or `memcpy()` for a known length.',
    advise: (copy) => advise(withBound(copy)),
  }),
};

function advise(copy: BoundedCopy): Advice {
  const { types, source, bound, build } = copy;
  const forString = code(build.has('strscpy_pad') ? 'strscpy_pad()' : 'strscpy()');
  if (copy.result === 'used') {
    return {
      text: `Use ${forString} with the size of the destination. It returns a length, not the destination, so the use of the result must change too.`,
    };
  }
  const target = operandOf(copy.destination, types);
  const spare = spareRoom(copy, target);
  const name = quoted(target.node);
  if (spare !== undefined && spare < 0) {
    return {
      text: `It also writes all ${quoted(bound)} bytes, which is more than ${name} holds. Use ${forString} with the size of ${name}.`,
    };
  }
  const terminator = terminatorAfter(copy, target);
  const facts = { target, spare, terminator, isZeroed: isFreshlyZeroed(copy, target) };
  const origin = isTerminated(copy) ? undefined : operandOf(source, types);

  const isFilled = (roomAfterLiteral(copy) ?? 1) <= 0 && spare !== 1 && !terminator;
  if (target.isNonstring || isFilled) return { ...adviseIntoField(copy, facts, origin), problem: AMBIGUOUS };
  if (origin?.isNonstring) return adviseFromField(copy, facts, origin);
  const size = newSize(copy, facts);
  const endsAtBound =
    origin && (isBoundedBySource(copy, origin) || (size?.isSlice && mayEndAtBound(copy, origin)));
  if (endsAtBound && (size?.readsFurther ?? true)) {
    return adviseFromField(copy, facts, origin);
  }
  if (size?.losesLast && isFixedWidth(copy, target)) return adviseIntoField(copy, facts, origin);
  if (size) return adviseString(copy, facts, size);
  return {
    problem: terminator && AMBIGUOUS,
    text: `Use ${forString} with the size of the buffer at ${name}, or \`memcpy()\` for a slice of known length. Do not pass ${quoted(bound)} on unless it counts the terminator, or the last character is lost.`,
  };
}

function adviseString(copy: BoundedCopy, facts: Facts, size: NewSize): Advice {
  const { context, call } = copy;
  const { target, isZeroed } = facts;
  const name = quoted(target.node);
  const needsPadding = !isZeroed && !size.neverPadded;
  const pads = needsPadding && copy.build.has('strscpy_pad');
  const helper = pads ? 'strscpy_pad' : 'strscpy';

  const written = size.text === undefined ? undefined : [size.text];
  const bound = size.isWhole && measuresItself(copy, target) ? [] : written;
  const splices = rewriteCall(context.file, call, { name: helper, args: bound ? { 2: bound } : {} });
  const removal = size.replaces?.removal;
  const relies = [
    // Its place was compared with the bound.
    ...(removal && size.replaces && !isSameExpression(size.replaces.index, copy.bound)
      ? [staysOneOperand(size.replaces.index)]
      : []),
    ...(size.neverPadded
      ? target.kind === 'array'
        ? [sizeofIsTheRoom(copy, target)]
        : []
      : [
          sourceIsString(copy, size.readsFurther),
          ...(size.doubt !== undefined && size.text === undefined ? [boundIsWithinRoom(copy)] : []),
        ]),
    ...(needsPadding && !pads
      ? [() => confirmThat(`nothing relies on the rest of ${name} being filled with zeros`)]
      : []),
  ];
  const effect = pads
    ? `always terminates ${name} and still pads it with zeros`
    : `always terminates ${name}`;
  const onSize = size.readsFurther
    ? ' Its size counts the terminator, so it is one more than the old bound.'
    : '';
  return {
    problem: size.doubt === undefined || facts.terminator ? AMBIGUOUS : undefined,
    text: `Use \`${helper}()\`, which ${effect}.${onSize}`,
    fix: toStrscpy(copy, splices && removal ? [...splices, removal] : splices, relies, size.doubt),
  };
}
