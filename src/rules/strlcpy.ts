import { boundIsWithinRoom, excessOf, sizeofIsTheRoom } from '../analysis/obligations/buffers.js';
import { amountOf, difference, roomAfterLiteral } from '../analysis/strings/amounts.js';
import { sizeofText } from '../analysis/strings/buffer-size.js';
import { withBound, type BoundedCopy } from '../analysis/strings/copy.js';
import { operandOf, quoted } from '../analysis/strings/operands.js';
import { assignedTo, literalValue, operandsOf, withoutParentheses, withWrappers } from '../c/expressions.js';
import { occurrences } from '../c/lexical.js';
import { code } from '../c/quoting.js';
import { rewriteCall } from '../c/rewrite-call.js';
import type { Node } from '../c/source-file.js';
import type { Splice } from '../c/text.js';
import { deprecatedLink } from '../kernel/links.js';
import { adviseOnNonstring, checkCopies, toConfirm, toStrscpy, type Advice } from './common/string-copies.js';
import type { ProposedFix, Rule } from './rule.js';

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
      adviseOnExcess(copy) ?? {
        text: 'Use `strscpy()`, which takes the same arguments.',
        fix: toStrscpy(copy, [rename], [isWithin]),
      }
    );
  }
  const fixUnless = (_: unknown, [doubt]: string[], splices: Splice[]): ProposedFix => ({
    splices,
    relies: [isWithin],
    caveat: toConfirm(doubt),
  });
  if ((roomAfterLiteral(copy) ?? 0) > 0) {
    const doubt = 'the source stays shorter than the bound, since only then is the result the same';
    return { text: ON_RESULT, fix: fixUnless(copy, [doubt], [rename]) };
  }
  const adjustments = adjustResult(copy);
  if (!adjustments) return { text: `${ON_RESULT} Handle that before the result is used.` };
  const doubt =
    adjustments.length > 0
      ? 'the test is meant to catch truncation, and nothing else needs the length of a source that does not fit'
      : 'whatever receives the result copes with `-E2BIG` when the source does not fit';
  return { text: ON_RESULT, fix: fixUnless(copy, [doubt], [rename, ...adjustments]) };
}

function adviseOnExcess(copy: BoundedCopy): Advice | undefined {
  const { context, call, bound, types } = copy;
  const target = operandOf(copy.destination, types);
  const size = target.kind === 'array' && (excessOf(copy) ?? 0) > 0 ? sizeofText(target) : undefined;
  if (size === undefined) return undefined;
  const name = quoted(target.node);
  const splices = rewriteCall(context.file, call, { name: 'strscpy', args: { 2: [size] } });
  return {
    text: `Its bound, ${quoted(bound)}, is also more than ${name} holds. Use \`strscpy()\` with ${code(size)}.`,
    fix: toStrscpy(copy, splices, [sizeofIsTheRoom(copy, target)], `${name} is not meant to be larger`),
  };
}

/** What must change with the call. Undefined where a negative result would go unnoticed. */
function adjustResult(copy: BoundedCopy): Splice[] | undefined {
  const value = withWrappers(copy.node);
  const variable = assignedTo(copy.node);
  if (variable) return adjustVariable(copy, variable);
  const isPassedOn = /^(?:return|expression)_statement$/.test(value.parent?.type ?? '');
  if (isPassedOn || isTestedForZero(value)) return [];
  const test = withoutParentheses(value) === copy.node ? truncationTest(value, copy) : undefined;
  return test && [test];
}

/** Only the next use of the variable is looked at: it decides whether truncation is noticed. */
function adjustVariable(copy: BoundedCopy, variable: Node): Splice[] | undefined {
  const { context, types, node } = copy;
  const { file } = context;
  const scope = node.ancestor('function_definition');
  const isOwnStatement = /^(?:expression_statement|declaration)$/.test(variable.parent?.parent?.type ?? '');
  if (variable.type !== 'identifier' || !scope || !isOwnStatement) return undefined;
  const [start] = occurrences(file.code, variable.text, { start: node.end, end: scope.end });
  if (start === undefined) return [];
  const use = withWrappers(scope.covering({ start, end: start + variable.text.length }));
  if (use.parent?.type === 'return_statement') return [];
  const test = truncationTest(use, copy);
  const type = types.of(variable);
  if (!test || type.kind !== 'integer') return undefined;
  // In a `size_t`, `-E2BIG` is larger than any bound, so the test works as it stands.
  if (type.name === 'size_t') return [];
  return type.isSigned && type.bytes !== 1 ? [test] : undefined;
}

/** Turns `result >= size` into `result < 0`, and `result < size` into `result >= 0`. */
function truncationTest(result: Node, { bound, types }: BoundedCopy): Splice | undefined {
  const test = result.parent;
  const [left, right] = (test && operandsOf(test, '>=', '>', '<')) ?? [];
  if (!test || left !== result || !right) return undefined;
  if (difference(amountOf(right, types), amountOf(bound, types), types) !== 0) return undefined;
  const rest = { start: result.end, end: test.end };
  if (test.file.commentsIn(rest).length > 0 || test.file.codeOf(rest).includes('#')) return undefined;
  return { ...rest, text: test.operator === '<' ? ' >= 0' : ' < 0' };
}

function isTestedForZero({ parent, field }: Node): boolean {
  if (field === 'condition' || (parent?.type === 'unary_expression' && parent.operator === '!')) return true;
  const [, right] = (parent && operandsOf(parent, '==', '!=')) ?? [];
  return right !== undefined && literalValue(right) === 0;
}
