/* Runs two versions of each program on every input, and prints what they did wherever that differs. */
#include <sanitizer/asan_interface.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "harness.h"

#define MOST 64
#define LARGEST_GRANTED (1ul << 16)
#define LARGEST_ASKED (1ul << 31)
#define GFP_ZERO 0x100

static struct run {
	size_t said;
	int blocks, fields, held, steps, starved;
	size_t counter_offset, counter_size;
	unsigned long long coin;
} run;
static struct { const char *start, *pool; size_t size; int is_shown; } blocks[MOST], fields[MOST];
static const void *held[MOST];
static char trace[4096], lines_passed[4096];
static sigjmp_buf end_of_run;

void say(const char *format, ...)
{
	va_list values;

	if (run.said > sizeof(trace) - 512)
		return;
	va_start(values, format);
	run.said += vsnprintf(trace + run.said, 500, format, values);
	va_end(values);
	trace[run.said++] = ';';
	trace[run.said] = 0;
}

void give_up(void) { say("stopped"); siglongjmp(end_of_run, 1); }
void overflowed(void) { say("overflow"); siglongjmp(end_of_run, 1); }
void misused(const char *how) { say("misuse: %s", how); siglongjmp(end_of_run, 1); }
static void trapped(int signal) { overflowed(); }

/* The sanitizer's own checks would end the process, or let the access go ahead and spoil later runs. */
void must_exist(const void *start, size_t size)
{
	if (size > LARGEST_GRANTED || __asan_region_is_poisoned((void *)start, size))
		overflowed();
}
#define CHECKS(size) \
	void __asan_load##size(void *start) { must_exist(start, size); } \
	void __asan_store##size(void *start) { must_exist(start, size); }
CHECKS(2) CHECKS(4) CHECKS(8) CHECKS(16)
void __asan_load1(void *start) { must_exist(start, 1); }
void __asan_loadN(void *start, long size) { must_exist(start, size); }
void __asan_storeN(void *start, long size) { must_exist(start, size); }

const char *__asan_default_options(void)
{
	return "detect_leaks=0:handle_segv=0:handle_sigfpe=0:check_printf=0:replace_intrin=0:replace_str=0:"
	       "malloc_context_size=0:quarantine_size_mb=1:detect_stack_use_after_return=0";
}

/* The sanitizer cannot see a terminator that lands in the next member. */
void __asan_store1(void *byte)
{
	must_exist(byte, 1);
	for (int at = 0; at < run.fields; at++) {
		size_t beyond = (char *)byte - (fields[at].start + fields[at].size);

		if (beyond < 8 && known_room(byte) == (size_t)-1)
			overflowed();
	}
}

void note(long long value) { say("value %lld", value); }

void wire_send(const void *bytes, size_t size)
{
	char shown[200];
	size_t at;

	must_exist(bytes, size);
	for (at = 0; at < size && at < sizeof(shown) - 1; at++) {
		unsigned char byte = ((const char *)bytes)[at];

		shown[at] = !byte ? '.' : byte > 0x7e ? '~' : byte < ' ' || byte == ';' ? '^' : byte;
	}
	shown[at] = 0;
	say("bytes %zu %s", size, shown);
}

void show_text(const void *text)
{
	size_t length = 0;

	do
		must_fit(text, length + 1);
	while (((const char *)text)[length++]);
	wire_send(text, length);
}

static void *new_block(const char *pool, size_t size, int fill, int is_shown)
{
	char *start;

	if (run.blocks == MOST)
		give_up();
	start = memset(malloc(size), fill, size);
	if (!size) /* malloc() gave one byte */
		__asan_poison_memory_region(start, 1);
	blocks[run.blocks].pool = pool;
	blocks[run.blocks].size = size;
	blocks[run.blocks].is_shown = is_shown;
	blocks[run.blocks++].start = start;
	return start;
}

void *object(size_t size) { return new_block("slab", size, '#', 0); }

void *allocate(const char *pool, size_t size, unsigned int flags, int node)
{
	/* All sizes that no allocator grants are alike, whether or not it was asked. */
	if (size >= LARGEST_ASKED)
		say("alloc %zu", LARGEST_ASKED);
	else
		say("alloc %zu %s flags %x node %d", size, pool, flags & ~GFP_ZERO, node);
	return size > LARGEST_GRANTED || run.starved ? NULL : new_block(pool, size, flags & GFP_ZERO ? 0 : '#', 1);
}

void release(const char *pool, const void *block)
{
	for (int at = 0; at < run.blocks; at++)
		if (blocks[at].start == block && strcmp(blocks[at].pool, pool))
			misused("a block goes back to another allocator than its own");
	if (block)
		say("free");
}

void declare_field(const void *start, size_t size)
{
	fields[run.fields].start = start;
	fields[run.fields++].size = size;
}

void declare_counter(size_t offset, size_t size)
{
	run.counter_offset = offset;
	run.counter_size = size;
}

void preset_counter(void *block, size_t count)
{
	if (block)
		memcpy((char *)block + run.counter_offset, &count, run.counter_size);
}

size_t known_room(const void *pointer)
{
	const char *start = pointer, *frame = __builtin_frame_address(0);
	size_t room = 0;

	for (int at = 0; at < run.fields; at++)
		if (start >= fields[at].start && start < fields[at].start + fields[at].size)
			return fields[at].start + fields[at].size - start;
	if (start < frame || start > frame + LARGEST_GRANTED)
		return -1;
	while (room < 256 && !__asan_address_is_poisoned(start + room))
		room++;
	return room;
}

void must_fit(const void *start, size_t size)
{
	if (size > known_room(start))
		overflowed();
	must_exist(start, size);
}

void use_index(long long index)
{
	if (index < 0)
		misused("an index is negative");
}

void take(const void *thing)
{
	if (run.held == MOST)
		give_up();
	held[run.held++] = thing;
}

void give_back(const void *thing)
{
	for (int at = run.held; at--;)
		if (held[at] == thing) {
			held[at] = held[--run.held];
			return;
		}
	misused("what is given back was not taken");
}

void work(int step)
{
	if (++run.steps > 40)
		give_up();
	if (step)
		note(step);
}

int toss(void)
{
	work(0);
	run.coin = run.coin * 6364136223846793005ull + 1442695040888963407ull;
	return run.coin >> 63 ? (run.coin >> 40) % 4 + 1 : 0;
}

void passed(int line) { lines_passed[line] = 1; }

static void attempt(void (*version)(const struct input *), const struct input *input)
{
	run = (struct run){ .starved = input->starved, .coin = input->a * 0x9e3779b97f4a7c15ull };
	trace[0] = 0;
	if (!sigsetjmp(end_of_run, 0)) {
		version(input);
		if (run.held)
			misused("something is still held");
		for (int at = 0; at < run.blocks; at++)
			if (blocks[at].is_shown)
				wire_send(blocks[at].start, blocks[at].size);
	}
	while (run.blocks)
		free((void *)blocks[--run.blocks].start);
}

void compare_all(const struct comparison *list)
{
	static char before[sizeof(trace)];
	struct sigaction trap = { .sa_handler = trapped, .sa_flags = SA_NODEFER };

	sigaction(SIGILL, &trap, NULL);
	sigaction(SIGTRAP, &trap, NULL);
	sigaction(SIGSEGV, &trap, NULL);
	sigaction(SIGFPE, &trap, NULL);
	for (; list->before; list++) {
		memset(lines_passed, 0, sizeof(lines_passed));
		for (int at = 0; at < list->count; at++) {
			attempt(list->before, &list->inputs[at]);
			strcpy(before, trace);
			attempt(list->after, &list->inputs[at]);
			if (strcmp(before, trace))
				printf("differs\t%d\t%d\t%s\t%s\n", list->id, at, before, trace);
		}
		for (char *line = lines_passed; (line = memchr(line, 1, lines_passed + sizeof(lines_passed) - line)); line++)
			printf("passed\t%d\t%td\n", list->id, line - lines_passed);
	}
}
