/*
 * Stand-ins for the kernel's interfaces. Each exists only in the mainline releases that have it, and is
 * a function or a macro as it is there, since that decides whether a variable of its name hides it.
 */
#include "harness.h"

#define KERNEL_VERSION(major, minor, patch) (((major) << 16) + ((minor) << 8) + (patch))
#define SINCE(major, minor) (LINUX_VERSION_CODE >= KERNEL_VERSION(major, minor, 0))
#define INLINE static inline __attribute__((no_sanitize("address", "undefined")))
#define STANDIN(name) __asm__("standin_" #name)

typedef unsigned char u8, __u8;
typedef unsigned short u16, __le16;
typedef unsigned int u32, gfp_t;
typedef unsigned long long u64, dma_addr_t;
typedef signed char s8;
typedef short s16;
typedef int s32;
typedef long long s64;
typedef long ssize_t;
typedef _Bool bool;
enum { false, true };
struct device;

#define NULL ((void *)0)
#define SIZE_MAX (~(size_t)0)
#define INT_MAX __INT_MAX__
#define UINT_MAX (~0u)
#define U32_MAX (~0u)
#define U16_MAX 0xffff
#define PAGE_SIZE 4096ul
#define E2BIG 7
#define ENOMEM 12
#define EBUSY 16
#define EINVAL 22
#define ERANGE 34
#define ENAMETOOLONG 36
#define EOVERFLOW 75
#define GFP_KERNEL 1u
#define GFP_ATOMIC 2u
#define __GFP_ZERO 0x100u
#define __must_check __attribute__((warn_unused_result))
#define __maybe_unused __attribute__((unused))
#define __noreturn __attribute__((noreturn))
#define __nonstring __attribute__((nonstring))
#define __packed __attribute__((packed))
#define __aligned(bytes) __attribute__((aligned(bytes)))
#define __counted_by(member)
#define unlikely(test) __builtin_expect(!!(test), 0)
#define offsetof(type, member) __builtin_offsetof(type, member)
#define sizeof_field(type, member) sizeof(((type *)0)->member)
#define container_of(pointer, type, member) ((type *)((char *)(pointer) - offsetof(type, member)))
#define ZERO_UNLESS(test) (0 * sizeof(struct { _Static_assert(test, #test); int unused; }))
#define SAME_TYPE(one, other) __builtin_types_compatible_p(typeof(one), typeof(other))
#define AN_ARRAY(array) ZERO_UNLESS(!SAME_TYPE(array, &(array)[0]))
#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]) + AN_ARRAY(array))
#define BUILD_BUG_ON(test) ((void)ZERO_UNLESS(!(test)))
#define ALIGN(value, to) (((value) + ((typeof(value))(to) - 1)) & ~((typeof(value))(to) - 1))
#define DIV_ROUND_UP(value, by) (((value) + (by) - 1) / (by))
#define min(one, other) \
	({ typeof(one) one_ = (one); typeof(other) other_ = (other); (void)(&one_ == &other_); one_ < other_ ? one_ : other_; })
#define min_t(type, one, other) min((type)(one), (type)(other))
#define ERR_PTR(error) ((void *)(long)(error))
#define BUG() give_up()
#define BUG_ON(test) do { if (test) BUG(); } while (0)
#define WARN_ON(test) ({ int holds_ = !!(test); if (holds_) say("warning"); holds_; })
#define WARN_ON_ONCE(test) WARN_ON(test)
#if SINCE(5, 4)
#define fallthrough __attribute__((__fallthrough__))
#endif
#if !SINCE(5, 9)
#define uninitialized_var(name) name = name
#endif
#if SINCE(5, 16)
#define __DECLARE_FLEX_ARRAY(type, name) struct { struct { } nothing_##name; type name[]; }
#define DECLARE_FLEX_ARRAY(type, name) __DECLARE_FLEX_ARRAY(type, name)
#endif

/* Takes any arguments. */
INLINE long something_else() { say("something else"); return 0; }

/* Sizes */

INLINE size_t sum_(size_t a, size_t b) { return __builtin_add_overflow(a, b, &a) ? SIZE_MAX : a; }
INLINE size_t product_(size_t a, size_t b) { return __builtin_mul_overflow(a, b, &a) ? SIZE_MAX : a; }
#define ELEMENT_(p, member) (sizeof(*(p)->member) + AN_ARRAY((p)->member))
#if SINCE(5, 18)
INLINE __must_check size_t size_add(size_t a, size_t b) { return sum_(a, b); }
INLINE __must_check size_t size_mul(size_t a, size_t b) { return product_(a, b); }
INLINE __must_check size_t size_sub(size_t a, size_t b) { return a == SIZE_MAX || a < b ? SIZE_MAX : a - b; }
#define array_size(a, b) size_mul(a, b)
#define array3_size(a, b, c) size_mul(size_mul(a, b), c)
#define flex_array_size(p, member, n) size_mul(n, ELEMENT_(p, member))
#define struct_size(p, member, n) size_add(sizeof(*(p)), flex_array_size(p, member, n))
#elif SINCE(4, 18)
INLINE __must_check size_t array_size(size_t a, size_t b) { return product_(a, b); }
INLINE __must_check size_t array3_size(size_t a, size_t b, size_t c) { return product_(product_(a, b), c); }
#define struct_size(p, member, n) sum_(sizeof(*(p)), product_(n, ELEMENT_(p, member)))
#if SINCE(5, 8)
#define flex_array_size(p, member, n) array_size(n, ELEMENT_(p, member))
#endif
#endif
#if SINCE(6, 5)
#define struct_size_t(type, member, n) struct_size((type *)NULL, member, n)
#endif

/* Allocators */

#define ALLOCATOR(name, pool, size, flags, node, ...) \
	INLINE void *name(__VA_ARGS__) { return allocate(pool, size, flags, node); }
#define ONE_(name, pool, zero) ALLOCATOR(name, pool, size, flags | zero, -1, size_t size, gfp_t flags)
#define TWO_(name, pool, zero) \
	ALLOCATOR(name, pool, product_(n, size), flags | zero, -1, size_t n, size_t size, gfp_t flags)
#define ONE_ON_NODE_(name, pool, zero) \
	ALLOCATOR(name, pool, size, flags | zero, node, size_t size, gfp_t flags, int node)
#define TWO_ON_NODE_(name, pool, zero) \
	ALLOCATOR(name, pool, product_(n, size), flags | zero, node, size_t n, size_t size, gfp_t flags, int node)

ONE_(kmalloc, "slab", 0)
ONE_(kzalloc, "slab", __GFP_ZERO)
TWO_(kmalloc_array, "slab", 0)
TWO_(kcalloc, "slab", __GFP_ZERO)
ONE_ON_NODE_(kmalloc_node, "slab", 0)
ONE_ON_NODE_(kzalloc_node, "slab", __GFP_ZERO)
ALLOCATOR(vmalloc, "virtual", size, 0, -1, unsigned long size)
ALLOCATOR(vzalloc, "virtual", size, __GFP_ZERO, -1, unsigned long size)
ALLOCATOR(vzalloc_node, "virtual", size, __GFP_ZERO, node, unsigned long size, int node)
ALLOCATOR(krealloc, "slab", size, flags, -1, const void *old, size_t size, gfp_t flags)
ALLOCATOR(kmemdup, "copy", size, flags, -1, const void *from, size_t size, gfp_t flags)
ALLOCATOR(memdup_user, "user", size, 0, -1, const void *from, size_t size)
ALLOCATOR(sock_kmalloc, "socket", size, flags, -1, void *socket, int size, gfp_t flags)
ALLOCATOR(dma_alloc_coherent, "dma", size, flags, -1, struct device *dev, size_t size, dma_addr_t *at, gfp_t flags)
ALLOCATOR(devm_kmalloc, "device", size, flags, -1, struct device *dev, size_t size, gfp_t flags)
ALLOCATOR(devm_kzalloc, "device", size, flags | __GFP_ZERO, -1, struct device *dev, size_t size, gfp_t flags)
ALLOCATOR(devm_kmalloc_array, "device", product_(n, size), flags, -1, struct device *dev, size_t n, size_t size, gfp_t flags)
ALLOCATOR(devm_kcalloc, "device", product_(n, size), flags | __GFP_ZERO, -1, struct device *dev, size_t n, size_t size, gfp_t flags)
INLINE void kfree(const void *block) { release("slab", block); }
#if SINCE(4, 12)
ONE_(kvmalloc, "either", 0)
ONE_(kvzalloc, "either", __GFP_ZERO)
TWO_(kvmalloc_array, "either", 0)
ONE_ON_NODE_(kvmalloc_node, "either", 0)
ONE_ON_NODE_(kvzalloc_node, "either", __GFP_ZERO)
#endif
#if SINCE(4, 15)
TWO_ON_NODE_(kmalloc_array_node, "slab", 0)
TWO_ON_NODE_(kcalloc_node, "slab", __GFP_ZERO)
#endif
#if SINCE(4, 18)
TWO_(kvcalloc, "either", __GFP_ZERO)
#endif
#if SINCE(5, 11)
ALLOCATOR(krealloc_array, "slab", product_(n, size), flags, -1, void *old, size_t n, size_t size, gfp_t flags)
#endif
#if SINCE(5, 18)
ALLOCATOR(vmalloc_array, "virtual", product_(n, size), 0, -1, size_t n, size_t size)
ALLOCATOR(vcalloc, "virtual", product_(n, size), __GFP_ZERO, -1, size_t n, size_t size)
#endif
#if SINCE(6, 7)
ALLOCATOR(memdup_array_user, "user", product_(n, size), 0, -1, const void *from, size_t n, size_t size)
#endif
#if SINCE(6, 10)
ALLOCATOR(kmemdup_array, "copy", product_(n, size), flags, -1, const void *from, size_t n, size_t size, gfp_t flags)
TWO_ON_NODE_(kvcalloc_node, "either", __GFP_ZERO)
#endif
#if SINCE(7, 0)
#define OBJECTS_(from, what, n, flags) ((typeof(what) *)from(product_(sizeof(typeof(what)), n), flags))
#define FLEXIBLE_(from, what, member, n, flags) ({ \
	size_t count_ = (n); \
	typeof(what) *new_ = from(struct_size_t(typeof(what), member, count_), flags); \
	preset_counter((void *)new_, count_); \
	new_; })
#define kmalloc_obj(what, flags) OBJECTS_(kmalloc, what, 1, flags)
#define kmalloc_objs(what, n, flags) OBJECTS_(kmalloc, what, n, flags)
#define kmalloc_flex(what, member, n, flags) FLEXIBLE_(kmalloc, what, member, n, flags)
#define kzalloc_obj(what, flags) OBJECTS_(kzalloc, what, 1, flags)
#define kzalloc_objs(what, n, flags) OBJECTS_(kzalloc, what, n, flags)
#define kzalloc_flex(what, member, n, flags) FLEXIBLE_(kzalloc, what, member, n, flags)
#define kvmalloc_obj(what, flags) OBJECTS_(kvmalloc, what, 1, flags)
#define kvmalloc_objs(what, n, flags) OBJECTS_(kvmalloc, what, n, flags)
#define kvmalloc_flex(what, member, n, flags) FLEXIBLE_(kvmalloc, what, member, n, flags)
#define kvzalloc_obj(what, flags) OBJECTS_(kvzalloc, what, 1, flags)
#define kvzalloc_objs(what, n, flags) OBJECTS_(kvzalloc, what, n, flags)
#define kvzalloc_flex(what, member, n, flags) FLEXIBLE_(kvzalloc, what, member, n, flags)
#endif

/* Strings */

void *memset(void *to, int byte, size_t size) STANDIN(memset);
void *memmove(void *to, const void *from, size_t size) STANDIN(memcpy);
int memcmp(const void *one, const void *other, size_t size) STANDIN(memcmp);
void *memcpy(void *to, const void *from, size_t size) STANDIN(memcpy);
size_t strlen(const char *text) STANDIN(strlen);
size_t strnlen(const char *text, size_t most) STANDIN(strnlen);
char *strcpy(char *to, const char *from) STANDIN(strcpy);
int sprintf(char *to, const char *format, ...) STANDIN(sprintf);
int snprintf(char *to, size_t size, const char *format, ...) STANDIN(snprintf);
int printk(const char *format, ...) STANDIN(printk);
void memcpy_and_pad(void *to, size_t room, const void *from, size_t count, int pad) STANDIN(memcpy_and_pad);
#define pr_info(...) printk(__VA_ARGS__)
#define dev_name(dev) ((const char *)(dev))
#if !SINCE(7, 2)
char *strncpy(char *to, const char *from, size_t size) STANDIN(strncpy);
#endif
#if !SINCE(6, 8)
size_t strlcpy(char *to, const char *from, size_t size) STANDIN(strlcpy);
#endif

INLINE char *duplicate_(const char *pool, const char *text, size_t length, gfp_t flags)
{
	char *copy = allocate(pool, length + 1, flags, -1);

	if (copy)
		((char *)memmove(copy, text, length))[length] = 0;
	return copy;
}
INLINE char *kstrdup(const char *text, gfp_t flags) { return duplicate_("slab", text, strlen(text), flags); }
INLINE char *kstrndup(const char *text, size_t most, gfp_t flags) { return duplicate_("slab", text, strnlen(text, most), flags); }
INLINE char *devm_kstrdup(struct device *dev, const char *text, gfp_t flags) { return duplicate_("device", text, strlen(text), flags); }

#if SINCE(6, 12)
#define A_STRING(text) ZERO_UNLESS(!__builtin_has_attribute(text, nonstring))
#else
#define A_STRING(text) 0
#endif
#define BOUNDED_(copy, pads, to, from, size) \
	copy(to, from, (size) + A_STRING(to) + A_STRING(from), __builtin_constant_p(size), pads)
#if SINCE(6, 9)
ssize_t sized_strscpy(char *, const char *, size_t, int, int) STANDIN(strscpy);
#define MEASURED_(copy, pads, to, from) BOUNDED_(copy, pads, to, from, sizeof(to) + AN_ARRAY(to))
#define FOURTH_(a, b, c, d, ...) d
#define strscpy(...) FOURTH_(__VA_ARGS__, BOUNDED_, MEASURED_)(sized_strscpy, 0, __VA_ARGS__)
#define strscpy_pad(...) FOURTH_(__VA_ARGS__, BOUNDED_, MEASURED_)(sized_strscpy, 1, __VA_ARGS__)
#elif SINCE(4, 3)
#if !SINCE(4, 16)
__must_check
#endif
ssize_t strscpy(char *, const char *, size_t, int, int) STANDIN(strscpy);
#define strscpy(to, from, size) BOUNDED_(strscpy, 0, to, from, size)
#if SINCE(5, 2)
ssize_t strscpy_pad(char *, const char *, size_t, int, int) STANDIN(strscpy);
#define strscpy_pad(to, from, size) BOUNDED_(strscpy_pad, 1, to, from, size)
#endif
#endif
#if SINCE(6, 1)
void standin_strtomem(void *to, const void *from, int pads, int pad);
#define strtomem(to, from) do { standin_strtomem(to, from, AN_ARRAY(to), 0); } while (0)
#define strtomem_pad(to, from, pad) do { standin_strtomem(to, from, 1 + AN_ARRAY(to), pad); } while (0)
#endif
#if SINCE(6, 10)
void standin_memtostr(void *to, const void *from, int pads);
#define memtostr(to, from) do { standin_memtostr(to, from, AN_ARRAY(to)); } while (0)
#define memtostr_pad(to, from) do { standin_memtostr(to, from, 1 + AN_ARRAY(to)); } while (0)
#endif

/* Numbers */

u64 standin_parse(const char *text, char **end, unsigned int base, int is_signed);
int standin_parse_whole(const char *text, unsigned int base, void *to, size_t size, int is_signed);
#define LENIENT_(name, type) \
	INLINE type name(const char *text, char **end, unsigned int base) { return standin_parse(text, end, base, (type)-1 < 0); }
#define STRICT_(name, type) \
	INLINE __must_check int name(const char *text, unsigned int base, type *to) \
	{ return standin_parse_whole(text, base, to, sizeof(type), (type)-1 < 0); }
LENIENT_(simple_strtol, long)
LENIENT_(simple_strtoul, unsigned long)
LENIENT_(simple_strtoll, s64)
LENIENT_(simple_strtoull, u64)
STRICT_(kstrtoint, int)
STRICT_(kstrtouint, unsigned int)
STRICT_(kstrtol, long)
STRICT_(kstrtoul, unsigned long)
STRICT_(kstrtoll, s64)
STRICT_(kstrtoull, u64)
STRICT_(kstrtos8, s8)
STRICT_(kstrtou8, u8)
STRICT_(kstrtos16, s16)
STRICT_(kstrtou16, u16)
STRICT_(kstrtos32, s32)
STRICT_(kstrtou32, u32)
STRICT_(kstrtos64, s64)
STRICT_(kstrtou64, u64)

/* What can be held */

struct mutex { int unused; };
typedef struct { int unused; } spinlock_t;
typedef struct { int counter; } atomic_t;
#define mutex_lock(lock) take(lock)
#define mutex_unlock(lock) give_back(lock)
#define spin_lock(lock) take(lock)
#define spin_unlock(lock) give_back(lock)
#define rcu_read_lock() take(NULL)
#define rcu_read_unlock() give_back(NULL)
#define atomic_xchg(flag, value) (take(flag), 0)
#define atomic_set(flag, value) give_back(flag)
#define atomic_inc(count) take(count)
#define atomic_dec(count) give_back(count)

/* A page is its own mapping. The two kinds of mapping are told apart by the byte that is taken. */
struct page { char bytes[64]; } __aligned(64);
#define PAGE_OF_(address) ((char *)((unsigned long)(address) & ~63ul))
#define AN_ADDRESS_(address) ((void)ZERO_UNLESS(!SAME_TYPE(address, struct page *)), PAGE_OF_(address))
INLINE void *kmap(struct page *page) { take(page); return page; }
INLINE void kunmap(struct page *page) { give_back(page); }
INLINE void *kmap_atomic(struct page *page) { take(page->bytes + 1); return page; }
#define kunmap_atomic(address) give_back(AN_ADDRESS_(address) + 1)
#if SINCE(5, 11)
INLINE void *kmap_local_page(struct page *page) { take(page->bytes + 2); return page; }
#define kunmap_local(address) give_back(AN_ADDRESS_(address) + 2)
#endif

INLINE void synchronize_rcu(void) { say("waited for readers"); }
INLINE void rcu_barrier(void) { say("waited for callbacks"); }
#if !SINCE(5, 1)
INLINE void synchronize_sched(void) { say(SINCE(4, 20) ? "waited for readers" : "waited for the scheduler"); }
INLINE void rcu_barrier_bh(void) { say(SINCE(4, 20) ? "waited for callbacks" : "waited for soft interrupts"); }
#endif
