/** What is known at a place from the statements that lead to it. */
import { calleeOf } from '../../c/calls.js';
import { assignedTo, isSameExpression, withoutParentheses } from '../../c/expressions.js';
import { wordsIn } from '../../c/lexical.js';
import { once } from '../../c/once.js';
import { localDeclarations } from '../../c/scopes.js';
import type { Node } from '../../c/source-file.js';
import { typesOf } from '../../c/type-resolver.js';
import { looksLikeConstant } from '../../c/vocabulary.js';
import { ALLOCATORS } from '../../kernel/allocators.js';
import { PURE_CALLS } from '../../kernel/known-names.js';
import type { FileContext } from '../context.js';
import { isPure } from '../side-effects.js';
import { mayVary } from '../values/constness.js';
import { ownMacros } from '../values/macro-reach.js';
import { isWrittenIn, placesIn, writesTo } from '../values/uses.js';

const STATEMENTS_BACK = 40;

/**
 * The code that may have run before the node, the latest first; a plain statement among it has run for certain.
 * It ends where there is another way in, at a label or a directive.
 */
export function* codeBefore(node: Node): Generator<Node> {
  let reach = STATEMENTS_BACK;
  for (let inner = node; inner.parent; inner = inner.parent) {
    if (inner.parent.type === 'labeled_statement') return;
    for (const earlier of partsBefore(inner, inner.parent)) {
      const passed = { start: earlier.start, end: node.start };
      if (
        reach-- === 0 ||
        holdsLabel(earlier) ||
        earlier.hasError ||
        node.file.directivesIn(passed).length > 0
      )
        return;
      const isDetour = earlier.type === 'if_statement' && !earlier.child('alternative');
      yield (
        (isDetour && leavesForGood(earlier.child('consequence')) && earlier.child('condition')) || earlier
      );
    }
  }
}

const holdsLabel = once((code: Node) => code.descendants().some(({ type }) => type === 'labeled_statement'));

function partsBefore(inner: Node, parent: Node): Iterable<Node> {
  if (/^(?:for|while|do)_statement$/.test(parent.type)) return [parent];
  if (/^(?:if|switch)_statement$/.test(parent.type))
    return [...inner.earlierSiblings()].filter(({ field }) => field === 'condition');
  return /^(?:function_definition|translation_unit)$/.test(parent.type) ? [] : inner.earlierSiblings();
}

/** Whether the statement ends in a `return` or a `goto`, with no other way out. */
function leavesForGood(statement: Node | undefined): boolean {
  const last = statement?.type === 'compound_statement' ? statement.children.at(-1) : statement;
  return /^(?:return|goto)_statement$/.test(last?.type ?? '') && !/\bbreak\b/.test(statement?.text ?? '');
}

export interface Given {
  readonly value: Node;
  readonly statement: Node;
  /** What may have run since, the latest first. */
  readonly passed: readonly Node[];
}

/** The value that a variable or a member was last given, and still has. */
export function lastGiven(place: Node, context: FileContext): Given | undefined {
  const passed: Node[] = [];
  for (const statement of codeBefore(place)) {
    const value = valueGivenBy(statement, place);
    if (value)
      return isWrittenIn({ start: value.end + 1, end: statement.end }, place, context)
        ? undefined
        : { value, statement, passed };
    if (mayChange(statement, place, context)) return undefined;
    passed.push(statement);
  }
  return undefined;
}

/** The expression that a variable stands for, where working it out again would give the same. */
export function expressionBehind(variable: Node, context: FileContext): Node | undefined {
  const name = withoutParentheses(variable);
  const given = name.type === 'identifier' && /[a-z]/.test(name.text) ? lastGiven(name, context) : undefined;
  return given && stillHolds(given.value, given, context) ? given.value : undefined;
}

/** Whether a part of the value that was given is unchanged since. */
export function stillHolds(part: Node, { value, passed }: Given, context: FileContext): boolean {
  const receiver = assignedTo(value);
  const isRewritten = receiver && placesIn(part).some((place) => isSameExpression(place, receiver));
  return !isRewritten && isPure(part, context) && !passed.some((code) => mayChange(code, part, context));
}

export function valueGivenBy(statement: Node, place: Node): Node | undefined {
  if (!/^(?:expression_statement|declaration)$/.test(statement.type) || /^static\b/.test(statement.text))
    return undefined;
  return statement.children
    .flatMap(
      ({ type, children }) => (/^(?:init_declarator|assignment_expression)$/.test(type) && children[1]) || [],
    )
    .find((value) => {
      const receiver = assignedTo(value);
      return receiver !== undefined && isSameExpression(receiver, place);
    });
}

const LEAVES_MEMORY_ALONE =
  /^(?:(?:un)?likely|IS_ERR(?:_OR_NULL)?|(?:WARN|BUG)_ON(?:_ONCE)?|INIT_LIST_HEAD)$/;

/** What a macro reads is not followed. */
function hidesVariable(expression: Node, context: FileContext): boolean {
  const calls = expression.descendants().filter(({ type }) => type === 'call_expression');
  return [...placesIn(expression), ...calls].some(
    (node) =>
      (looksLikeConstant(node.text) || ownMacros(context, calleeOf(node) || node.text).length > 0) &&
      mayVary(node, typesOf(context)),
  );
}

/** False only where the code is seen to leave the expression's value alone. */
function mayChange(code: Node, expression: Node, context: FileContext): boolean {
  if (isWrittenIn(code, expression, context) || hidesVariable(expression, context)) return true;
  const places = placesIn(expression).filter(({ text }) => !looksLikeConstant(text));
  const isPrivate = (place: Node): boolean => {
    const [local] = place.type === 'identifier' ? localDeclarations(place.text, place) : [];
    if (!local || /\b(?:static|extern)\b/.test(local.node.text)) return false;
    return writesTo(place, context).every(({ kind }) => kind !== 'escape');
  };
  const readsMemory =
    /\bstrn?len\b|\[|(?:^|[(,+])\s*\*/.test(expression.text.replace(/\bsizeof\s*\([^()]*\)/g, '')) ||
    !places.every(isPrivate);
  return code.descendants().some((node) => {
    if (node.type === 'identifier' && node.field === 'declarator')
      return places.some(({ text }) => text === node.text);
    if (!readsMemory) return false;
    const [first] = node.children;
    if (first && /^(?:assignment|update)_expression$/.test(node.type)) {
      const member = first.type === 'field_expression' ? first.children[1]?.text : undefined;
      return member === undefined ? first.type !== 'identifier' : wordsIn(expression.text).includes(member);
    }
    const callee = calleeOf(node);
    const isKnown = ALLOCATORS.has(callee) || PURE_CALLS.test(callee) || LEAVES_MEMORY_ALONE.test(callee);
    return node.type === 'call_expression' && !isKnown;
  });
}
