import { isOlder } from './releases.js';
import { RCU_FLAVOURS, STRTO_SUCCESSORS } from './retired-calls.js';

/** An interface that a fix may write or replace. */
export interface Helper {
  /** The first mainline release that has it in usable form; null where none is known to. */
  readonly since: string | null;
  /** The first release without it. */
  readonly until?: string;
  /** Where a tree that has it declares it, in any release. */
  readonly headers: readonly string[];
  /** What its parameter list must look like, where an earlier form took them in another order. */
  readonly parameters?: RegExp;
}

const linux = (...names: string[]): string[] => names.map((name) => `include/linux/${name}.h`);

const SLAB = linux('slab');
const KVMALLOC = linux('slab', 'mm');
const VMALLOC = linux('vmalloc');
const DEVRES = linux('device', 'device/devres');
const STRING = linux('string');
const OVERFLOW = linux('overflow');
const ATTRIBUTES = linux('compiler_attributes', 'compiler_types');
const HIGHMEM = linux('highmem', 'highmem-internal');
const RCU = linux('rcupdate', 'rcutree');
const BUG = ['include/asm-generic/bug.h'];

/** Older than any kernel that is still built. */
const ALWAYS = '2.6';

const TABLE: readonly (readonly [names: string, helper: Helper])[] = [
  ['kmalloc kzalloc kcalloc krealloc kmalloc_node kzalloc_node', { since: ALWAYS, headers: SLAB }],
  ['kmalloc_array', { since: '3.4', headers: SLAB }],
  ['kmalloc_array_node kcalloc_node', { since: '4.15', headers: SLAB }],
  ['krealloc_array', { since: '5.11', headers: SLAB }],
  ['kvmalloc kvzalloc kvmalloc_node kvzalloc_node kvmalloc_array', { since: '4.12', headers: KVMALLOC }],
  ['kvcalloc', { since: '4.18', headers: KVMALLOC }],
  ['kvcalloc_node', { since: '6.10', headers: SLAB }],
  ['kvmalloc_array_node', { since: null, headers: SLAB }],
  ['vmalloc vzalloc', { since: ALWAYS, headers: VMALLOC }],
  ['vmalloc_array vcalloc', { since: '5.18', headers: VMALLOC }],
  ['devm_kmalloc devm_kzalloc devm_kmalloc_array devm_kcalloc', { since: '3.13', headers: DEVRES }],
  ['devm_krealloc_array', { since: '6.5', headers: DEVRES }],
  ['devm_kmemdup_array', { since: '6.15', headers: DEVRES }],
  ['memdup_array_user vmemdup_array_user', { since: '6.7', headers: STRING }],
  // 6.9 took the element's size before the count.
  ['kmemdup_array', { since: '6.10', headers: STRING, parameters: /^[^,]*,\s*size_t\s+(count|n)\s*,/ }],
  ['kmalloc_obj kmalloc_objs kmalloc_flex', { since: '7.0', headers: SLAB }],
  ['kzalloc_obj kzalloc_objs kzalloc_flex', { since: '7.0', headers: SLAB }],
  ['kvmalloc_obj kvmalloc_objs kvmalloc_flex', { since: '7.0', headers: SLAB }],
  ['kvzalloc_obj kvzalloc_objs kvzalloc_flex', { since: '7.0', headers: SLAB }],

  ['array_size array3_size struct_size', { since: '4.18', headers: OVERFLOW }],
  ['check_add_overflow check_mul_overflow check_sub_overflow', { since: '4.18', headers: OVERFLOW }],
  ['check_shl_overflow', { since: '4.19', headers: OVERFLOW }],
  ['flex_array_size', { since: '5.8', headers: OVERFLOW }],
  ['size_add size_mul size_sub', { since: '5.18', headers: OVERFLOW }],
  ['struct_size_t', { since: '6.5', headers: OVERFLOW }],

  ['strcpy kstrdup kstrndup kmemdup', { since: ALWAYS, headers: STRING }],
  ['kmemdup_nul', { since: '4.13', headers: STRING }],
  ['devm_kstrdup', { since: '3.15', headers: DEVRES }],
  ['snprintf scnprintf', { since: ALWAYS, headers: linux('kernel', 'sprintf') }],
  ['strlcpy', { since: ALWAYS, until: '6.8', headers: STRING }],
  ['strncpy', { since: ALWAYS, until: '7.2', headers: STRING }],
  ['strscpy', { since: '4.3', headers: STRING }],
  // No header names this: until then strscpy() was __must_check.
  ['unchecked-strscpy', { since: '4.16', headers: [] }],
  ['memcpy_and_pad', { since: '4.14', headers: STRING }],
  ['strscpy_pad', { since: '5.2', headers: STRING }],
  ['strtomem strtomem_pad', { since: '6.1', headers: STRING }],
  // It came with, and so stands for, the two-argument strscpy() and strscpy_pad().
  ['sized_strscpy', { since: '6.9', headers: STRING }],
  ['memtostr memtostr_pad', { since: '6.10', headers: STRING }],
  // Until then these four took a fixed-width field that is not marked `__nonstring`.
  ['unmarked-fields', { since: '6.1', until: '6.15', headers: [] }],
  [
    'kstrtol kstrtoul kstrtoll kstrtoull kstrtoint kstrtouint ' +
      'kstrtos8 kstrtou8 kstrtos16 kstrtou16 kstrtos32 kstrtou32 kstrtos64 kstrtou64',
    { since: '3.0', headers: linux('kernel', 'kstrtox') },
  ],
  [[...STRTO_SUCCESSORS.keys()].join(' '), { since: ALWAYS, headers: linux('kernel', 'kstrtox') }],
  ['kstrtobool', { since: '4.6', headers: linux('kernel', 'kstrtox') }],

  ['__nonstring', { since: '4.20', headers: ATTRIBUTES }],
  ['fallthrough', { since: '5.4', headers: ATTRIBUTES }],
  ['__counted_by', { since: '6.5', headers: ATTRIBUTES }],
  ['DECLARE_FLEX_ARRAY', { since: '5.16', headers: linux('stddef') }],
  ['__DECLARE_FLEX_ARRAY', { since: '5.16', headers: ['include/uapi/linux/stddef.h'] }],

  ['BUG BUG_ON WARN WARN_ON WARN_ONCE WARN_ON_ONCE', { since: ALWAYS, headers: BUG }],
  ['kmap kunmap kmap_atomic kunmap_atomic', { since: ALWAYS, headers: HIGHMEM }],
  ['kmap_local_page kunmap_local', { since: '5.11', headers: HIGHMEM }],
  ['call_rcu synchronize_rcu synchronize_rcu_expedited rcu_barrier', { since: ALWAYS, headers: RCU }],
  [[...RCU_FLAVOURS.keys()].join(' '), { since: ALWAYS, until: '5.1', headers: RCU }],
  ['get_state_synchronize_rcu cond_synchronize_rcu', { since: '3.15', headers: RCU }],
  // Nor this: since then one grace period also waits for readers that disable preemption or bottom halves.
  ['consolidated-rcu', { since: '4.20', headers: [] }],
  ['uninitialized_var', { since: ALWAYS, until: '5.9', headers: linux('compiler-gcc', 'compiler-clang') }],
];

/** The names that `Build.has()` knows. */
export const HELPERS: ReadonlyMap<string, Helper> = new Map(
  TABLE.flatMap(([names, helper]) => names.split(' ').map((name) => [name, helper] as const)),
);

export function helperNamed(name: string): Helper {
  const helper = HELPERS.get(name);
  if (!helper) throw new RangeError(`${name} is not listed in src/kernel/helpers.ts`);
  return helper;
}

/** Whether that mainline release has it. */
export function isInRelease({ since, until }: Helper, release: string): boolean {
  return since !== null && !isOlder(release, since) && (until === undefined || isOlder(release, until));
}
