import { constantValue } from '../../c/constants.js';
import { withoutParentheses } from '../../c/expressions.js';
import { bracketedList } from '../../c/lexical.js';
import type { Node } from '../../c/syntax.js';
import type { Types } from '../../c/type-resolver.js';
import type { Copy } from './copy-calls.js';
import { quoted, type Operand } from './operands.js';

/** A trailing array this short may well be a stub that rounds its struct up to a word. */
const LONGEST_STUB = 4;

/** Names that drivers fill in, arrays in every release. An out-of-tree driver does not hold their headers. */
const KERNEL_ARRAYS: ReadonlyMap<string, readonly string[]> = new Map([
  ['net_device', ['name']],
  ['ifreq', ['ifr_name']],
  ['ethtool_drvinfo', ['driver', 'version', 'fw_version', 'bus_info']],
  ['snd_card', ['id', 'driver', 'shortname', 'longname', 'mixername']],
  ['snd_pcm', ['id', 'name']],
  ['snd_rawmidi', ['id', 'name']],
  ['i2c_adapter', ['name']],
  ['i2c_client', ['name']],
  ['i2c_board_info', ['type']],
  ['spi_board_info', ['modalias']],
  ['v4l2_capability', ['driver', 'card', 'bus_info']],
  ['v4l2_device', ['name']],
  ['v4l2_subdev', ['name']],
  ['video_device', ['name']],
  ['fb_fix_screeninfo', ['id']],
  ['gendisk', ['disk_name']],
  ['sockaddr_un', ['sun_path']],
]);

export function isKernelArray({ kind, node, declaration }: Operand, types: Types): boolean {
  const [object, member] = node.type === 'field_expression' ? node.children : [];
  if (kind !== 'unknown' || declaration || !object || !member) return false;
  const record = node.operator === '->' ? types.pointee(types.of(object)) : types.of(object);
  return record.kind === 'record' && (KERNEL_ARRAYS.get(record.tag ?? '')?.includes(member.text) ?? false);
}

/** Why `sizeof` may be less than the room that an array really has. */
export function doubtOnRoom({ node, length, isTrailing }: Operand, types: Types): string | undefined {
  if (!isTrailing || !length || !node.text.includes('->')) return undefined;
  const isStub = (constantValue(length, types) ?? Infinity) <= LONGEST_STUB;
  return isStub || followsLongerAllocation(node)
    ? `${quoted(node)}, which ends its struct, is not allocated with more room than it declares`
    : undefined;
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
export function measuresItself({ context, destination }: Copy, array: Operand): boolean {
  const isBare = withoutParentheses(destination) === array.node;
  return array.kind === 'array' && isBare && context.target.has('sized_strscpy');
}

/** Whether the pointer that leads to the member was last given an allocation whose size is no plain `sizeof`. */
function followsLongerAllocation(member: Node): boolean {
  const { code } = member.file;
  const pointer = /\w+(?=\s*->[^>]*$)/.exec(member.text)?.[0];
  const start = Math.max(member.file.itemAt(member.start)?.start ?? 0, member.start - 4000);
  const assignments = code
    .slice(start, member.start)
    .matchAll(/\b(\w+)\s*=\s*(?:\([^()]*\)\s*)?\w*alloc\w*\(/g);
  const last = [...assignments].findLast(([, name]) => name === pointer);
  const list = last && bracketedList(code, start + last.index + last[0].length - 1, member.start);
  if (!list) return false;
  return !list.elements.some((size) => /^sizeof\b[^+]*$/.test(member.file.codeOf(size)));
}
