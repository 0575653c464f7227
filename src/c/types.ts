import type { Node } from './source-file.js';

export type CType =
  | IntegerType
  | ArrayType
  | RecordType
  | { readonly kind: 'pointer'; readonly to: CType }
  | { readonly kind: 'function'; readonly returns: CType }
  | { readonly kind: 'void' }
  /** A typedef name or `typeof()` that has not been looked up yet; `Types.resolve` never returns one. */
  | { readonly kind: 'named'; readonly node: Node }
  | { readonly kind: 'unknown' };

export interface IntegerType {
  readonly kind: 'integer';
  /** The C type, spelt one way: `unsigned char` for `u8`. Also `bool`, `size_t` and `enum`. */
  readonly name: string;
  /** Undefined where it depends on the architecture. */
  readonly bytes: number | undefined;
  readonly isSigned: boolean;
}

export interface ArrayType {
  readonly kind: 'array';
  readonly of: CType;
  /** Undefined for `[]`. */
  readonly length: Node | undefined;
}

export interface RecordType {
  readonly kind: 'record';
  readonly keyword: 'struct' | 'union';
  readonly tag: string | undefined;
  /** The `struct_specifier` or `union_specifier` that named or defined it. */
  readonly node: Node;
}

export const UNKNOWN: CType = { kind: 'unknown' };

const INTEGERS: readonly (readonly [name: string, bytes: number | undefined, aliases: string])[] = [
  ['bool', 1, '_Bool'],
  ['char', 1, ''],
  ['signed char', 1, 's8 __s8 int8_t'],
  ['unsigned char', 1, 'u8 __u8 uint8_t u_int8_t u_char unchar'],
  ['short', 2, 's16 __s16 int16_t'],
  ['unsigned short', 2, 'u16 __u16 uint16_t u_int16_t u_short ushort __le16 __be16 umode_t'],
  ['int', 4, 's32 __s32 int32_t pid_t'],
  ['unsigned int', 4, 'u32 __u32 uint32_t u_int32_t u_int uint __le32 __be32 gfp_t'],
  ['long', undefined, 'ssize_t off_t ptrdiff_t'],
  ['unsigned long', undefined, 'ulong u_long uintptr_t pgoff_t'],
  ['size_t', undefined, '__kernel_size_t'],
  ['long long', 8, 's64 __s64 int64_t loff_t'],
  ['unsigned long long', 8, 'u64 __u64 uint64_t u_int64_t __le64 __be64 __aligned_u64 sector_t'],
];

const INTEGERS_BY_NAME = new Map<string, IntegerType>(
  INTEGERS.flatMap(([name, bytes, aliases]) => {
    const type: IntegerType = {
      kind: 'integer',
      name,
      bytes,
      isSigned: !/^(?:unsigned|size_t|bool)/.test(name),
    };
    return [name, ...(aliases.match(/\w+/g) ?? [])].map((spelling) => [spelling, type] as const);
  }),
);

export const ENUM: IntegerType = { kind: 'integer', name: 'enum', bytes: undefined, isSigned: true };

/** C's and the kernel's own integer types, which an out-of-tree driver uses without having their headers. */
export function builtinInteger(spelling: string): IntegerType | undefined {
  const known = INTEGERS_BY_NAME.get(spelling);
  if (known) return known;
  const words = spelling.split(/\s+/).filter((word) => word !== 'const' && word !== 'volatile');
  const size = words.filter((word) => !/^(?:(?:un)?signed|int)$/.test(word)).join(' ') || 'int';
  if (words.length === 0 || !/^(?:char|short|int|long|long long)$/.test(size)) return undefined;
  if (words.includes('unsigned')) return INTEGERS_BY_NAME.get(`unsigned ${size}`);
  return INTEGERS_BY_NAME.get(size === 'char' && words.includes('signed') ? 'signed char' : size);
}
