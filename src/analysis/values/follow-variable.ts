import type { Declaration } from '../../c/declarations.js';
import { withoutParentheses } from '../../c/expressions.js';
import { localDeclarations } from '../../c/scopes.js';
import type { Node } from '../../c/source-file.js';
import type { FileContext } from '../context.js';
import { codeBetween, isWrittenIn, writesTo } from './uses.js';

export interface FollowedVariable {
  readonly variable: Declaration;
  readonly value: Node;
  /** `size = …`, in a statement or a declaration. */
  readonly assignment: Node;
  /** No statement lies between the assignment and the use. */
  readonly isAdjacent: boolean;
}

const MAX_STATEMENTS_BACK = 10;
/** Counting declarations and enclosing statements too. */
const MAX_DISTANCE = 100;

/** The value that a local variable surely has at `use`, if it was given shortly before. */
export function followVariable(use: Node, context: FileContext): FollowedVariable | undefined {
  const [variable, ...rivals] = use.type === 'identifier' ? localDeclarations(use.text, use) : [];
  if (!variable || rivals.length > 0 || /\bstatic\b/.test(variable.node.text)) return undefined;
  if (variable.kind === 'parameter' && writesTo(use, context).length === 0) return undefined;

  let distance = 0;
  for (let node = use; node.parent && node.type !== 'function_definition'; node = node.parent) {
    const { parent } = node;
    if (distance > MAX_DISTANCE) return undefined;
    if (parent.type === 'compound_statement' || parent.type === 'case_statement') {
      for (const earlier of node.earlierSiblings()) {
        const given = valueGivenBy(earlier, variable);
        if (given) {
          const isConditional = use.file.directivesIn({ start: earlier.start, end: use.start }).length > 0;
          const isStale =
            isConditional ||
            isWrittenIn(
              codeBetween({ start: earlier.start, end: given.assignment.end + 1 }, use),
              use,
              context,
            );
          return isStale ? undefined : { variable, ...given, isAdjacent: distance === 0 };
        }
        if (earlier.type === 'labeled_statement' || earlier.type === 'case_statement') return undefined;
        if (earlier.type !== 'declaration' && distance >= MAX_STATEMENTS_BACK) return undefined;
        if (distance++ > MAX_DISTANCE) return undefined;
      }
    } else if (parent.type === 'labeled_statement') return undefined;
    else if (/^(?!expression|return)\w+_statement$/.test(parent.type) && node.field !== 'condition')
      distance++;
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
