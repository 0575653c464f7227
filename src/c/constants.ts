import { calculate, literalValue, withoutParentheses } from './expressions.js';
import type { Macro, Node } from './source-file.js';
import type { Types } from './type-resolver.js';

/** The expression that a macro stands for, if it is one. */
export function macroValue({ file, body }: Macro): Node | undefined {
  return body.start < body.end ? file.parseExpression(body) : undefined;
}

/** The value of an integer constant expression, where all definitions of its macros agree. */
export function constantValue(expression: Node, types: Types): number | undefined {
  const values = new Map<string, number | undefined>();

  const ofName = (name: Node): number | undefined => {
    if (types.isMacroParameter(name.text, name) || !/[A-Z]/.test(name.text)) return undefined;
    if (values.has(name.text)) return values.get(name.text);
    values.set(name.text, undefined); // ends a macro that names itself
    const macros = types.macros(name.text);
    const definitions =
      macros.length > 0
        ? macros.map((macro) => (isSelfDelimiting(macro) ? macroValue(macro) : undefined))
        : types
            .globals(name.text)
            .map(({ kind, initializer }) => (kind === 'enumerator' ? initializer : undefined));
    const [first, ...others] = definitions.map((definition) => definition && of(definition));
    values.set(name.text, others.every((other) => other === first) ? first : undefined);
    return values.get(name.text);
  };
  const of = (wrapped: Node): number | undefined => {
    const node = withoutParentheses(wrapped);
    if (node.type === 'identifier') return ofName(node);
    if (node.type !== 'binary_expression') return literalValue(node);
    const [left, right] = node.children.map(of);
    const value =
      left === undefined || right === undefined ? undefined : calculate(left, node.operator, right);
    return Number.isSafeInteger(value) ? value : undefined;
  };
  return of(expression);
}

/** False for `#define N a + 1`, whose meaning changes with the operators around its use. */
function isSelfDelimiting(macro: Macro): boolean {
  const value = macroValue(macro);
  return value?.type !== 'binary_expression' && value?.type !== 'conditional_expression';
}
