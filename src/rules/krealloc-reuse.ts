import { allocationsIn } from '../analysis/allocations/calls.js';
import { usesOf } from '../analysis/values/uses.js';
import { argumentsOf, callNode, type Call } from '../c/calls.js';
import { assignedTo, isSameExpression, withWrappers } from '../c/expressions.js';
import { contains, occurrences } from '../c/lexical.js';
import { code } from '../c/quoting.js';
import type { Node } from '../c/source-file.js';
import { REALLOCATORS } from '../kernel/allocators.js';
import type { Report, Rule, RuleContext } from './rule.js';

export const kreallocReuse: Rule = {
  id: 'krealloc-reuse',
  severity: 'warning',
  summary: 'The result of `krealloc()` assigned to the pointer that it was given',
  link: 'https://docs.kernel.org/core-api/mm-api.html#c.krealloc',
  kernelOnly: true,
  check: (context) =>
    allocationsIn(context).flatMap(({ call }) =>
      REALLOCATORS.has(call.name) ? (report(call, context) ?? []) : [],
    ),
};

function report(call: Call, context: RuleContext): Report | undefined {
  const { file } = context;
  if (!context.mayBeTouched(file.itemAt(call.start) ?? call) || file.codeOf(call).includes('__GFP_NOFAIL'))
    return undefined;
  const node = callNode(file, call);
  const destination = node && assignedTo(node);
  const old = node && argumentsOf(node)[0];
  if (!destination || !old) return undefined;
  const overwritten = isSameExpression(destination, old)
    ? destination
    : untestedCopyBack(node, destination, old, context);
  if (!overwritten || isHeldElsewhere(old, overwritten, destination)) return undefined;
  const name = code(file.oneLine(old));
  const remedy =
    overwritten === destination
      ? `Put the result into a temporary, check it, and only then assign it to ${name}.`
      : `Check ${code(file.oneLine(destination))} first, and only then assign it to ${name}.`;
  return {
    start: destination.start,
    end: overwritten === destination ? call.end : (overwritten.parent ?? overwritten).end,
    message: `If \`${call.name}()\` fails, it returns \`NULL\` and leaves the old block allocated, so overwriting ${name} leaks that block. ${remedy}`,
  };
}

/** The `p` of `p = tmp`, where that is the next thing done with the temporary, whatever it holds. */
function untestedCopyBack(call: Node, temporary: Node, old: Node, context: RuleContext): Node | undefined {
  const statement = withWrappers(call).parent?.parent;
  const next = usesOf(temporary, context).find(({ start }) => start > call.end);
  const target = next?.kind === 'read' ? assignedTo(next.node) : undefined;
  const isPlain = /^(?:expression_statement|declaration)$/.test(statement?.type ?? '');
  const isCertain =
    isPlain &&
    target !== undefined &&
    contains(target.ancestor('compound_statement', 'if_statement') ?? target, call);
  return isCertain && isSameExpression(target, old) ? target : undefined;
}

/** Whether the old pointer was copied before it is overwritten, other than to or from what takes the result. */
function isHeldElsewhere(pointer: Node, overwritten: Node, result: Node): boolean {
  const definition = pointer.ancestor('function_definition');
  const parameters = definition?.child('declarator')?.text ?? '';
  if (pointer.type === 'identifier' && occurrences(parameters, pointer.text).length > 0) return true;
  const isPlace = (node: Node): boolean =>
    /^(?:identifier|(?:field|pointer|subscript)_expression)$/.test(node.type);
  return (definition?.descendants() ?? []).some((source) => {
    const copy = source.end < overwritten.start && isPlace(source) ? assignedTo(source) : undefined;
    const sides = copy ? [source, copy] : [];
    const isResult = overwritten !== result && sides.some((side) => isSameExpression(side, result));
    return !isResult && sides.some((side) => isSameExpression(side, pointer));
  });
}
