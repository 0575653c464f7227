import {
  boundIsWithinRoom,
  buffersAreApart,
  compilerMayKnowRoom,
  excessOf,
  sizeofIsTheRoom,
} from '../analysis/obligations/buffers.js';
import { withoutLeftovers } from '../analysis/obligations/unused.js';
import { roomAfterLiteral } from '../analysis/strings/amounts.js';
import { sizeofText } from '../analysis/strings/buffer-size.js';
import { withBound, type BoundedCopy } from '../analysis/strings/copy.js';
import { isStringByItself } from '../analysis/strings/literals.js';
import { operandOf, quoted } from '../analysis/strings/operands.js';
import { holderOf, isGuardedBy, isTestedForZero, truncationTest } from '../analysis/strings/result-tests.js';
import type { Use } from '../analysis/values/uses.js';
import { callAt } from '../c/calls.js';
import { declarationsIn } from '../c/declarations.js';
import { operandsOf, withWrappers } from '../c/expressions.js';
import { contains } from '../c/lexical.js';
import { code } from '../c/quoting.js';
import { rewriteCall } from '../c/rewrite-call.js';
import type { Node } from '../c/source-file.js';
import type { Splice } from '../c/text.js';
import { placesOf } from '../c/word-index.js';
import { deprecatedLink } from '../kernel/links.js';
import { adviseOnNonstring, checkCopies, toConfirm, toStrscpy, type Advice } from './common/string-copies.js';
import type { Rule } from './rule.js';

const ON_RESULT =
  'Use `strscpy()`, which on truncation returns `-E2BIG` rather than the length of the source.';

export const strlcpy: Rule = {
  id: 'strlcpy',
  severity: 'error',
  summary: 'A call of strlcpy(), which reads the whole source and is gone since Linux 6.8',
  link: deprecatedLink('strlcpy'),
  kernelOnly: true,
  check: checkCopies({
    name: 'strlcpy',
    argumentCount: 3,
    problem: '`strlcpy()` reads the whole source whatever the bound, and Linux 6.8 removed it.',
    generalAdvice: ON_RESULT,
    advise: (copy) => advise(withBound(copy)),
  }),
};

function advise(copy: BoundedCopy): Advice {
  const { call } = copy;
  const onNonstring = adviseOnNonstring(copy);
  if (onNonstring) return onNonstring;
  // The names are equally long, so the layout stays as it is.
  const rename = { start: call.start, end: call.start + call.name.length, text: 'strscpy' };
  const isWithin = boundIsWithinRoom(copy);
  if (copy.result !== 'used') {
    return (
      adviseOnExcess(copy) ??
      adviseOnUnknownRoom(copy) ?? {
        text: 'Use `strscpy()`, which takes the same arguments.',
        fix: toStrscpy(copy, [rename], [isWithin]),
      }
    );
  }
  const fitsAlways = (roomAfterLiteral(copy) ?? 0) > 0;
  const adjustments = fitsAlways ? [] : adjustResult(copy);
  if (!adjustments || isWithin(copy.context).kind !== 'shown') return adviseSameResult(copy);
  const doubt = fitsAlways
    ? 'the source stays shorter than the bound, since only then is the result the same'
    : adjustments.length > 0
      ? 'the test is meant to catch truncation, and nothing else needs the length of a source that does not fit'
      : 'whatever receives the result copes with `-E2BIG` when the source does not fit';
  const splices = withoutLeftovers([rename, ...adjustments], copy.context);
  return { text: ON_RESULT, fix: { splices, relies: [], caveat: toConfirm(doubt) } };
}

/** `snprintf()` writes and returns what `strlcpy()` did, but as an `int`. */
function adviseSameResult(copy: BoundedCopy): Advice {
  const { context, call, node, bound } = copy;
  const { file } = context;
  const splices = toSnprintf(copy);
  // `min()`, formats and what is done with a difference mind the type.
  const arithmetic = operandsOf(withWrappers(node).parent ?? node, '+', '-', '*');
  const isNested = arithmetic?.[0].parent?.ancestor('binary_expression');
  const isConverted = !isNested && !node.ancestor('argument_list');
  const [first, ...rest] = splices ?? [];
  const cast =
    isConverted || !first
      ? splices
      : [
          {
            ...first,
            start: call.start,
            text: `(size_t)${file.text.slice(call.start, first.start)}${first.text}`,
          },
          ...rest,
        ];
  return {
    text: 'This code uses the result as a length, which the `-E2BIG` of `strscpy()` is not. Use `snprintf()` with `"%s"`, which returns the same as before, or `strscpy()` and handle its error.',
    fix: cast && {
      splices: cast,
      relies: [],
      caveat: toConfirm(
        `the code copes with a result of ${quoted(bound)} or more, which a source that does not fit still gives`,
      ),
    },
  };
}

function toSnprintf(copy: BoundedCopy): Splice[] | undefined {
  const { context, call, source, destination, bound, types } = copy;
  const { file } = context;
  if (buffersAreApart(copy, operandOf(destination, types))(context).kind !== 'shown') return undefined;
  // `%s` refuses a `void *`, which a member or a function out of sight may give.
  const { kind } = types.pointee(types.of(source));
  const isUnseen = kind === 'unknown' && /^(?:field|call)_expression$/.test(source.type);
  const isText = isStringByItself(source, types) || operandOf(source, types).presumedLength;
  const text = file.oneLine(source);
  return rewriteCall(file, call, {
    name: 'snprintf',
    args: {
      1: [file.oneLine(bound), '"%s"'],
      2: [kind === 'void' || (isUnseen && !isText) ? `(const char *)(${text})` : text],
    },
  });
}

function adviseOnUnknownRoom(copy: BoundedCopy): Advice | undefined {
  const { destination, bound } = copy;
  if (!compilerMayKnowRoom(copy)) return undefined;
  const splices = toSnprintf(copy);
  const doubt = `${quoted(destination)} has room for ${quoted(bound)} bytes`;
  return {
    text: `Use \`strscpy()\` if ${doubt}, as it does not compile otherwise. \`snprintf()\` with \`"%s"\` does.`,
    fix: splices && { splices, relies: [], caveat: toConfirm(doubt) },
  };
}

/** The array's own size compiles whatever the old bound comes to. */
function adviseOnExcess(copy: BoundedCopy): Advice | undefined {
  const { context, call, bound, types } = copy;
  const target = operandOf(copy.destination, types);
  const isInDoubt = target.kind === 'array' && boundIsWithinRoom(copy)(context).kind !== 'shown';
  const size = isInDoubt ? sizeofText(target) : undefined;
  if (size === undefined) return undefined;
  const name = quoted(target.node);
  const isOver = (excessOf(copy) ?? 0) > 0;
  const splices = rewriteCall(context.file, call, { name: 'strscpy', args: { 2: [size] } });
  return {
    text: `Its bound, ${quoted(bound)}, ${isOver ? 'is also' : 'may be'} more than ${name} holds. Use \`strscpy()\` with ${code(size)}.`,
    fix: toStrscpy(
      copy,
      splices,
      [sizeofIsTheRoom(copy, target)],
      isOver ? `${name} is not meant to be larger` : `${quoted(bound)} stands for the size of ${name}`,
    ),
  };
}

/** What must change with the call. Undefined unless every use of the result is seen to cope with a negative one. */
function adjustResult(copy: BoundedCopy): Splice[] | undefined {
  const { node, types } = copy;
  if (node.file.macroAt(node.start) && !truncationTest(node, copy)) return undefined;
  const holder = holderOf(copy);
  if (!holder)
    return isTestedForZero(node) || isReturnedAsError(node, copy) ? [] : truncationTest(node, copy)?.splices;

  const type = types.of(holder.variable);
  if (type.kind !== 'integer' || (type.bytes ?? 8) < (type.isSigned ? 2 : 4)) return undefined;
  const tests = holder.uses.flatMap((use) => (use.kind === 'read' && truncationTest(use.node, copy)) || []);
  const copes = (use: Use): boolean =>
    use.kind === 'set' ||
    tests.some((test) => contains(test.node, use) || isGuardedBy(test, use, holder)) ||
    (use.kind === 'read' &&
      (isTestedForZero(use.node) || (type.isSigned && isReturnedAsError(use.node, copy))));
  // A test may as well be of another value that the variable was given.
  const isShared = tests.some((test) =>
    holder.uses.some((use) => use.kind !== 'read' && use.start < test.node.start),
  );
  if (isShared || !holder.uses.every(copes)) return undefined;
  // Unsigned, `-E2BIG` is larger than any bound, so the tests work as they stand.
  return type.isSigned ? tests.flatMap(({ splices }) => splices) : [];
}

/** The function has a signed result, and no caller in sight that would take it for a length. */
function isReturnedAsError(value: Node, { context: { file }, types }: BoundedCopy): boolean {
  const definition =
    withWrappers(value).parent?.type === 'return_statement'
      ? value.ancestor('function_definition')
      : undefined;
  const [own] = definition ? declarationsIn(definition) : [];
  const type = own?.type.kind === 'function' ? types.resolve(own.type.returns) : undefined;
  if (!own || type?.kind !== 'integer' || !type.isSigned) return false;
  return placesOf(file, own.name).every((start) => !callAt(file, start, own.name));
}
