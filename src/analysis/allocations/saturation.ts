/** Where the `SIZE_MAX` that a size helper returns on overflow is lost on its way to an allocator. */
import { argumentsOf, calleeOf } from '../../c/calls.js';
import { operandsOf, withoutParentheses } from '../../c/expressions.js';
import { contains } from '../../c/lexical.js';
import type { Node } from '../../c/source-file.js';
import { typesOf } from '../../c/type-resolver.js';
import { ROUNDING } from '../../kernel/known-names.js';
import type { FileContext } from '../context.js';
import { factsAt, type Fact } from '../values/facts.js';
import { isSaturating } from '../values/magnitude.js';
import { isAlike } from '../values/range.js';
import { usesOf } from '../values/uses.js';

export type Loss =
  /** `holder` is a variable, a member or a cast; `node` the assignment or the cast. */
  | { readonly kind: 'narrowed'; readonly node: Node; readonly holder: Node; readonly value: Node }
  /** A sum, a rounding, or an update such as `+=`. */
  | { readonly kind: 'added'; readonly node: Node };

export interface SaturatedSize {
  readonly helper: Node;
  /** In the order in which they happen. */
  readonly losses: readonly Loss[];
}

/** Undefined where no helper's result goes into the value. */
export function saturationOf(
  expression: Node,
  context: FileContext,
  path: readonly Node[] = [],
): SaturatedSize | undefined {
  const node = withoutParentheses(expression);
  if (path.includes(node) || path.length > MAX_DEPTH) return undefined;
  const within = (parts: readonly (Node | undefined)[]): SaturatedSize | undefined =>
    worstOf(parts.map((part) => part && saturationOf(part, context, [...path, node])));
  const types = typesOf(context);

  if (isSaturating(node)) {
    const inner = within(argumentsOf(node));
    return inner?.losses.length ? inner : { helper: node, losses: [] };
  }
  if (node.type === 'conditional_expression')
    return within([node.child('consequence'), node.child('alternative')]);
  if (ROUNDING.test(calleeOf(node)))
    return lose(within(argumentsOf(node).slice(0, 1)), { kind: 'added', node });
  if (operandsOf(node, '+')) {
    const inner = within(node.children);
    // A chain of additions is one mistake.
    const earlier = inner?.losses.filter(
      (loss) => loss.kind !== 'added' || !contains(node, loss.node) || !operandsOf(loss.node, '+'),
    );
    return lose(inner && earlier && { ...inner, losses: earlier }, { kind: 'added', node });
  }
  const narrowed = (size: SaturatedSize | undefined, at: Node, value: Node): SaturatedSize | undefined => {
    const type = types.of(node);
    const isNarrow = type.kind === 'integer' && (type.bytes ?? 8) <= 4;
    return isNarrow ? lose(size, { kind: 'narrowed', node: at, holder: node, value }) : size;
  };
  const cast = node.type === 'cast_expression' ? node.child('value') : undefined;
  if (cast) return narrowed(within([cast]), node, cast);
  if (node.type !== 'identifier' && node.type !== 'field_expression') return undefined;

  let size: SaturatedSize | undefined;
  for (const use of usesOf(node, context)) {
    const write =
      use.kind === 'set' || use.kind === 'update'
        ? use.node.ancestor('init_declarator', 'assignment_expression', 'update_expression')
        : undefined;
    if (!write || write.end > node.start || isInOtherBranch(write, node)) continue;
    const isTested = (): boolean => isHeldToLimit(node, write, context);
    if (use.kind === 'set') {
      const given = narrowed(within([use.value]), write, use.value);
      size = contains(write.ancestor('compound_statement', 'if_statement', 'case_statement') ?? write, node)
        ? given
        : worstOf([size, given]);
    } else if (use.kind === 'update' && /^(?:\+[+=]|\*=|<<=)$/.test(use.operator)) {
      size = lose(
        worstOf([isTested() && !size?.losses.length ? undefined : size, within([write.child('right')])]),
        { kind: 'added', node: write },
      );
    }
  }
  if (size?.losses.length && size.losses.every((loss) => isTestedForWrapping(node, loss, context)))
    return undefined;
  // A sum in 64 bits has room for a 32-bit kernel's `SIZE_MAX`, so a test after it is in time.
  const type = size && types.of(node);
  const isIntact = size?.losses.length === 0 ? path.length > 0 : type?.kind === 'integer' && type.bytes === 8;
  return isIntact && isHeldToLimit(node, node, context) ? undefined : size;
}

const MAX_DEPTH = 12;

function lose(size: SaturatedSize | undefined, loss: Loss): SaturatedSize | undefined {
  return size && { ...size, losses: [...size.losses, loss] };
}

function worstOf(sizes: readonly (SaturatedSize | undefined)[]): SaturatedSize | undefined {
  return sizes.find((size) => size?.losses.length) ?? sizes.find((size) => size);
}

/** `if (size == SIZE_MAX)` or `if (size > limit)` has turned a saturated size away. */
function isHeldToLimit(size: Node, at: Node, context: FileContext): boolean {
  return (
    factsAt(
      at,
      context,
      ({ left, operator, right }) =>
        isAlike(left, size) &&
        (operator.startsWith('<') || (operator === '!=' && /MAX/.test(right?.text ?? ''))),
    ).length > 0
  );
}

/** `total = size + extra; if (total < size)` */
function isTestedForWrapping(total: Node, { kind, node }: Loss, context: FileContext): boolean {
  const isTest = ({ left, operator, right }: Fact): boolean =>
    operator.startsWith('>') &&
    isAlike(left, total) &&
    node.children.some((addend) => isAlike(right, addend));
  return kind === 'added' && factsAt(total, context, isTest).length > 0;
}

function isInOtherBranch(write: Node, use: Node): boolean {
  let branch = write;
  while (branch.parent && !contains(branch.parent, use)) branch = branch.parent;
  return (
    branch.field === 'consequence' ||
    (branch.type === 'case_statement' && /\b(?:break|return|goto)\b/.test(branch.text))
  );
}
