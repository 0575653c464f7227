/** How code tells from the result of `strlcpy()` that the source did not fit. */
import {
  assignedTo,
  literalValue,
  operandsOf,
  withoutParentheses,
  withWrappers,
} from '../../c/expressions.js';
import { contains } from '../../c/lexical.js';
import type { Node } from '../../c/source-file.js';
import type { Splice } from '../../c/text.js';
import { isPure } from '../side-effects.js';
import { codeBetween, isWrittenIn, usesOf, type Use } from '../values/uses.js';
import { amountOf, difference } from './amounts.js';
import type { BoundedCopy } from './copy.js';

export interface TruncationTest {
  readonly node: Node;
  readonly limit: Node;
  /** As `>= size` does, and `< size` does not. */
  readonly holdsWhenCut: boolean;
  /** They make it `< 0` or `>= 0`. */
  readonly splices: Splice[];
}

const MIRRORED: Readonly<Record<string, string>> = { '<': '>', '<=': '>=', '>': '<', '>=': '<=' };

/** The comparison of the result, or of a variable that holds it, with the bound. `> size` is a common slip. */
export function truncationTest(
  result: Node,
  { context, node: call, bound, types }: BoundedCopy,
): TruncationTest | undefined {
  const value = withWrappers(result);
  const node = value.parent;
  const sides = node && operandsOf(node, ...Object.keys(MIRRORED));
  const limit = sides?.find((side) => side !== value);
  if (!node || !limit || withoutParentheses(value) !== withoutParentheses(result)) return undefined;
  const operator = (sides?.[0] === value ? node.operator : MIRRORED[node.operator]) ?? '';
  const above = difference(amountOf(limit, types), amountOf(bound, types), types);
  if (!/^(?:(?:>=?|<)0|(?:>|<=)-1)$/.test(`${operator}${above}`) || !isPure(limit, context)) return undefined;
  const { file } = node;
  const isStale =
    call.end < node.start && isWrittenIn(codeBetween(call.parent ?? call, node), bound, context);
  if (isStale || file.commentsIn(node).length > 0 || file.codeOf(node).includes('#')) return undefined;
  const holdsWhenCut = operator.startsWith('>');
  const splices = [
    { start: node.start, end: value.start, text: '' },
    { start: value.end, end: node.end, text: holdsWhenCut ? ' < 0' : ' >= 0' },
  ];
  return {
    node,
    limit,
    holdsWhenCut,
    splices: splices.filter(({ start, end, text }) => start < end || text),
  };
}

/** As in `!result`, `result == 0` or a condition, which `-E2BIG` answers as a length does. */
export function isTestedForZero(result: Node): boolean {
  const { parent, field } = withWrappers(result);
  if (field === 'condition') return parent?.type !== 'switch_statement';
  if (parent?.type === 'unary_expression') return parent.operator === '!';
  const [, right] = (parent && operandsOf(parent, '==', '!=')) ?? [];
  return right !== undefined && literalValue(right) === 0;
}

export interface Holder {
  readonly variable: Node;
  /** What may see the result. */
  readonly uses: readonly Use[];
}

/** The local variable that a statement of its own gives the result to. */
export function holderOf({ context, node, types }: BoundedCopy): Holder | undefined {
  const variable = assignedTo(node);
  const statement = node.parent?.parent;
  if (
    variable?.type !== 'identifier' ||
    !/^(?:expression_statement|declaration)$/.test(statement?.type ?? '')
  )
    return undefined;
  const [local] = types.locals(variable.text, variable);
  if (!local || /\bstatic\b/.test(local.node.text)) return undefined;
  const all = usesOf(variable, context).filter(({ start }) => start !== variable.start);
  const loop = node.ancestor('for_statement', 'while_statement', 'do_statement');
  // Up to where it is given another value in the same block.
  const next = all.find(
    (use) =>
      use.kind === 'set' && use.start > node.end && use.node.parent?.parent?.parent === statement?.parent,
  );
  const end =
    next?.kind === 'set' && !/\bgoto\b/.test(node.file.code.slice(node.end, next.start))
      ? next.value.end
      : Infinity;
  const uses = all.filter(
    (use) => use.kind === 'escape' || (use.start > node.end ? use.start < end : loop && contains(loop, use)),
  );
  return { variable, uses };
}

/** Whether control gets to the use only if the source fitted, or once the variable has been set anew. */
export function isGuardedBy(test: TruncationTest, use: Use, { variable, uses }: Holder): boolean {
  let condition = test.node;
  const isPart = ({ type, operator, parent }: Node): boolean =>
    type === 'parenthesized_expression' ||
    operator === (test.holdsWhenCut ? '||' : '&&') ||
    /^(?:un)?likely\(/.test((type === 'argument_list' ? parent : undefined)?.text ?? '') ||
    (type === 'call_expression' && condition.type === 'argument_list');
  while (condition.parent && isPart(condition.parent)) condition = condition.parent;
  const choice = condition.field === 'condition' ? condition.parent : undefined;
  const [fitted, cut] = (
    test.holdsWhenCut ? ['alternative', 'consequence'] : ['consequence', 'alternative']
  ).map((field) => choice?.child(field));
  if (fitted && contains(fitted, use)) return true;
  const block = choice?.parent;
  if (!cut || choice?.type !== 'if_statement' || !block || use.start < choice.end || !contains(block, use))
    return false;
  const steps = cut.type === 'compound_statement' ? cut.children : [cut];
  const isSetAnew = uses.some(
    (one) => one.kind === 'set' && steps.some((step) => step === one.node.parent?.parent),
  );
  const hasLabel = /^\s*\w+:/m.test(block.file.code.slice(choice.end, use.start));
  return (
    variable.start < choice.start &&
    (isSetAnew || (!hasLabel && /^(?:return|goto|continue)_statement$/.test(steps.at(-1)?.type ?? '')))
  );
}
