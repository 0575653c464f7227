import { findCalls, type Call } from '../../c/calls.js';
import { tokenBefore } from '../../c/lexical.js';
import type { SourceFile } from '../../c/source-file.js';
import { symbolsOf } from '../../c/symbols.js';
import { deprecatedLink } from '../links.js';
import type { RuleContext } from '../rule.js';

export const ARITHMETIC_LINK = deprecatedLink('open-coded-arithmetic-in-allocator-arguments');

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

const ALLOCATORS = new Map<string, Allocator>();
for (const [name, sizeAt, arrayForm] of ONE_SIZE) {
  ALLOCATORS.set(name, { sizeAt, arrayForm, takesCount: false });
  if (arrayForm) ALLOCATORS.set(arrayForm, { sizeAt, takesCount: true });
}

export interface Allocation extends Allocator {
  readonly call: Call;
}

const allocationsByFile = new WeakMap<SourceFile, Allocation[]>();

/** Every allocator call of the file, touched or not. */
export function allocationsIn({ file }: RuleContext): Allocation[] {
  let allocations = allocationsByFile.get(file);
  if (allocations) return allocations;
  allocations = findCalls(file, ALLOCATORS).flatMap((call) => {
    const allocator = ALLOCATORS.get(call.name);
    if (!allocator) return [];
    const sizeAt = allocator.sizeAt < 0 ? call.args.length + allocator.sizeAt : allocator.sizeAt;
    return call.args[sizeAt] ? [{ ...allocator, sizeAt, call }] : [];
  });
  allocationsByFile.set(file, allocations);
  return allocations;
}

/** Whether the call is part of an allocator's own definition, as in a compatibility header. */
export function implementsAllocator(file: SourceFile, call: Call): boolean {
  const macro = file.macroAt(call.start);
  const item = macro ? undefined : file.itemAt(call.start);
  const head = item?.kind === 'function' ? file.codeOf({ start: item.start, end: item.bodyStart }) : '';
  const names = macro
    ? [macro.name]
    : Array.from(head.matchAll(/\(/g), ({ index }) => tokenBefore(head, index));
  return names.some((name) => ALLOCATORS.get(name.replace(/^_+|_noprof$/g, ''))?.takesCount);
}

/** Whether the file gives the allocator's name a meaning of its own, which a sibling would not share. */
export function isRedefined(file: SourceFile, name: string): boolean {
  return symbolsOf(file).macros(name).length > 0;
}
