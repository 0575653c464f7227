/** What the code later does with a size, or with the memory, still works once a fix has changed the allocation. */

import { calleeOf } from '../../c/calls.js';
import { assignedTo, isSameExpression, withoutParentheses, withWrappers } from '../../c/expressions.js';
import { contains, squeeze } from '../../c/lexical.js';
import { code } from '../../c/quoting.js';
import type { Node } from '../../c/source-file.js';
import { typesOf } from '../../c/type-resolver.js';
import type { CType } from '../../c/types.js';
import { ALLOCATORS } from '../../kernel/allocators.js';
import type { FileContext } from '../context.js';
import { isPure } from '../side-effects.js';
import { trailingArrays } from '../structs/trailing-array.js';
import { isCeilingTest } from '../values/facts.js';
import type { FollowedVariable } from '../values/follow-variable.js';
import { macrosBehind } from '../values/macro-reach.js';
import { placesIn, type Use } from '../values/uses.js';
import { brokenAs, confirmThat, SHOWN, type Obligation } from './obligation.js';
import { usesStillWork } from './users.js';

/** For a size that saturates where it used to wrap: a test for the wrapped value would no longer fire. */
export function overflowTestsStillWork({ value, assignment }: FollowedVariable, allocated: Node): Obligation {
  return (context) => {
    const operands = placesIn(value);
    const mentionsOperand = (node: Node): boolean =>
      placesIn(node).some((place) => operands.some((operand) => isSameExpression(operand, place)));
    const stillWorks = (use: Use): boolean => {
      if (use.start < assignment.end || use.start === allocated.start) return true;
      const isLater = use.start > allocated.start;
      if (use.kind !== 'read') return isLater;
      const test = use.node.ancestor('if_statement')?.child('condition');
      const isTested = test !== undefined && contains(test, use);
      // By then a saturated size has failed to be allocated.
      const { parent } = withWrappers(use.node);
      if (isLater)
        return (
          !isTested || parent?.type === 'argument_list' || !mentionsOperand(test) || isCeilingTest(use.node)
        );
      const callee = parent?.type === 'argument_list' ? calleeOf(parent.parent) : undefined;
      if (callee !== undefined)
        return (
          ALLOCATORS.has(callee) ||
          (!isTested &&
            parent?.parent?.parent?.type === 'expression_statement' &&
            !/BUG|WARN/.test(callee) &&
            !macrosBehind(context, callee).some(({ file, body }) =>
              /\b(?:return|goto)\b/.test(file.codeOf(body)),
            ))
        );
      return isCeilingTest(use.node) || (assignedTo(use.node)?.type ?? 'identifier') !== 'identifier';
    };
    const doubt = 'does not rely on the size wrapping around: it is now `SIZE_MAX` on overflow';
    return usesStillWork(allocated, stillWorks, doubt)(context);
  };
}

/** For an expression or a type name that `typeof()` is taken of, which keeps `const` and `volatile`. */
export function isUnqualified(subject: Node): Obligation {
  return (context) => {
    const types = typesOf(context);
    const isQualified = (node: Node, depth: number): boolean =>
      /\b(?:const|volatile|CONST)\b/.test(node.text) ||
      depth > 8 ||
      node.descendants().some((part) => {
        if (
          !/^(?:(?:type_)?identifier|field_expression)$/.test(part.type) ||
          part.parent?.type.endsWith('_specifier') ||
          part.field === 'index'
        )
          return false;
        const declared =
          part.type === 'type_identifier' ? types.lookUp(part.text, part) : types.declarationOf(part);
        if (!declared) return macrosBehind(context, part.text).length > 0;
        const { file, start } = declared.node;
        const specifier = declared.node.child('type');
        const head = file.codeOf({
          start,
          end: declared.initializer?.start ?? declared.declarator?.end ?? start,
        });
        const isNamed = specifier?.type === 'type_identifier';
        return (
          /\b(?:const|volatile|CONST|_*typeof_*)\b/.test(
            head.replace(/\{[^]*\}/, '').replace(/\*\s*const\s+\w+\s*=?\s*$/, ''),
          ) ||
          (isNamed && isQualified(specifier, depth + 1))
        );
      });
    return isQualified(subject, 0)
      ? brokenAs(
          `${code(subject.file.oneLine(subject))} may be \`const\` or \`volatile\`, and the result would be too`,
        )
      : SHOWN;
  };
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
