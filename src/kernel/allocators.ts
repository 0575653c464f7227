export interface Allocator {
  /** The position of the size; for a two-factor allocator, that of the count. */
  readonly sizeAt: number;
  readonly takesCount: boolean;
  /** The allocator that takes a count and a size in place of this one's size. */
  readonly arrayForm?: string | undefined;
}

const ONE_SIZE: readonly (readonly [name: string, sizeAt: number, arrayForm?: string])[] = [
  ['kmalloc', 0, 'kmalloc_array'],
  ['kzalloc', 0, 'kcalloc'],
  ['kmalloc_node', 0, 'kmalloc_array_node'],
  ['kzalloc_node', 0, 'kcalloc_node'],
  ['kmalloc_track_caller', 0],
  ['kvmalloc', 0, 'kvmalloc_array'],
  ['kvzalloc', 0, 'kvcalloc'],
  ['kvmalloc_node', 0],
  ['kvzalloc_node', 0, 'kvcalloc_node'],
  ['vmalloc', 0, 'vmalloc_array'],
  ['vzalloc', 0, 'vcalloc'],
  ['vmalloc_node', 0],
  ['vzalloc_node', 0],
  ['vmalloc_user', 0],
  ['vmalloc_32', 0],
  ['vmalloc_32_user', 0],
  ['__vmalloc', 0],
  ['krealloc', 1, 'krealloc_array'],
  // The old size was a parameter until 6.12, so the new one is counted from the end.
  ['kvrealloc', -2],
  ['devm_kmalloc', 1, 'devm_kmalloc_array'],
  ['devm_kzalloc', 1, 'devm_kcalloc'],
  ['devm_krealloc', 2, 'devm_krealloc_array'],
  ['drmm_kmalloc', 1],
  ['drmm_kzalloc', 1],
  ['dma_alloc_coherent', 1],
  ['dma_zalloc_coherent', 1],
  ['dmam_alloc_coherent', 1],
  ['dma_alloc_noncoherent', 1],
  ['dma_alloc_attrs', 1],
  ['dma_alloc_wc', 1],
  ['pci_alloc_consistent', 1],
  ['pci_zalloc_consistent', 1],
  ['sock_kmalloc', 1],
  ['kmemdup', 1, 'kmemdup_array'],
  ['kvmemdup', 1],
  ['devm_kmemdup', 2, 'devm_kmemdup_array'],
  ['memdup_user', 1, 'memdup_array_user'],
  ['vmemdup_user', 1, 'vmemdup_array_user'],
];

export const ALLOCATORS = new Map<string, Allocator>();
for (const [name, sizeAt, arrayForm] of ONE_SIZE) {
  ALLOCATORS.set(name, { sizeAt, arrayForm, takesCount: false });
  if (arrayForm) ALLOCATORS.set(arrayForm, { sizeAt, takesCount: true });
}

/** The name that the typed form of an allocator, such as `kzalloc_obj()`, starts with. */
export const TYPED_FAMILIES: Readonly<Record<string, string>> = {
  kmalloc: 'kmalloc',
  kmalloc_array: 'kmalloc',
  kzalloc: 'kzalloc',
  kcalloc: 'kzalloc',
  kvmalloc: 'kvmalloc',
  kvmalloc_array: 'kvmalloc',
  kvzalloc: 'kvzalloc',
  kvcalloc: 'kvzalloc',
};

export const REALLOCATORS = new Set(['krealloc', 'krealloc_array', 'kvrealloc']);

export const ZEROING_ALLOCATOR = /^(?:devm_)?(?:kv?|v)[zc]alloc(?:_node)?\(/;

/** Their blocks are a few megabytes at most, and are freed without their size. */
export const SLAB_ALLOCATOR = /^(?:(?:devm_|drmm_)?k(?:[mzc]alloc|realloc|memdup)|memdup_)/;
