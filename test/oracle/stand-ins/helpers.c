/* The helpers that are too long for a header, written from their documented behaviour. */
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "harness.h"

/* Reads no further than `most` bytes, and no further than the source reaches. */
size_t standin_strnlen(const char *text, size_t most)
{
	size_t length = 0;

	for (; length < most; length++) {
		must_fit(text, length + 1);
		if (!text[length])
			break;
	}
	return length;
}

size_t standin_strlen(const char *text) { return standin_strnlen(text, -1); }

static char *put(char *to, const char *from, size_t length, size_t padded, int pad)
{
	must_fit(to, padded);
	memmove(to, from, length);
	memset(to + length, pad, padded - length);
	return to;
}

char *standin_strcpy(char *to, const char *from)
{
	return put(to, from, standin_strlen(from), standin_strlen(from) + 1, 0);
}

char *standin_strncpy(char *to, const char *from, size_t size)
{
	if (size > known_room(to))
		misused("the bound of strncpy() is above the size of its destination");
	return put(to, from, standin_strnlen(from, size), size, 0);
}

void *standin_memset(void *to, int byte, size_t size)
{
	must_exist(to, size);
	return memset(to, byte, size);
}

int standin_memcmp(const void *one, const void *other, size_t size)
{
	must_exist(one, size);
	must_exist(other, size);
	return memcmp(one, other, size);
}

void *standin_memcpy(void *to, const void *from, size_t size)
{
	must_fit(from, size);
	return put(to, from, size, size, 0);
}

void standin_memcpy_and_pad(void *to, size_t room, const void *from, size_t count, int pad)
{
	must_fit(from, count < room ? count : room);
	put(to, from, count < room ? count : room, room, pad);
}

size_t standin_strlcpy(char *to, const char *from, size_t size)
{
	size_t length = standin_strlen(from), kept = length < size ? length : size - 1;

	if (size)
		put(to, from, kept, kept + 1, 0);
	return length;
}

long standin_strscpy(char *to, const char *from, size_t size, int is_constant, int pads)
{
	size_t length, kept;

	if (is_constant && size > known_room(to))
		misused("the bound of strscpy() is above the size of its destination");
	if (!size || size > __INT_MAX__)
		return -E2BIG;
	length = standin_strnlen(from, size);
	kept = length < size ? length : size - 1;
	put(to, from, kept, pads ? size : kept + 1, 0);
	return length < size ? (long)length : -E2BIG;
}

static size_t fixed_room(const void *array)
{
	if (known_room(array) == (size_t)-1)
		misused("the compiler cannot tell the size of this array");
	return known_room(array);
}

void standin_strtomem(char *to, const char *from, int pads, int pad)
{
	size_t room = fixed_room(to), most = known_room(from);
	size_t length = standin_strnlen(from, most < room ? most : room);

	put(to, from, length, pads ? room : length, pad);
}

void standin_memtostr(char *to, const char *from, int pads)
{
	size_t room = fixed_room(to), most = fixed_room(from);
	size_t length = standin_strnlen(from, most < room ? most : room - 1);

	put(to, from, length, pads ? room : length + 1, 0);
}

static const char *terminated(const char *text)
{
	standin_strlen(text);
	return text;
}

/* A hash for %p, and a long name for %pS. The other conversions are %s and %d. */
static int print(char *to, size_t size, const char *format, va_list values)
{
	char text[400], *end = text;

	for (*end = 0; *format; format++)
		if (*format != '%')
			end += sprintf(end, "%c", *format);
		else if (*++format == 's')
			end += sprintf(end, "%.200s", terminated(va_arg(values, char *)));
		else if (*format == 'd')
			end += sprintf(end, "%d", va_arg(values, int));
		else if (*format == '%')
			end += sprintf(end, "%%");
		else if (va_arg(values, void *), format[1] == 'S' || format[1] == 's')
			end += sprintf(end, "a_handler_with_quite_a_long_name+0x0/0x40 [module]"), format++;
		else
			end += sprintf(end, "00000000c0ffee00");
	if (size > sizeof(text) && (size_t)(end - text) >= known_room(to))
		misused("sprintf() writes past its buffer");
	standin_strlcpy(to, text, size);
	return end - text;
}

#define PRINT(to, size) \
	({ va_list values; va_start(values, format); int length = print(to, size, format, values); va_end(values); length; })

int standin_sprintf(char *to, const char *format, ...) { return PRINT(to, -1); }
int standin_snprintf(char *to, size_t size, const char *format, ...) { return PRINT(to, size); }
int standin_printk(const char *format, ...) { return PRINT(NULL, 0); }

static int is_digit(char first) { return first >= '0' && first <= '9'; }

unsigned long long standin_parse(const char *text, char **end, unsigned int base, int is_signed)
{
	if (is_signed && *text == '-')
		return -standin_parse(text + 1, end, base, 0);
	if (end)
		*end = (char *)text;
	return is_digit(*text) ? strtoull(text, end, base) : 0;
}

int standin_parse_whole(const char *text, unsigned int base, void *to, size_t size, int is_signed)
{
	int is_negative = is_signed && *text == '-';
	unsigned long long value, most = -1ull >> (64 - 8 * size + is_signed);
	char *end;

	text += is_negative || *text == '+';
	if (!is_digit(*text))
		return -EINVAL;
	errno = 0;
	value = strtoull(text, &end, base);
	if (end[*end == '\n'])
		return -EINVAL;
	if (errno || value > most + is_negative)
		return -ERANGE;
	value = is_negative ? -value : value;
	memcpy(to, &value, size);
	return 0;
}
