import { oneElementArray } from '../../src/rules/one-element-array/one-element-array.js';
import { body, marked, struct } from './common/array-cases.js';
import { testRule } from './rule-tester.js';

const WORDS = struct('u32 count;', 'u32 slots[«1→»];');
const BYTES = struct('u32 len;', 'u8 data[«1→»];');
const PACKED = BYTES.replace('};', '} __packed;');
const HEADER = 'drivers/demo/demo.h';
const DRIVER = {
  'drivers/demo/Makefile': 'obj-m += main.o\n',
  'drivers/demo/main.c': `#include "demo.h"\n${body('return m->slots[n];')}`,
};
const notice = { severity: 'notice' } as const;

testRule(oneElementArray, {
  valid: [
    { name: 'in the middle', code: struct('u8 data[1];', 'int len;') },
    { name: 'at the end of a struct in the middle', code: struct('struct { int n; u8 d[1]; } a;', 'int b;') },
    { name: 'in the elements of an array', code: struct('int n;', 'struct { int len; u8 d[1]; } all[4];') },
    { name: 'other lengths', code: struct('int len;', 'u8 data[10];') },
    { name: 'variables and subscripts', code: 'static int one[1];\n' + body('u8 b[1];', 'return b[1];') },
    { name: 'untouched', code: struct('int len;', 'u8 data[1];'), base: struct('long len;', 'u8 data[1];') },
  ],
  invalid: [
    ...['reserved', 'pad', '__pad2', 'rsvd1', 'unused'].map((name) =>
      marked(`padding: ${name}`, struct('int len;', `u8 ${name}[«1»];`), null, notice),
    ),
    marked(
      'no sign of a length',
      struct('int id;', 'u32 mask[«1»];') + body('return m->mask[0];'),
      null,
      notice,
    ),
    marked(
      'one element in a variable',
      BYTES + body('struct msg reply;', 'return reply.data[0];'),
      null,
      notice,
    ),
    marked('a comment', struct('int id;', 'u32 ids[«1→»]; /* variable length */'), 'review', {
      severity: 'warning',
    }),
    marked('an index', struct('int id;', 'u32 ids[«1→»];') + body('return m->ids[n];'), 'review'),
    marked('alone', struct('«u8 data[1]→DECLARE_FLEX_ARRAY(u8, data)»;'), 'review'),
    marked('alone on an old kernel', struct('u8 data[«1»];'), null, { kernel: '5.10' }),

    ...[
      'm = (struct msg *)buffer;',
      'return offsetof(struct msg, slots[n]);',
      'return *((u8 *)m + n);',
      'm = container_of(link, struct msg, count);',
      'kfree(m);',
      'struct msg **all = get(); return all[n]->count + sizeof(*all);',
    ].map((use) => marked(`unaffected: ${use}`, WORDS + body(use), 'review', { caveat: 'old size' })),
    marked(
      'another variable of that name',
      `${WORDS}${body('')}int f(long *m) { return sizeof(*m); }\n`,
      'review',
    ),

    ...[
      'm = kzalloc(«sizeof(*m) + (n - 1) * sizeof(u32)→struct_size(m, slots, n)», GFP_KERNEL);',
      'm = kzalloc(«sizeof(m->slots[0]) * (n - 1) + sizeof(struct msg)→struct_size(m, slots, n)», GFP_KERNEL);',
      'm = vmalloc(«sizeof(*m) - sizeof(u32) + n * sizeof(u32)→struct_size(m, slots, n)»);',
      'm = kzalloc(struct_size(m, slots, «n - 1→n»), GFP_KERNEL);',
      'return sizeof(struct msg) + «(n - 1)→n» * sizeof(u32);',
      'return sizeof(struct msg) + «(n + 2 - 1)→(n + 2)» * sizeof(u32);',
      'return sizeof(*m)« - sizeof(*m->slots)→»;',
    ].map((use) => marked(`adjusted: ${use}`, WORDS + body(use), 'review', { caveat: 'count is 0' })),
    marked(
      'bytes in an allocation',
      BYTES + body('m = kmalloc(«sizeof(*m) + n - 1→struct_size(m, data, n)», gfp);'),
      'review',
    ),
    marked('a packed length', PACKED + body('return sizeof(*m)« - 1→» + n;'), 'review'),
    marked('user space', BYTES + body('m = malloc(sizeof(*m) + n« - 1→»);'), 'review', {
      path: 'tools/demo/main.c',
    }),

    marked('a length that includes padding', BYTES + body('return sizeof(*m) - 1 + n;'), null),
    marked('room for a terminator', BYTES + body('m = kmalloc(sizeof(*m) + n, gfp);'), null),
    marked('two sizes and one correction', PACKED + body('return sizeof(*m) + sizeof(*m) - 1;'), null),

    ...[
      ['return send(m, sizeof(*m));', '`sizeof(*m)` (line 7)'],
      ['return sizeof(struct msg) - 1;', '`sizeof(struct msg)`'],
      ['return sizeof(*m) + (n - 1) * sizeof(u64);', '`sizeof(*m)`'],
      ['return struct_size(m, slots, n);', '`struct_size(m, slots, n)`'],
      ['return sizeof(m->slots);', '`sizeof(m->slots)`'],
      ['next = m + 1;', '`m + 1`'],
      ['next = (u8 *)(m + 1);', '`m + 1`'],
      ['next = (struct msg *)buffer + 1;', '`(struct msg *)buffer + 1`'],
      ['m++;', '`m++`'],
      ['return m[n].count;', '`m[n]`'],
      ['*m = *get();', '`*m`'],
      ['cache = KMEM_CACHE(msg, 0);', '`KMEM_CACHE(msg, 0)`'],
      ['m = NEW(struct msg);', '`NEW(struct msg)`'],
      ['struct msg local; m->slots[n] = 0;', '`struct msg local`'],
    ].map(([use, message]) => marked(`depends on the size: ${use}`, WORDS + body(use!), null, { message })),
    marked(
      'through a typedef',
      `${WORDS}typedef struct msg msg_t, *msg_p;\nint f(msg_p p) { return sizeof(*p); }\n`,
      null,
    ),
    marked(
      'through a member',
      `${WORDS}struct dev { struct msg *last; };\n${body('return sizeof(*dev->last);')}`,
      null,
    ),
    marked(
      'through a macro',
      `${WORDS}#define clear(p) memset(p, 0, sizeof(*(p)))\n${body('clear(m);')}`,
      null,
    ),
    marked(
      'embedded',
      `${WORDS}struct big { struct msg head; u32 more[7]; };\n${body('return m->slots[n];')}`,
      null,
      {
        message: '`struct msg head` (line 5)',
      },
    ),

    marked('behind an unknown attribute', `${WORDS}int f(struct msg FAR *p) { return sizeof(*p); }\n`, null),
    marked(
      'a typedef after an unknown attribute',
      'typedef struct { int len; u8 d[«1»]; } PACKED msg_t;\nint s = sizeof(msg_t) + 2 * sizeof(u8);\n',
      null,
      { message: '`sizeof(msg_t)`' },
    ),

    marked('a driver of many files, each with its own includes', WORDS, 'review', {
      path: HEADER,
      files: {
        ...DRIVER,
        ...Object.fromEntries(
          Array.from({ length: 40 }, (_, i) => [
            `drivers/demo/part${i}.c`,
            `#include <linux/part${i}.h>\n${body('send(m);')}`,
          ]),
        ),
      },
    }),
    marked('a macro that is given the tag', `${WORDS}CHECK_LENGTH(8, msg);\n`, null, {
      message: '`CHECK_LENGTH(8, msg)`',
    }),
    marked(
      'a macro that adds the keyword',
      `${WORDS}#define room(tag) sizeof(struct tag)\n${body('return room(msg);')}`,
      null,
    ),
    marked('a macro that pastes the tag', `${WORDS}#define ROOM(rest) sizeof(struct m##rest)\n`, null),
    marked(
      'a variable that is spelt like the tag',
      WORDS + body('struct msg *msg = m;', 'send(msg);'),
      'review',
    ),
    marked('a shared header', WORDS, null, { path: 'include/linux/demo.h', message: 'other files' }),
    marked('uapi', WORDS, null, { path: 'include/uapi/linux/demo.h', message: 'User space' }),
    marked('a header without its users', WORDS, null, { path: HEADER }),
    marked('the header of a whole driver', WORDS, 'review', {
      path: HEADER,
      files: DRIVER,
      caveat: 'outside this folder',
    }),
    marked('a driver with more folders', WORDS, null, {
      path: HEADER,
      files: { ...DRIVER, 'drivers/demo/usb/usb.c': '' },
    }),
    marked('the header of a library', `${WORDS}int use(struct msg *m, int n);\n`, null, {
      path: HEADER,
      files: { ...DRIVER, 'drivers/demo/main.c': `${DRIVER['drivers/demo/main.c']}EXPORT_SYMBOL(use);\n` },
    }),
    marked('a size in another file', WORDS, null, {
      path: HEADER,
      files: { ...DRIVER, 'drivers/demo/tx.c': body('return struct_size(m, slots, n - 1);') },
      message: '`tx.c`, line 3',
    }),
  ],
});
