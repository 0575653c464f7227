import { squeeze } from './lexical.js';
import { once } from './once.js';
import type { Node } from './source-file.js';

export function withoutParentheses(node: Node): Node {
  let inner = node;
  for (;;) {
    const child = inner.type === 'parenthesized_expression' ? inner.children[0] : undefined;
    if (!child || child.type === 'compound_statement') return inner;
    inner = child;
  }
}

/** The outermost parentheses or casts around an expression, or the expression itself. */
export function withWrappers(node: Node): Node {
  let outer = node;
  while (outer.parent?.type === 'parenthesized_expression' || outer.parent?.type === 'cast_expression') {
    outer = outer.parent;
  }
  return outer;
}

/** The two sides of `a OP b`, for one of the operators. */
export function operandsOf(node: Node, ...operators: string[]): [Node, Node] | undefined {
  if (node.type !== 'binary_expression' || !operators.includes(node.operator)) return undefined;
  const [left, right] = node.children;
  return left && right ? [left, right] : undefined;
}

/** Equal but for white space and outer parentheses. */
export function isSameExpression(one: Node, other: Node): boolean {
  return spellingOf(one) === spellingOf(other);
}

export const spellingOf = once((node: Node) => squeeze(node.file.slice(withoutParentheses(node))));

/** Whether the value is shown to be thrown away. The last statement of a macro or of `({ })` is its value. */
export function isResultUnused(expression: Node): boolean {
  const { parent } = expression;
  switch (parent?.type) {
    case 'cast_expression':
      return parent.child('type')?.text === 'void';
    case 'parenthesized_expression':
      return isResultUnused(parent);
    case 'comma_expression':
      return expression.field === 'left' || isResultUnused(parent);
    case 'for_statement':
      return expression.field !== 'condition';
    case 'expression_statement': {
      const macro = expression.file.macroAt(expression.start);
      if (macro && parent.end > macro.body.end) return false;
      const block = parent.parent;
      return block?.parent?.type !== 'parenthesized_expression' || block.children.at(-1) !== parent;
    }
    default:
      return false;
  }
}

/** What receives the value, through casts: the left side of `=`, or the name being declared. */
export function assignedTo(expression: Node): Node | undefined {
  const value = withWrappers(expression);
  const { parent } = value;
  if (parent?.type === 'assignment_expression' && parent.operator === '=' && value.field === 'right') {
    return parent.child('left');
  }
  if (parent?.type !== 'init_declarator' || value.field !== 'value') return undefined;
  let name = parent.child('declarator');
  while (name && name.type !== 'identifier') name = name.child('declarator') ?? name.children[0];
  return name;
}

/** The value of an integer literal. */
export function literalValue(node: Node): number | undefined {
  const match =
    node.type === 'number_literal' ? /^([-+]?)(0x[\da-f]+|0b[01]+|\d+)[ul]*$/i.exec(node.text) : null;
  if (!match?.[2]) return undefined;
  const value = /^0\d/.test(match[2]) ? parseInt(match[2], 8) : Number(match[2]);
  return match[1] === '-' ? -value : value;
}

export function withoutCasts(expression: Node): Node {
  let node = withoutParentheses(expression);
  while (node.type === 'cast_expression') {
    const value = node.child('value');
    if (!value) break;
    node = withoutParentheses(value);
  }
  return node;
}

const OPERATIONS: Readonly<Record<string, (left: number, right: number) => number | boolean>> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => Math.trunc(left / right),
  '<<': (left, right) => left * 2 ** right,
  '>>': (left, right) => Math.floor(left / 2 ** right),
  '<': (left, right) => left < right,
  '<=': (left, right) => left <= right,
  '>': (left, right) => left > right,
  '>=': (left, right) => left >= right,
  '==': (left, right) => left === right,
  '!=': (left, right) => left !== right,
};

export function calculate(left: number, operator: string, right: number): number | undefined {
  const operation = OPERATIONS[operator];
  return operation && Number(operation(left, right));
}
