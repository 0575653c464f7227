/** Made-up C that grows in one direction, for each analysis that could take more than linear time. */

export interface Shape {
  readonly work: string;
  readonly text: (size: number) => string;
  /** The smaller of the two sizes, if not the usual one. */
  readonly size?: number;
  /** Where the text is checked as a change. */
  readonly base?: (size: number) => string;
}

export const repeat = (count: number, part: (index: number) => string): string =>
  Array.from({ length: count }, (_, index) => part(index)).join('');

/** A struct and a function with findings of several rules. */
const unit = (index: number): string => `
struct ring${index} {
	char name[16];
	u32 slots[0];
};

static int open${index}(struct ring${index} *ring, const char *name, size_t count)
{
	BUG_ON(!ring);
	switch (count) {
	case 0:
		count = ${index};
	case 1:
		strcpy(ring->name, name);
	}
	ring = kzalloc(sizeof(*ring) + count * sizeof(u32), GFP_KERNEL);
	return ring ? 0 : -ENOMEM;
}
`;

const inOneFunction =
  (part: (index: number) => string, head = '') =>
  (size: number): string =>
    `${head}int fill(u32 **p, size_t count, const char *s)\n{\n\tchar name[16];\n\n${repeat(size, part)}\treturn 0;\n}\n`;

const inFunctions =
  (body: (index: number) => string, head = '') =>
  (size: number): string =>
    head + repeat(size, (n) => `\nvoid *make${n}(size_t count, const char *s)\n{\n${body(n)}}\n`);

const product = (n: number): string => `p[${n}] = kmalloc(count * sizeof(**p), GFP_KERNEL);\n`;

export const SHAPES: readonly Shape[] = [
  { work: 'functions in a file', text: (size) => repeat(size, unit) },
  {
    work: 'hunks in a diff',
    text: (size) => repeat(size, unit),
    base: (size) => repeat(size, unit).replaceAll('strcpy', 'copy'),
  },
  {
    work: 'functions that a change moves',
    text: (size) => repeat(size, (n) => unit(size - 1 - n)),
    base: (size) => repeat(size, unit),
  },
  {
    work: 'groups of findings in one function',
    text: inOneFunction((n) => `\t${product(n)}\tstrcpy(name, "n${n}");\n\tBUG_ON(!p[${n}]);\n`),
  },
  {
    work: 'arms of an else-if chain',
    size: 2000,
    text: inOneFunction((n) => `\t${n > 0 ? 'else ' : ''}if (s[0] == ${n})\n\t\t${product(n)}`),
  },
  {
    work: 'size variables in one function',
    size: 2000,
    text: inOneFunction(
      (n) => `\tint size${n} = count * sizeof(**p);\n\tp[${n}] = kmalloc(size${n}, GFP_KERNEL);\n`,
    ),
  },
  {
    work: 'uses of one size variable',
    text: (size) =>
      inOneFunction((n) => `\tsize = count * sizeof(**p);\n\tp[${n}] = kmalloc(size, GFP_KERNEL);\n`)(
        size,
      ).replace('char name[16]', 'size_t size'),
  },
  {
    work: 'guards before allocations',
    text: inOneFunction((n) => `\tif (s[${n}] > 4)\n\t\treturn -EINVAL;\n\t${product(n)}`),
  },
  {
    work: 'arms for kernel versions',
    text: inOneFunction(
      (n) => `#if LINUX_VERSION_CODE >= KERNEL_VERSION(5, ${n % 20}, 0)\n\t${product(n)}#endif\n`,
    ),
  },
  {
    work: 'macros, each in a size',
    text: (size) =>
      repeat(size, (n) => `#define WORDS${n} (count + ${n})\n`) +
      inFunctions((n) => `\treturn kmalloc(WORDS${n} * sizeof(u32), GFP_KERNEL);\n`)(size),
  },
  {
    work: 'copies into fresh allocations',
    text: inOneFunction(
      (n) =>
        `\tchar *to${n} = kmalloc(count, GFP_KERNEL);\n\tstrcpy(to${n}, s);\n\tstrncpy(name, s, sizeof(name));\n\tstrlcpy(name, s, 16);\n`,
    ),
  },
  {
    work: 'users of a one-element array',
    text: inFunctions(
      () =>
        '\tstruct list *l = kzalloc(sizeof(*l) + (count - 1) * sizeof(u32), GFP_KERNEL);\n\n\tl->items[count - 1] = 0;\n\treturn l;\n',
      'struct list {\n\tu32 count;\n\tu32 items[1];\n};\n',
    ),
  },
  {
    work: 'mistakes with counted arrays and size helpers',
    text: inFunctions(
      () =>
        '\tstruct list *l;\n\tint size = struct_size(l, items, count);\n\n\tl = kzalloc(size, GFP_KERNEL);\n\tl->items[0] = 1;\n\tl->count = count;\n\treturn l;\n',
      'struct list {\n\tu32 count;\n\tu32 items[] __counted_by(count);\n};\n',
    ),
  },
  {
    work: 'ignore comments',
    text: inFunctions(
      (n) =>
        `\t/* allocfix-ignore ${n % 2 ? 'bug' : 'vla'} */\n\tBUG_ON(!s);\n\tpr_info("%p", s);\n\treturn NULL;\n`,
    ),
  },
];
