import { argumentsOf, calleeOf } from '../c/calls.js';
import { macroValue } from '../c/constants.js';
import { literalValue } from '../c/expressions.js';
import type { Macro, Node } from '../c/source-file.js';
import { typesOf } from '../c/type-resolver.js';
import { PURE_CALLS } from '../kernel/known-names.js';
import type { FileContext } from './context.js';
import { ownMacros } from './values/macro-reach.js';

/** Whether it is shown only to compute a value, with its macros followed and nothing `volatile` read. */
export function isPure(expression: Node, context: FileContext, expanding: readonly Macro[] = []): boolean {
  const { type, text, children } = expression;
  if (/^(?:(?:size|align)of_expression|type_descriptor|\w+_literal|true|false|null)$/.test(type)) return true;
  if (/^(?:update|assignment|gnu_asm)_|^ERROR$|_statement$/.test(type)) return false;
  const arePure = (nodes: readonly Node[]): boolean =>
    nodes.every((node) => isPure(node, context, expanding));

  const name = type === 'identifier' ? text : calleeOf(expression);
  const macros = ownMacros(context, name).filter((macro) => !expanding.includes(macro));
  const expandsPurely = macros.every((macro) => {
    const value = macroValue(macro);
    return value && (literalValue(value) !== undefined || isPure(value, context, [...expanding, macro]));
  });
  if (!expandsPurely) return false;
  if (type === 'call_expression')
    return (
      (macros.some(({ parameters }) => parameters) || PURE_CALLS.test(name)) &&
      arePure(argumentsOf(expression))
    );
  const isPlace = type === 'field_expression' || (type === 'identifier' && /[a-z]/.test(text));
  const declared = isPlace ? typesOf(context).declarationOf(expression) : undefined;
  return !/\bvolatile\b/.test(declared?.node.text ?? '') && arePure(children);
}
