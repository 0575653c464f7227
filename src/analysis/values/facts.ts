/** What the tests that control has passed say at a place. */
import { armsAround } from '../../c/arms.js';
import { argumentsOf, calleeOf } from '../../c/calls.js';
import { isSameExpression, operandsOf, withoutParentheses, withWrappers } from '../../c/expressions.js';
import { contains } from '../../c/lexical.js';
import { once } from '../../c/once.js';
import type { Node } from '../../c/source-file.js';
import type { Span } from '../../c/text.js';
import { NEVER_RETURNS } from '../../kernel/no-return.js';
import type { FileContext } from '../context.js';
import { codeBetween, isWrittenIn } from './uses.js';

/** `left < right`, or the like. No `right` stands for zero. Each fact is listed both ways round. */
export interface Fact {
  readonly left: Node;
  readonly operator: string;
  readonly right: Node | undefined;
  /** From where on it holds, if that is later than the test. */
  readonly since?: Span;
}

const OPERATORS: Readonly<Record<string, readonly [negated: string, mirrored: string]>> = {
  '<': ['>=', '>'],
  '<=': ['>', '>='],
  '>': ['<=', '<'],
  '>=': ['<', '<='],
  '==': ['!=', '=='],
  '!=': ['==', '!='],
};

export const COMPARISONS = Object.keys(OPERATORS);

/** The facts that `isWanted` picks, but for those whose operands were written since the test. */
export function factsAt(place: Node, context: FileContext, isWanted: (fact: Fact) => boolean): Fact[] {
  const isIntact = (side: Node | undefined, { since }: Fact): boolean =>
    !side || !isWrittenIn(codeBetween(since ?? side, place), side, context);
  return testsPassed(place).filter(
    (fact) => isWanted(fact) && isIntact(fact.left, fact) && isIntact(fact.right, fact),
  );
}

/** In statements and enclosing nodes. What lies further back is not known. */
const REACH = 100;

const testsPassed = once((place: Node): Fact[] => {
  const facts: Fact[] = [];
  let reach = REACH;
  for (
    let node = place;
    node.parent && node.type !== 'labeled_statement' && reach-- > 0;
    node = node.parent
  ) {
    const { parent, field } = node;
    if ((parent.type === 'if_statement' || parent.type === 'conditional_expression') && field !== 'condition')
      facts.push(...factsWithin(node));
    else if (field === 'right' && operandsOf(parent, '&&', '||'))
      facts.push(...factsIn(parent.child('left'), parent.operator === '&&'));
    else if (parent.type === 'compound_statement' || parent.type === 'case_statement') {
      if (node.type === 'case_statement') continue;
      for (const earlier of node.earlierSiblings()) {
        const left = factsLeftBy(earlier);
        if (!left || reach-- <= 0) return facts;
        if (left.length > 0 && armsAround(place.file, earlier.start).every((arm) => contains(arm, place)))
          facts.push(...left);
      }
    }
  }
  return facts;
});

const factsWithin = once(({ parent, field }: Node) =>
  factsIn(parent?.child('condition'), field === 'consequence'),
);

/** Undefined where the statement has a label, by which control may come from anywhere. */
const factsLeftBy = once((statement: Node) =>
  /^\s*(?!default\b)\w+:/m.test(statement.text) ? undefined : factsAfter(statement),
);

function factsAfter(statement: Node | undefined, reach = REACH): Fact[] {
  const call = statement?.type === 'expression_statement' ? statement.children[0] : undefined;
  if (call && calleeOf(call) === 'BUG_ON') return factsIn(argumentsOf(call)[0], false);
  if (statement?.type !== 'if_statement' || reach === 0) return [];
  if (!leaves(statement.child('consequence'))) return clampedBy(statement);
  return [
    ...factsIn(statement.child('condition'), false),
    ...factsAfter(statement.child('alternative')?.children[0], reach - 1),
  ];
}

/** `if (n > limit) n = limit;` */
function clampedBy(statement: Node): Fact[] {
  const body = statement.child('consequence');
  const store = (body?.type === 'compound_statement' ? body.children.at(-1) : body)?.children[0];
  const [target, value] = store?.operator === '=' && !statement.child('alternative') ? store.children : [];
  const test = withoutParentheses(statement.child('condition') ?? statement);
  if (!target || !value || !operandsOf(test, '<', '<=', '>', '>=')) return [];
  return factsIn(test, false)
    .filter(({ left, right }) => right && isSameExpression(left, target) && isSameExpression(right, value))
    .map((fact) => ({ ...fact, operator: `${fact.operator.charAt(0)}=`, since: statement }));
}

function leaves(statement: Node | undefined): boolean {
  if (statement?.type === 'compound_statement') return leaves(statement.children.at(-1));
  const isJump = /^(?:return|goto|break|continue)_statement$/.test(statement?.type ?? '');
  return isJump || NEVER_RETURNS.has(calleeOf(statement?.children[0]));
}

export function factsIn(condition: Node | undefined, holds: boolean): Fact[] {
  if (!condition) return [];
  const node = withoutParentheses(condition);
  if (/^(?:(?:un)?likely|WARN(?:_ON)?(?:_ONCE)?)$/.test(calleeOf(node)))
    return factsIn(argumentsOf(node)[0], holds);
  if (node.type === 'unary_expression' && node.operator === '!') return factsIn(node.children[0], !holds);
  const both = operandsOf(node, holds ? '&&' : '||');
  if (both) return both.flatMap((side) => factsIn(side, holds));
  const [left, right] = operandsOf(node, ...COMPARISONS) ?? [];
  if (!left || !right) return [{ left: node, operator: holds ? '!=' : '==', right: undefined }];
  const operator = holds ? node.operator : (OPERATORS[node.operator]?.[0] ?? '');
  return [
    { left, operator, right },
    { left: right, operator: OPERATORS[operator]?.[1] ?? '', right: left },
  ];
}

/** `size > limit`, `limit < size`, `!size` or `size == 0`, which a larger size passes no more easily. */
export function isCeilingTest(size: Node): boolean {
  const { parent, field } = withWrappers(size);
  if (parent?.operator === '!' || field === 'condition') return true;
  const sides = parent && operandsOf(parent, ...COMPARISONS);
  if (!sides) return false;
  const other = sides[field === 'left' ? 1 : 0];
  return /=.$/.test(parent.operator) || parent.operator === '!='
    ? other.text === '0'
    : parent.operator.startsWith(field === 'left' ? '>' : '<') && other.text !== '0';
}
