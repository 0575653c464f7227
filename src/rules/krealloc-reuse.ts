import { allocationsIn } from '../analysis/allocations/calls.js';
import { argumentsOf, callNode, type Call } from '../c/calls.js';
import { assignedTo, isSameExpression } from '../c/expressions.js';
import { occurrences } from '../c/lexical.js';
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
  if (!context.mayBeTouched(call) || file.codeOf(call).includes('__GFP_NOFAIL')) return undefined;
  const node = callNode(file, call);
  const destination = node && assignedTo(node);
  const old = node && argumentsOf(node)[0];
  if (!destination || !old || !isSameExpression(destination, old) || isHeldElsewhere(old)) return undefined;
  const name = file.oneLine(destination);
  return {
    start: destination.start,
    end: call.end,
    message: `If \`${call.name}()\` fails, it returns \`NULL\` and leaves the old block allocated, so overwriting \`${name}\` leaks that block. Put the result into a temporary, check it, and only then assign it to \`${name}\`.`,
  };
}

function isHeldElsewhere(pointer: Node): boolean {
  const definition = pointer.ancestor('function_definition');
  const parameters = definition?.child('declarator')?.text ?? '';
  if (pointer.type === 'identifier' && occurrences(parameters, pointer.text).length > 0) return true;
  const isPlace = (node: Node): boolean =>
    /^(?:identifier|(?:field|pointer|subscript)_expression)$/.test(node.type);
  return (definition?.descendants() ?? []).some((source) => {
    const copy = source.end < pointer.start && isPlace(source) ? assignedTo(source) : undefined;
    return copy !== undefined && (isSameExpression(source, pointer) || isSameExpression(copy, pointer));
  });
}
