import { withoutParentheses } from '../../c/expressions.js';
import type { Copy } from './copy.js';
import type { Operand } from './operands.js';

/** Undefined where naming the array a second time would repeat a `++` or an assignment. */
export function sizeofText({ node }: Operand): string | undefined {
  const repeatsEffect = node
    .descendants()
    .some(({ type }) => /^(?:update|assignment)_|^compound_/.test(type));
  const hasComment = node.file.commentsIn(node).length > 0;
  return repeatsEffect || hasComment ? undefined : `sizeof(${node.file.oneLine(node)})`;
}

/** Since Linux 6.9 `strscpy()` measures an array itself, and refuses to compile for a pointer. */
export function measuresItself({ build, destination }: Copy, array: Operand): boolean {
  const isBare = withoutParentheses(destination) === array.node;
  return array.kind === 'array' && isBare && build.has('sized_strscpy');
}
