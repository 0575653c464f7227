/** Whether an operand stays one once its macros are expanded. */
import { argumentsOf } from '../../c/calls.js';
import { macroValue } from '../../c/constants.js';
import { operandsOf } from '../../c/expressions.js';
import { bracketedList } from '../../c/lexical.js';
import type { Macro, Node } from '../../c/source-file.js';
import { typesOf } from '../../c/type-resolver.js';
import { CONSTANT_CALLS, PURE_CALLS, WELL_KNOWN_CONSTANTS } from '../../kernel/known-names.js';
import type { FileContext } from '../context.js';
import { constness } from './constness.js';
import { ownMacros } from './macro-reach.js';

/** The name within the expression whose expansion the operators around it may tear apart. */
export function looseNameIn(expression: Node, context: FileContext): Node | undefined {
  const types = typesOf(context);
  const expanding = new Set<Macro>();

  /** `tight` holds, within a macro's body, the parameters that were given one operand. */
  const isNameTight = (name: Node, tight: ReadonlySet<string>): boolean => {
    const { text, parent } = name;
    if (types.isMacroParameter(text, name)) return tight.has(text);
    const call = name.field === 'function' ? parent : undefined;
    const own = ownMacros(context, text);
    const isKernels = WELL_KNOWN_CONSTANTS.test(text) || PURE_CALLS.test(text) || CONSTANT_CALLS.test(text);
    const isPlain = isKernels || name.type !== 'identifier' || types.locals(text, name).length > 0;
    return (own.length > 0 || isPlain ? own : types.macros(text)).every((macro) => {
      if (expanding.has(macro) || isParenthesised(macro)) return true;
      const passed = call ? argumentsOf(call) : [];
      const given = macro.parameters?.filter((_, at) => passed[at] && isOneOperand(passed[at], tight));
      const value = macroValue(macro);
      expanding.add(macro);
      const isTight = value !== undefined && isOneOperand(value, new Set(given));
      expanding.delete(macro);
      // Without a call, a function-like macro is not expanded, unless it is another's alias.
      return isTight || (macro.parameters !== undefined && !call && expanding.size === 0);
    });
  };
  const isOneOperand = (node: Node, tight: ReadonlySet<string>): boolean => {
    if (/^(?:conditional|assignment|comma)_expression$/.test(node.type)) return false;
    // No way of grouping a product of constants changes it.
    const factors = constness(node, types) === 'constant' ? operandsOf(node, '*') : undefined;
    if (node.type === 'binary_expression') return factors?.every((one) => isOneOperand(one, tight)) ?? false;
    return exposedNames(node).every((name) => isNameTight(name, tight));
  };
  return exposedNames(expression).find((name) => !isNameTight(name, new Set()));
}

/** The names that no brackets shield from the operators around `node`. */
function exposedNames(node: Node): Node[] {
  if (node.type.endsWith('identifier')) return [node];
  if (/^(?:parenthesized_expression|argument_list|type_descriptor)$/.test(node.type)) return [];
  return node.children.filter(({ field }) => field !== 'index').flatMap(exposedNames);
}

function isParenthesised({ file, body }: Macro): boolean {
  return file.code[body.start] === '(' && bracketedList(file.code, body.start, body.end)?.end === body.end;
}
