import { argumentsOf, calleeOf } from '../c/calls.js';
import type { Node } from '../c/source-file.js';
import { PURE_CALLS } from '../kernel/known-names.js';

/** Whether evaluating it twice, or not at all, could make a difference. */
export function mayHaveSideEffects(node: Node): boolean {
  if (node.type === 'sizeof_expression') return false;
  if (node.type === 'update_expression' || node.type === 'assignment_expression') return true;
  if (node.type !== 'call_expression') return node.children.some(mayHaveSideEffects);
  return !PURE_CALLS.test(calleeOf(node)) || argumentsOf(node).some(mayHaveSideEffects);
}
