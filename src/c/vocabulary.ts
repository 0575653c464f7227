/** Names that kernel C uses as if they were part of the language. */

export function words(list: string): ReadonlySet<string> {
  return new Set(list.trim().split(/\s+/));
}

export const KEYWORDS = words(`
  auto break case char const continue default do double else enum extern float for goto if inline int long
  register return short signed sizeof static struct switch typedef union unsigned void volatile while`);

export const TYPE_KEYWORDS = words(`
  char const double enum float int long short signed struct union unsigned void volatile bool _Bool`);

const BARE_ANNOTATIONS = words(`
  __user __kernel __iomem __percpu __rcu __force __bitwise __nocast __safe __private __packed __nonstring
  __maybe_unused __always_unused __used __unused __must_check __deprecated __cold __hot __pure __weak __visible
  __noreturn __always_inline __inline __inline__ __noinline noinline noinline_for_stack noinstr notrace
  nokprobe_inline asmlinkage __sched __kprobes __ref __refdata __refconst __read_mostly __ro_after_init
  __randomize_layout __no_randomize_layout __designated_init __latent_entropy __malloc __attribute_const__
  __restrict __restrict__ __extension__ __net_init __net_exit __net_initdata __net_initconst __init_or_module
  __init_memblock __initdata_memblock __nosavedata __irq_entry __softirq_entry __cpuidle __lockfunc __naked
  __noclone __flatten __nocfi __bpf_kfunc __aligned_largest __page_aligned_data __page_aligned_bss __head
  __no_kcsan __no_kasan_or_inline __no_stack_protector __volatile__ __const __init_or_acpilib`);

const ANNOTATION_FAMILIES =
  /^(?:__(?:dev|cpu|mem)?(?:init|exit)(?:data|const|conf|call)?|_+cacheline_(?!group)\w+|__no_sanitize_\w+)$/;

/** Stands beside a declarator and says nothing of its type. */
export function isBareAnnotation(name: string): boolean {
  return BARE_ANNOTATIONS.has(name) || (name.startsWith('__') && ANNOTATION_FAMILIES.test(name));
}

/** Portable drivers put these before a type. */
export function isVendorAnnotation(name: string): boolean {
  return /^(?:STATIC|EXTERN|INLINE|CONST|IN|OUT|IN_?OUT)$/.test(name);
}

export const ANNOTATIONS_WITH_ARGUMENTS = words(`
  __attribute__ __attribute __aligned __section __printf __scanf __counted_by __counted_by_le __counted_by_be
  __acquires __releases __must_hold __cond_acquires __free __cleanup __alloc_size __realloc_size __alias
  __assume_aligned __diagnose_as _Alignas`);

export const TYPEOF = words('typeof __typeof __typeof__');

export const ASM = words('asm __asm __asm__ asm_inline asm_volatile_goto asm_goto_output');

/** How many arguments precede the members in each form of `struct_group()`. */
export const STRUCT_GROUPS: ReadonlyMap<string, number> = new Map([
  ['struct_group', 1],
  ['struct_group_attr', 2],
  ['struct_group_tagged', 2],
  ['__struct_group', 3],
]);

export function looksLikeTypeName(name: string): boolean {
  return TYPE_KEYWORDS.has(name) || /^(?:_*(?:[us]|[bl]e)\d+|\w+_t|u_?(?:char|short|int|long))$/.test(name);
}

export function looksLikeLoopMacro(name: string): boolean {
  return /for_?each|^scoped_|^for_|_loop$/i.test(name);
}

/** Upper case, as macros and enumerators are by convention. */
export function looksLikeConstant(name: string): boolean {
  return /^_*[A-Z][A-Z\d_]*$/.test(name);
}

export function isName(token: string): boolean {
  return /^[A-Za-z_]/.test(token) && !KEYWORDS.has(token);
}

export function isQualifier(token: string): boolean {
  return token === 'const' || token === 'volatile' || token === 'restrict' || isBareAnnotation(token);
}
