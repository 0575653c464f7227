/** Each operand that a fix regroups, converts, repeats or moves keeps its value. */

import { withoutParentheses } from '../../c/expressions.js';
import { contains, wordsIn } from '../../c/lexical.js';
import { code } from '../../c/quoting.js';
import { localDeclarations } from '../../c/scopes.js';
import type { Node } from '../../c/source-file.js';
import { typesOf } from '../../c/type-resolver.js';
import { looksLikeLoopMacro } from '../../c/vocabulary.js';
import { placesOf } from '../../c/word-index.js';
import type { FileContext } from '../context.js';
import { isPure } from '../side-effects.js';
import { mayVary } from '../values/constness.js';
import { looseNameIn } from '../values/expansion.js';
import { macrosBehind } from '../values/macro-reach.js';
import { rangeOf } from '../values/range.js';
import { codeBetween, isWrittenIn, placesIn, usesOf } from '../values/uses.js';
import { brokenAs, confirmThat, SHOWN, type Obligation } from './obligation.js';

const quoted = (node: Node): string => code(node.file.oneLine(withoutParentheses(node)));

/** For an operand that gets other neighbours, as when it becomes an argument or is put beside an operator. */
export function staysOneOperand(operand: Node): Obligation {
  return (context) => {
    const name = looseNameIn(operand, context);
    if (!name) return SHOWN;
    // What follows a shift becomes a part of its count, which the compiler may then find too large.
    if (macrosBehind(context, name.text).some(({ file, body }) => /<<|>>/.test(file.codeOf(body))))
      return brokenAs(`${quoted(name)} expands to a shift without parentheses`);
    return confirmThat(
      typesOf(context).isMacroParameter(name.text, name)
        ? `no use of this macro passes a sum or the like as ${quoted(name)}, which would now be grouped differently`
        : `${quoted(name)} is meant whole: its expansion lacks parentheses, so the value may change`,
    );
  };
}

/**
 * For an operand that turns unsigned. A `count` of elements passes unless the code itself may take it below zero.
 * Any other `amount` may be an adjustment, and has to be shown not to be negative.
 */
export function isNeverNegative(operand: Node, role: 'count' | 'amount', at = operand): Obligation {
  return (context) => {
    const { low, dip } = rangeOf(operand, context, at);
    // Within a macro, the code that gives a count its value is out of sight.
    if (low >= 0 || (role === 'count' && !dip && !context.file.macroAt(operand.start))) return SHOWN;
    return dip && !mayVary(dip, typesOf(context))
      ? brokenAs(`${quoted(operand)} can be negative, which the helpers would take as a huge size`)
      : confirmThat(`${quoted(operand)} is never negative: the helpers would take that as a huge size`);
  };
}

/** For arithmetic whose operands become integer arguments: none is a fraction, or `(T)*p`, which may be a cast. */
export function isInteger(expression: Node): Obligation {
  return (context) => {
    const types = typesOf(context);
    const hasFraction = (text: string): boolean =>
      /\b(?:float|double)\b|(?<![\w.])(?:\d+\.|\.\d|\d+e[-+]?\d)/i.test(
        text.replace(/\bsizeof\s*\([^()]*\)/g, ''),
      );
    const mayBeOther = (node: Node): boolean => {
      if (node.type === 'sizeof_expression') return false;
      if (node.type === 'identifier' || node.type === 'field_expression') {
        const isFloat =
          ['float', 'double'].some((word) => placesOf(context.file, word).length > 0) &&
          /^(?:float|double)$/.test(types.declarationOf(node)?.node.child('type')?.text ?? '');
        return (
          isFloat || macrosBehind(context, node.text).some(({ file, body }) => hasFraction(file.codeOf(body)))
        );
      }
      const name = node.type === 'binary_expression' ? /^\((\w+)\)[-+*]\S/.exec(node.text)?.[1] : undefined;
      if (name === undefined || /^\d/.test(name) || types.isMacroParameter(name, node))
        return node.children.some(mayBeOther);
      const kind = types.lookUp(name, node)?.kind;
      return kind === undefined ? types.macros(name).length === 0 : kind === 'typedef';
    };
    return expression.hasError || hasFraction(expression.text) || mayBeOther(expression)
      ? brokenAs(`${quoted(expression)} may not be plain arithmetic on integers`)
      : SHOWN;
  };
}

/** For an operand that the fix drops or writes twice. */
export function hasNoSideEffects(operand: Node): Obligation {
  return (context) =>
    isPure(operand, context) ? SHOWN : brokenAs(`${quoted(operand)} may have a side effect`);
}

/** Whether an expression that was worked out in place has the same value at `to`, later in its function. */
export function isSameAt(value: Node, to: Node, context: FileContext): boolean {
  const { file } = context;
  const body = to.ancestor('function_definition');
  if (!body || !contains(body, value) || !isPure(value, context)) return false;
  // The parts of one statement run in no set order.
  let whole = to;
  while (whole.parent && !/_statement$|^declaration$/.test(whole.parent.type)) whole = whole.parent;
  const passed = { start: value.end, end: Math.max(codeBetween(value, to).end, whole.end) };
  if (file.directivesIn(passed).length > 0 || /^\s*(?:case\b|\w+:)/m.test(file.codeOf(passed))) return false;

  const names = value.descendants().filter(({ type }) => type.endsWith('identifier'));
  const localOf = (name: Node, at: Node): unknown => localDeclarations(name.text, at)[0];
  if (names.some((name) => localOf(name, name) !== localOf(name, to))) return false;

  const effects = body
    .covering(passed)
    .descendants(passed)
    .filter((node) => contains(passed, node) && !contains(node, to) && !contains(to, node))
    .filter(({ type }) => /^(?:(?:call|update|assignment|gnu_asm)_expression|identifier|ERROR)$/.test(type));
  const entersMacro = wordsIn(file.codeOf(passed)).some(looksLikeLoopMacro);
  if (!entersMacro && effects.every((node) => isPure(node, context)))
    return !isWrittenIn(codeBetween(value, to), value, context);

  // Past a side effect, only locals that nothing else can reach are sure to stay.
  const isPrivate = (place: Node): boolean => {
    const [local] = place.type === 'identifier' ? localDeclarations(place.text, place) : [];
    if (!local) return !mayVary(place, typesOf(context));
    const isShared = local.type.kind !== 'integer' || /\b(?:static|extern)\b/.test(local.node.text);
    return !isShared && usesOf(place, context).every(({ kind }) => kind !== 'escape');
  };
  const hidesReads = (name: Node): boolean =>
    macrosBehind(context, name.text).length > 0 &&
    mayVary(name.field === 'function' ? (name.parent ?? name) : name, typesOf(context));
  return placesIn(value).every(isPrivate) && !names.some(hidesReads) && !isWrittenIn(passed, value, context);
}
