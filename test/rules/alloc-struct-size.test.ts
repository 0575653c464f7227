import { allocStructSize } from '../../src/rules/alloc-struct-size.js';
import { accepts, rewrites } from './common/allocation-sizes.js';
import { testRule } from './rule-tester.js';

const ending = (members: string) => ({ after: `struct s {\n\tint n;\n\t${members}\n};\n` });
const items = ending('struct item items[];');
const alloc = (size: string) => `p = kzalloc(${size}, gfp);`;
const sized = (size: string, fixed: string | null, options = {}) =>
  rewrites(alloc(size), fixed && alloc(fixed), {
    ...items,
    name: `${size} ${JSON.stringify(options)}`,
    ...options,
  });

testRule(allocStructSize, {
  valid: [
    accepts(alloc('struct_size(p, items, n)'), items),
    accepts(alloc('sizeof(*p) + n * sizeof(*p->items)'), {
      name: 'a pointer',
      ...ending('struct item *items;'),
    }),
    accepts(alloc('sizeof(*p) + n * sizeof(u32)'), { name: 'a fixed array', ...ending('u32 ids[4];') }),
    accepts(alloc('sizeof(*p) + n * sizeof(u32)'), {
      name: 'not last',
      ...ending('u32 ids[0];\n\tint lock;'),
    }),
    accepts(alloc('sizeof(*p) + n * sizeof(u64)'), { name: 'another element', ...ending('u32 ids[];') }),
    accepts(alloc('sizeof(*p) + n'), { name: 'bytes for wider elements', ...ending('u32 ids[];') }),
    accepts(alloc('sizeof(*p) + n * sizeof(u32)'), {
      name: 'a macro comes last',
      ...ending('u32 ids[0];\n\tRESERVE(1);'),
    }),
  ],
  invalid: [
    sized('sizeof(*p) + n * sizeof(*p->items)', 'struct_size(p, items, n)', {
      severity: 'error',
      message: '`items`',
    }),
    sized('sizeof(p->items[0]) * n + sizeof(*p)', 'struct_size(p, items, n)'),
    sized('sizeof(struct s) + (sizeof(struct item) * (n + 1))', 'struct_size(p, items, n + 1)'),
    sized('sizeof *p + n * m * sizeof(struct item)', 'struct_size(p, items, array_size(n, m))'),
    sized('sizeof(*p) + 4 * sizeof(struct item)', 'struct_size(p, items, 4)', { severity: 'notice' }),
    sized('sizeof(*p) + (n + m) * sizeof(struct item)', 'struct_size(p, items, size_add(n, m))', {
      kernel: '6.1',
    }),
    sized('sizeof(*p) + (n - 1) * sizeof(struct item)', 'struct_size(p, items, n - 1)', {
      caveat: '`n - 1`',
    }),
    sized('offsetof(struct s, items) + n * sizeof(struct item)', 'struct_size(p, items, n)', {
      caveat: 'padding',
    }),
    sized('offsetof(struct s, items[n])', 'struct_size(p, items, n)', { caveat: 'padding' }),
    sized('sizeof(*p) + n * 4', 'struct_size(p, ids, n)', ending('__le32 ids[0];')),
    sized(
      'sizeof(*p) + n * sizeof(void *)',
      'struct_size(p, pages, n)',
      ending('struct page *pages[] __counted_by(n);'),
    ),
    sized('sizeof(*p) + n + 1', 'struct_size(p, name, n + 1)', {
      ...ending('char name[];'),
      severity: 'error',
    }),
    sized('sizeof(*p) + w', 'struct_size(p, name, w)', { ...ending('char name[];'), severity: 'notice' }),
    sized(
      'sizeof(*p) + n * sizeof(u16)',
      'struct_size(p, in.ids, n)',
      ending('struct { int a; u16 ids[]; } in;'),
    ),
    sized(
      'sizeof(*p) + n * sizeof(u16)',
      'struct_size(p, half, n)',
      ending('union { DECLARE_FLEX_ARRAY(u16, half); DECLARE_FLEX_ARRAY(u32, word); };'),
    ),
    sized('sizeof(*p) + (n - 1) * sizeof(u32)', null, {
      ...ending('u32 ids[1];'),
      message: 'flexible array',
    }),
    sized(
      'sizeof(*p) + n * sizeof(u32)',
      null,
      ending('\n#ifdef WIDE\n\tu32 a[];\n#else\n\tu32 b[];\n#endif'),
    ),
    sized('sizeof(*p) + n * sizeof(u32)', null, { after: '', message: 'If the struct ends in' }),
    sized('sizeof(*p) + n * sizeof(*p->ids)', 'struct_size(p, ids, n)', { after: '', caveat: 'not found' }),
    sized('sizeof(*p) + n * sizeof(*p->ids)', null, { after: 'void g(struct s *p) { p->ids = 0; }\n' }),
    sized('sizeof(*p) + n * sizeof(struct item)', null, { kernel: '4.14' }),
    sized('sizeof(*p) + n * sizeof(u32)', 'struct_size(p, ids, n)', {
      after: '#include "demo.h"\n',
      files: {
        'drivers/demo/demo.h': '#include <linux/s.h>\n',
        'include/linux/s.h': 'struct s { int n; u32 ids[]; };\n',
      },
    }),
    rewrites(
      'p = kzalloc(sizeof(struct s) + count * sizeof(struct item),\n\t\t    GFP_KERNEL | __GFP_NOWARN);',
      'p = kzalloc(struct_size(p, items, count), GFP_KERNEL | __GFP_NOWARN);',
      { ...items, name: 'a line break that is no longer needed' },
    ),
    rewrites(
      'q = kzalloc(sizeof(struct s) + n * sizeof(struct item), gfp);',
      'q = kzalloc(struct_size((struct s *)NULL, items, n), gfp);',
      items,
    ),
    sized('sizeof(*p) + i * sizeof(struct item)', 'struct_size(p, items, i)'),
    sized('sizeof(*p) + i', 'struct_size(p, name, i)', {
      ...ending('char name[];'),
      caveat: '`i` is never negative',
    }),
    sized(
      'sizeof(*p) + p->len + 1',
      'struct_size(p, name, (size_t)p->len + 1)',
      ending('u32 len;\n\tchar name[];'),
    ),
    sized('sizeof(*p) + p->len + 1', 'struct_size(p, name, size_add(p->len, 1))', {
      ...ending('u32 len;\n\tchar name[];'),
      kernel: '6.1',
    }),
    rewrites(
      `m = n - 1;\n\t${alloc('sizeof(*p) + m * sizeof(*p->items)')}`,
      `m = n - 1;\n\t${alloc('struct_size(p, items, m)')}`,
      { ...items, line: 4, caveat: '`m` is never negative' },
    ),
    rewrites(
      `if (!n)\n\t\treturn;\n\t${alloc('sizeof(*p) + (n - 1) * sizeof(*p->items)')}`,
      `if (!n)\n\t\treturn;\n\t${alloc('struct_size(p, items, n - 1)')}`,
      { ...items, line: 5 },
    ),
    rewrites(
      `struct item *one;\n\n\t${alloc('sizeof(*p) + n * sizeof(*one)')}`,
      alloc('struct_size(p, items, n)'),
      { ...items, line: 5 },
    ),
    rewrites(`struct item *one = next();\n\n\t${alloc('sizeof(*p) + n * sizeof(*one)')}`, null, {
      ...items,
      line: 5,
      message: 'leave `one` unused',
    }),
    rewrites(
      `struct item *one = next();\n\n\t${alloc('sizeof(*p) + n * sizeof(*one)')}\n#ifdef TRACE\n\tshow(one);\n#endif`,
      null,
      { ...items, line: 5 },
    ),
    rewrites(`struct item *one = next();\n\n\t${alloc('sizeof(*p) + n * sizeof(*one)')}\n\tLOG(one);`, null, {
      after: `${items.after}#define LOG(...)\n`,
      line: 5,
    }),
    sized('sizeof(*p) + n * sizeof(model)', null, {
      after: `${items.after}static struct item model;\n`,
      message: 'leave `model` unused',
    }),
    rewrites(
      'q = kzalloc(n * sizeof(struct item) + sizeof(struct s), gfp);',
      'q = kzalloc(struct_size_t(struct s, items, n), gfp);',
      { ...items, kernel: '6.5' },
    ),
    rewrites(
      'size = sizeof(struct s) + n * sizeof(struct item);\n\tp = kzalloc(size, gfp);',
      'size = struct_size(p, items, n);\n\tp = kzalloc(size, gfp);',
      items,
    ),
    rewrites(
      'size_t len = sizeof(struct s) + n * sizeof(struct item);\n\tstruct s *q = kzalloc(len, gfp);',
      'size_t len = struct_size((struct s *)NULL, items, n);\n\tstruct s *q = kzalloc(len, gfp);',
      {
        ...items,
        name: 'the pointer is declared after the size',
      },
    ),
    rewrites(
      'i = sizeof(*p) + n * sizeof(struct item);\n\tp = kzalloc(i, gfp);\n\tsend(p, i);',
      'i = sizeof(*p) + n * sizeof(struct item);\n\tp = kzalloc(struct_size(p, items, n), gfp);\n\tsend(p, i);',
      items,
    ),
  ],
});
