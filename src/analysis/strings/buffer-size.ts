import { constantValue } from '../../c/constants.js';
import { withoutParentheses } from '../../c/expressions.js';
import { bracketedList } from '../../c/lexical.js';
import type { Node } from '../../c/source-file.js';
import type { Types } from '../../c/type-resolver.js';
import { KERNEL_ARRAYS } from '../../kernel/arrays.js';
import type { Copy } from './copy.js';
import type { Operand } from './operands.js';

/** A trailing array this short may well be a stub that rounds its struct up to a word. */
const LONGEST_STUB = 4;

const ALLOCATION = /\b(\w+)\s*=\s*(?:\([^()]*\)\s*)?\w*[mz]alloc(?:_node)?\(/g;
const ALLOCATION_REACH = 4000;

export function isKernelArray({ kind, node, declaration }: Operand, types: Types): boolean {
  const [object, member] = node.type === 'field_expression' ? node.children : [];
  if (kind !== 'unknown' || declaration || !object || !member) return false;
  const record = node.operator === '->' ? types.pointee(types.of(object)) : types.of(object);
  return record.kind === 'record' && (KERNEL_ARRAYS.get(record.tag ?? '')?.includes(member.text) ?? false);
}

/** Whether an array that ends its struct goes on beyond what `sizeof` gives. Undefined where nothing suggests so. */
export function extraRoom(
  { node, length, isTrailing }: Operand,
  types: Types,
): 'likely' | 'possible' | undefined {
  if (!isTrailing || !length || !node.text.includes('->')) return undefined;
  if ((constantValue(length, types) ?? Infinity) <= LONGEST_STUB) return 'likely';
  const allocation = allocationArguments(node);
  if (!allocation || allocation.some((size) => /^sizeof\b[^+]*$/.test(size))) return undefined;
  return allocation.some((size) => size.includes('+') && /len/i.test(size)) ? 'likely' : 'possible';
}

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

/** Of the allocation that was last given to the pointer that leads to the member. */
function allocationArguments(member: Node): string[] | undefined {
  const { file } = member;
  const pointer = /\b\w+(?=\s*->[^>]*$)/.exec(member.text)?.[0];
  const start = Math.max(file.itemAt(member.start)?.start ?? 0, member.start - ALLOCATION_REACH);
  const assignments = file.code.slice(start, member.start).matchAll(ALLOCATION);
  const last = [...assignments].findLast(([, name]) => name === pointer);
  const list = last && bracketedList(file.code, start + last.index + last[0].length - 1, member.start);
  return list?.elements.map((argument) => file.codeOf(argument));
}
