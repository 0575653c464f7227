import type { Declaration } from '../../c/declarations.js';
import { withoutParentheses } from '../../c/expressions.js';
import { localDeclarations } from '../../c/scopes.js';
import type { Node } from '../../c/source-file.js';

export interface FollowedVariable {
  readonly variable: Declaration;
  readonly value: Node;
  /** `size = …`, in a statement or a declaration. */
  readonly assignment: Node;
  /** No statement lies between the assignment and the use. */
  readonly isAdjacent: boolean;
}

const MAX_STATEMENTS_BACK = 10;

/** The value that a local variable surely has at `use`, if it was given shortly before. */
export function followVariable(use: Node): FollowedVariable | undefined {
  const [variable, ...rivals] = use.type === 'identifier' ? localDeclarations(use.text, use) : [];
  if (!variable || rivals.length > 0 || /\bstatic\b/.test(variable.node.text)) return undefined;
  const write = new RegExp(
    `(?<![\\w.>])${use.text}\\s*(?:(?:[-+*/%&|^]|<<|>>)?=(?!=)|\\+\\+|--)|(?:\\+\\+|--|(?<!&)&)\\s*${use.text}\\b`,
  );

  let distance = 0;
  for (let node = use; node.parent && node.type !== 'function_definition'; node = node.parent) {
    const { parent } = node;
    if (parent.type === 'compound_statement' || parent.type === 'case_statement') {
      for (const earlier of parent.children.slice(0, parent.children.indexOf(node)).reverse()) {
        const given = valueGivenBy(earlier, variable);
        if (given) {
          const isConditional = use.file.directivesIn({ start: earlier.start, end: use.start }).length > 0;
          return isConditional ? undefined : { variable, ...given, isAdjacent: distance === 0 };
        }
        const isEntry = earlier.type === 'labeled_statement' || earlier.type === 'case_statement';
        if (isEntry || write.test(earlier.text)) return undefined;
        if (earlier.type !== 'declaration' && distance >= MAX_STATEMENTS_BACK) return undefined;
        distance++;
      }
    } else if (parent.type === 'labeled_statement') return undefined;
    else if (parent.type.endsWith('_statement') && parent.type !== 'expression_statement') {
      // A loop may come round with another value, and a condition may give one.
      if (write.test(parent.text)) return undefined;
      if (node.field !== 'condition' && parent.type !== 'return_statement') distance++;
    }
  }
  return undefined;
}

function valueGivenBy(statement: Node, variable: Declaration): { value: Node; assignment: Node } | undefined {
  if (statement === variable.node && variable.initializer && variable.declarator) {
    return { value: variable.initializer, assignment: variable.declarator };
  }
  const assignment = statement.type === 'expression_statement' ? statement.children[0] : undefined;
  if (assignment?.type !== 'assignment_expression' || assignment.operator !== '=' || assignment.hasError) {
    return undefined;
  }
  const [left, value] = assignment.children;
  return left && value && withoutParentheses(left).text === variable.name ? { value, assignment } : undefined;
}
