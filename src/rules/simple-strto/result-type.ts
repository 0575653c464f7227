import { mayHaveSideEffects } from '../../c/expressions.js';
import type { Node } from '../../c/syntax.js';
import type { Types } from '../../c/type-resolver.js';

/** By spelling, because the pointer's type must match everywhere: `size_t` and its like vary, so have none. */
const HELPER_FOR_TYPE: readonly (readonly [RegExp, string])[] = [
  [/^(?:unsigned long(?: int)?|ulong|u_long)$/, 'kstrtoul'],
  [/^long(?: int)?$/, 'kstrtol'],
  [/^unsigned long long(?: int)?$/, 'kstrtoull'],
  [/^(?:long long(?: int)?|loff_t)$/, 'kstrtoll'],
  [/^(?:unsigned(?: int)?|uint|u_int)$/, 'kstrtouint'],
  [/^int$/, 'kstrtoint'],
  [/^(?:(?:__)?u64|uint64_t)$/, 'kstrtou64'],
  [/^(?:(?:__)?s64|int64_t)$/, 'kstrtos64'],
  [/^(?:(?:__)?u32|uint32_t)$/, 'kstrtou32'],
  [/^(?:(?:__)?s32|int32_t)$/, 'kstrtos32'],
  [/^(?:(?:__)?u16|uint16_t|unsigned short(?: int)?|ushort)$/, 'kstrtou16'],
  [/^(?:(?:__)?s16|int16_t|short(?: int)?)$/, 'kstrtos16'],
  [/^(?:(?:__)?u8|uint8_t|unsigned char)$/, 'kstrtou8'],
  [/^(?:(?:__)?s8|int8_t|signed char)$/, 'kstrtos8'],
];

/** The `kstrto*()` function that can write to the object, and the argument that points to it. */
export function writerFor(object: Node, types: Types): { helper: string; pointer: string } | undefined {
  const isPointee = object.type === 'pointer_expression' && object.operator === '*';
  const named = isPointee || object.type === 'subscript_expression' ? object.children[0] : object;
  if (!named || mayHaveSideEffects(object) || object.text.includes('\n')) return undefined;
  const declaration = types.declarationOf(named);
  if (!declaration || types.of(object).kind !== 'integer') return undefined;
  if (!isPlainlyAddressable(named, types)) return undefined;

  const spelling = declaration.node.child('type')?.text.replace(/\s+/g, ' ') ?? '';
  const helper = HELPER_FOR_TYPE.find(([pattern]) => pattern.test(spelling))?.[1];
  const { file } = object;
  return helper === undefined
    ? undefined
    : { helper, pointer: isPointee ? file.slice(named) : `&${file.slice(object)}` };
}

/** No bit-field, no member of a packed struct, and nothing whose qualifiers a plain pointer would drop. */
function isPlainlyAddressable(expression: Node, types: Types): boolean {
  const node = types.declarationOf(expression)?.node;
  if (!node || /\b(?:const|volatile|register|__user|__iomem|__percpu)\b/.test(node.text.split('=')[0] ?? ''))
    return false;
  if (expression.type !== 'field_expression') return true;
  const item = node.file.itemAt(node.start);
  const isPacked = !item || /packed/.test(node.file.codeOf(item)) || /#\s*pragma\s+pack/.test(node.file.code);
  const [holder] = expression.children;
  if (isPacked || node.text.includes(':') || !holder) return false;
  return isPlainlyAddressable(
    holder.type === 'subscript_expression' ? (holder.children[0] ?? holder) : holder,
    types,
  );
}
