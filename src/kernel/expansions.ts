import { TYPED_FAMILIES } from './allocators.js';

/** The helpers that another expands to, in some release. Whatever hides one of them breaks that one too. */
export const EXPANDS_TO: Readonly<Record<string, readonly string[]>> = {
  array_size: ['size_mul'],
  array3_size: ['size_mul'],
  flex_array_size: ['size_mul'],
  struct_size: ['size_add', 'size_mul', 'flex_array_size'],
  struct_size_t: ['struct_size', 'size_add', 'size_mul', 'flex_array_size'],
  kcalloc: ['kmalloc_array'],
  kcalloc_node: ['kmalloc_array_node'],
  kvcalloc: ['kvmalloc_array'],
  strscpy: ['sized_strscpy'],
  ...Object.fromEntries(
    [...new Set(Object.values(TYPED_FAMILIES))].flatMap((family) =>
      ['obj', 'objs', 'flex'].map((form) => [`${family}_${form}`, [family, 'size_mul', 'size_add']]),
    ),
  ),
};

/** The helpers that `#ifdef` sees in every release that has them. */
export const ALWAYS_A_MACRO =
  /^(?:struct_size|flex_array_size|fallthrough|_*DECLARE_|strtomem|memtostr|WARN|check_)/;
