/** What the code later does with a size, or with the memory, still works once a fix has changed the allocation. */

import { calleeOf } from '../../c/calls.js';
import type { Declaration } from '../../c/declarations.js';
import { codeJustBefore } from '../../c/enclosing-code.js';
import {
  assignedTo,
  isSameExpression,
  operandsOf,
  withoutParentheses,
  withWrappers,
} from '../../c/expressions.js';
import { spansIn, squeeze, wordsIn } from '../../c/lexical.js';
import { once } from '../../c/once.js';
import { code } from '../../c/quoting.js';
import type { Macro, Node } from '../../c/source-file.js';
import { typesOf } from '../../c/type-resolver.js';
import type { CType } from '../../c/types.js';
import { isQualifier } from '../../c/vocabulary.js';
import { ALLOCATORS } from '../../kernel/allocators.js';
import type { FileContext } from '../context.js';
import { isPure } from '../side-effects.js';
import { trailingArrays } from '../structs/trailing-array.js';
import { COMPARISONS, isCeilingTest } from '../values/facts.js';
import type { FollowedVariable } from '../values/follow-variable.js';
import { macrosBehind } from '../values/macro-reach.js';
import { placesIn, usesOf, type Use } from '../values/uses.js';
import { brokenAs, confirmThat, SHOWN, type Obligation } from './obligation.js';
import { usesStillWork } from './users.js';

/** For a size that saturates where it used to wrap: a test for the wrapped value would no longer fire. */
export function overflowTestsStillWork({ value, assignment }: FollowedVariable, allocated: Node): Obligation {
  return (context) => {
    const operands = placesIn(value);
    const isOperand = (place: Node): boolean => operands.some((operand) => isSameExpression(operand, place));
    const stillWorks = (use: Use, isCopy = false): boolean => {
      if (use.start < assignment.end || use.start === allocated.start) return true;
      // By then a saturated size has failed to be allocated, and only a test may still look at it.
      const isLater = use.start > allocated.start;
      if (use.kind !== 'read') return isLater || (isCopy && use.kind === 'set');
      if (isCeilingTest(use.node)) return true;
      const copy = isCopy ? undefined : assignedTo(use.node);
      if (copy)
        return /identifier|field/.test(copy.type)
          ? usesOf(copy, context).every((one) => one.start < use.start || stillWorks(one, true))
          : isLater;
      return isLater ? !comparedWith(use.node).some(isOperand) : isOnlyHandedOn(use.node, context);
    };
    const doubt = 'does not rely on the size wrapping around: it is now `SIZE_MAX` on overflow';
    const among = (uses: readonly Use[]): Use[] => [
      ...spansIn(uses, { start: assignment.end, end: allocated.end }),
      ...testsAndCopiesAmong(uses).filter(({ start }) => start >= allocated.end),
    ];
    return usesStillWork(allocated, (use) => stillWorks(use), doubt, among)(context);
  };
}

const testsAndCopiesAmong = once((uses: readonly Use[]) =>
  uses.filter((use) => use.kind === 'read' && (assignedTo(use.node) || comparedWith(use.node).length > 0)),
);

/** The places in the comparison that the value is a part of. */
function comparedWith(value: Node): Node[] {
  let node = value.parent;
  while (node?.type.endsWith('_expression') && !operandsOf(node, ...COMPARISONS)) node = node.parent;
  return node && operandsOf(node, ...COMPARISONS) ? placesIn(node) : [];
}

/** An argument of an allocator, or of a call that decides nothing. */
function isOnlyHandedOn(value: Node, context: FileContext): boolean {
  const { parent } = withWrappers(value);
  const call = parent?.type === 'argument_list' ? parent.parent : undefined;
  const callee = calleeOf(call);
  const mayLeave = ({ file, body }: Macro): boolean => /\b(?:return|goto)\b/.test(file.codeOf(body));
  const decides = /BUG|WARN/.test(callee) || macrosBehind(context, callee).some(mayLeave);
  return ALLOCATORS.has(callee) || (call?.parent?.type === 'expression_statement' && !decides);
}

/** For an expression or a type name that `typeof()` is taken of, which keeps `const`, `__user` and the like. */
export function isUnqualified(subject: Node): Obligation {
  return (context) =>
    mayBeQualified(subject, context, [])
      ? brokenAs(
          `${code(subject.file.oneLine(withoutParentheses(subject)))} may be \`const\` or otherwise qualified, and the result would be too`,
        )
      : SHOWN;
}

function mayBeQualified(node: Node, context: FileContext, seen: readonly Node[]): boolean {
  const types = typesOf(context);
  if (seen.includes(node) || wordsIn(node.text).some((word) => isQualifier(word) || /typeof/.test(word)))
    return true;
  return node.descendants().some((part) => {
    const isName = /^(?:(?:type_)?identifier|field_expression)$/.test(part.type);
    if (!isName || part.parent?.type.endsWith('_specifier') || part.field === 'index') return false;
    const declared =
      part.type === 'type_identifier' ? types.lookUp(part.text, part) : types.declarationOf(part);
    if (!declared) return macrosBehind(context, part.text).length > 0;
    const specifier = declared.node.child('type');
    const isTypedef = specifier?.type === 'type_identifier';
    return (
      hasUnexplainedWords(declared) || (isTypedef && mayBeQualified(specifier, context, [...seen, node]))
    );
  });
}

/** Before the name there is more than a type, a storage class and a `const` of the pointer itself. */
function hasUnexplainedWords({ node, declarator = node, name }: Declaration): boolean {
  const { code: text } = node.file;
  const [first = declarator] = node.childrenIn('declarator');
  const specifier = node.child('type') ?? first;
  const before = /[\w \t]*$/.exec(codeJustBefore(text, node.start))?.[0] ?? '';
  const own = text
    .slice(declarator.start, declarator.end)
    .split(new RegExp(`(?:\\*\\s*const\\s+)?\\b${name}\\b`))[0];
  const words = wordsIn(
    `${before} ${text.slice(node.start, specifier.start)} ${text.slice(specifier.end, first.start)} ${own ?? ''}`,
  );
  return words.some((word) => !/^(?:static|extern|register|typedef|__maybe_unused|__packed)$/.test(word));
}

/** For memory whose `__counted_by` counter the allocator may now preset: nothing sees the counter before it is set. */
export function counterIsSetFirst(allocation: Node, type: CType, member: string): Obligation {
  return (context) => {
    const arrays = type.kind === 'record' ? trailingArrays(type, typesOf(context)) : undefined;
    const array = arrays?.find(({ path }) => path === member);
    if (!array)
      return confirmThat(
        `${code(member)} has no \`__counted_by\` counter that the code expects to start at 0`,
      );
    const annotation = array.declaration.node.text
      .replace(/^[^]*?(?:\]|FLEX_ARRAY\s*\([^()]*\))|\b__(?:packed|aligned\s*\(.*\))|;/g, '')
      .trim();
    if (annotation === '') return SHOWN;
    const counter = /^__counted_by\w*\s*\(\s*(\w+)\s*\)$/.exec(annotation)?.[1];
    if (counter === undefined)
      return confirmThat(
        `${code(annotation)} gives ${code(member)} no counter that the code expects to start at 0`,
      );
    return isSetFirst(allocation, member.replace(/\w+$/, counter), context)
      ? SHOWN
      : brokenAs(`the macro may preset ${code(counter)}, which this code does not set straight away`);
  };
}

/** Only a test for failure and stores to other members stand between the allocation and `p->counter = …`. */
function isSetFirst(allocation: Node, counter: string, context: FileContext): boolean {
  const destination = assignedTo(allocation);
  const statement = allocation.ancestor('expression_statement', 'declaration');
  const siblings = statement?.parent?.children ?? [];
  if (!destination || !statement || statement.parent?.type !== 'compound_statement') return false;
  const pointer = squeeze(withoutParentheses(destination).text);
  for (const next of siblings.slice(siblings.indexOf(statement) + 1)) {
    const test = squeeze(next.child('condition')?.text ?? '').replace(/unlikely|[()]/g, '');
    if (
      next.type === 'if_statement' &&
      !next.child('alternative') &&
      [`!${pointer}`, `${pointer}==NULL`].includes(test)
    )
      continue;
    const store = next.type === 'expression_statement' ? next.children[0] : undefined;
    const [left, right] = store?.operator === '=' ? store.children : [];
    if (
      !left ||
      !right ||
      !isPure(right, context) ||
      (right.text.includes(counter) && squeeze(right.text).includes(`${pointer}->`))
    )
      return false;
    if (squeeze(left.text) === `${pointer}->${counter}`)
      return context.file.directivesIn({ start: statement.end, end: next.end }).length === 0;
    if (!squeeze(left.text).startsWith(`${pointer}->`) || left.text.includes('[')) return false;
  }
  return false;
}
