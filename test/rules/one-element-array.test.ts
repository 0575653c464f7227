import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { SourceFile } from '../../src/c/source-file.js';
import { WHOLE_FILE } from '../../src/check/change/change.js';
import { DEFAULT_CONFIG } from '../../src/check/config/config.js';
import { DiskReader } from '../../src/check/files/disk-reader.js';
import { createContext, findingsIn } from '../../src/check/run/run-rules.js';
import { oneElementArray } from '../../src/rules/one-element-array/one-element-array.js';
import { body, fixedFiles, marked, struct } from './common/array-cases.js';
import { runRule, testRule } from './rule-tester.js';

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
      'return m->count + sizeof(*m)« - sizeof(*m->slots)→»;',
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
      ['next = container_of(link, struct msg, count) + 1;', 'count) + 1`'],
      ['next = list_first_entry(all, struct msg, link) + 1;', 'link) + 1`'],
      ['next = (n ? m : NULL) + 1;', 'NULL) + 1`'],
      ['next = (m = get()) + 1;', 'get()) + 1`'],
      ['next = ({ lock(); m; }) + 1;', '+ 1`'],
      ['next = 1 + m;', '`m`'],
      ['next = &m[1];', '`m[1]`'],
      ['next = &*m + 1;', '`&*m + 1`'],
      ['next = READ_ONCE(m) + 1;', '`READ_ONCE(m) + 1`'],
      ['next = (typeof(m))buffer + 1;', 'buffer + 1`'],
      ['next = (struct msg *)(void *)buffer + 1;', 'buffer + 1`'],
      ['next = va_arg(list, struct msg *) + 1;', '`va_arg('],
      ['typeof(m) other = m; other++;', '`other++`'],
      ['typeof(*m) copy; m->slots[n] = 0;', '`typeof(*m) copy`'],
      ['typeof(struct msg) *other = m; other++;', '`other++`'],
      ['__auto_type other = m; other++;', '`other++`'],
      ['struct msg **all = &m; next = *all + 1;', '`*all + 1`'],
      ['CLEAR(m);', '`CLEAR(m)`'],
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
    ...[
      ['typedef struct msg msg_t, *msg_p;', 'msg_p p = m; p++;'],
      ['#define MSG struct msg', 'MSG *p = m; p++;'],
      ['#define TAG msg', 'struct TAG *p = m; p++;'],
      ['#define to_msg(p) container_of(p, struct msg, count)', 'next = to_msg(link) + 1;'],
      ['#define to_msg(p) ((struct msg *)(p))', 'next = to_msg(link) + 1;'],
      ['#define after(p) ((void *)((p) + 1))', 'next = after(m);'],
      ['#define same(p) (p)', 'next = same(m) + 1;'],
      ['#define after(p) ((p) + 1)\n#define behind after', 'next = behind(m);'],
      ['#define second(a, b) ((b) + 1)\n#define all(...) second(__VA_ARGS__)', 'next = all(0, m);'],
      ['#define AFTER (m + 1)', 'next = AFTER;'],
      ['#define CURRENT m', 'next = CURRENT + 1;'],
      ['#define make(type) ((type *)get())', 'next = make(struct msg) + 1;'],
      ['struct msg *get(void);', 'next = get() + 1;'],
      ['struct ops { struct msg *(*get)(void); };', 'next = ops->get() + 1;'],
      ['struct outer { int id; struct msg last; } *o;', 'next = o + 1;'],
      ['struct outer { int id; struct msg last; } *o;', 'return sizeof(struct outer);'],
    ].map(([before, use]) =>
      marked(
        `steps through: ${before} ${use}`,
        `${WORDS}${before}\n${body(use!, 'return m->slots[n];')}`,
        null,
      ),
    ),
    marked(
      'a system call',
      `${WORDS}SYSCALL_DEFINE1(get, struct msg __user *, to)\n{\n\treturn to->slots[n];\n}\n`,
      'review',
    ),
    marked(
      'a system call that steps',
      `${WORDS}SYSCALL_DEFINE1(get, struct msg __user *, to)\n{\n\tto++;\n}\n`,
      null,
    ),
    marked('the end of another struct', `${WORDS}struct outer { int id; struct msg last; } *o;\n`, 'review'),
    marked(
      'a union, which need not shrink',
      'union msg { u32 one; u32 data[«1»]; };\nint s = sizeof(union msg) - 4;\n',
      null,
    ),
    marked(
      'a tag that only sounds packed',
      'struct packed { u32 len; u8 data[«1»]; };\nint s = sizeof(struct packed) - 1;\n',
      null,
    ),
    marked(
      'a rival definition',
      `#ifdef A\n${WORDS}#else\n${struct('u32 count;', 'u32 slots[4];')}#endif\n${body('return sizeof(*m) - 4;')}`,
      null,
    ),
    ...[
      'return send(m, «sizeof(*m)→struct_size(m, slots, 1)»);',
      'return «sizeof(struct msg)→sizeof(struct msg) + sizeof(u32)»;',
      'return n - «sizeof(struct msg)→(sizeof(struct msg) + sizeof(u32))»;',
      'return n * «sizeof(*m)→(sizeof(*m) + sizeof(u32))»;',
      'static int size = «sizeof(*m)→sizeof(*m) + sizeof(u32)»;',
    ].map((use) => marked(`kept: ${use}`, WORDS + body(use), 'review', { caveat: 'keep one element' })),
    marked(
      'kept in a macro',
      `${WORDS}#define ROOM «sizeof(struct msg)→(sizeof(struct msg) + sizeof(u32))»\n`,
      'review',
    ),
    marked(
      'kept for a terminator',
      BYTES + body('m = kmalloc(«sizeof(*m)→sizeof(*m) + 1» + strlen(s), gfp);'),
      'review',
    ),
    marked('kept with padding', BYTES + body('return sizeof(*m);'), null),
    marked('a correction in what is subtracted', PACKED + body('return n - sizeof(*m)« + 1→»;'), 'review'),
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
    }),
    marked('a struct that nothing uses', WORDS, 'review', {
      path: HEADER,
      files: { ...DRIVER, 'drivers/demo/main.c': '#include "demo.h"\n' },
      message: 'only mirror',
      ...notice,
    }),
    marked('a user in another folder', WORDS, null, {
      path: HEADER,
      files: { ...DRIVER, 'tool/main.c': body('m++;') },
    }),
    marked('the header of a library', `${WORDS}int use(struct msg *m, int n);\n`, null, {
      path: HEADER,
      files: { ...DRIVER, 'drivers/demo/main.c': `${DRIVER['drivers/demo/main.c']}EXPORT_SYMBOL(use);\n` },
    }),
  ],
});

describe('a header with users in other files', () => {
  const code = struct('u32 count;', 'u32 slots[1];');
  const user = (statement: string) => `#include "demo.h"\n${body(statement)}`;
  const files = {
    ...DRIVER,
    'drivers/demo/tx.c': user('return struct_size(m, slots, n - 1);'),
    'drivers/demo/usb/rx.c': user('return n < sizeof(*m);'),
  };
  const TREE = { Makefile: 'VERSION = 6\nPATCHLEVEL = 1\nSUBLEVEL = 0\n' };
  const check = (more = {}) =>
    runRule(oneElementArray, { path: HEADER, code, kernel: '6.1', files: { ...files, ...more } })[0];

  it('changes them all in one fix', () => {
    expect(check().fix).toBeNull();
    expect(fixedFiles(check(), { ...files, [HEADER]: code })).toEqual({
      [HEADER]: struct('u32 count;', 'u32 slots[];'),
      'drivers/demo/tx.c': user('return struct_size(m, slots, n);'),
      'drivers/demo/usb/rx.c': user('return n < struct_size(m, slots, 1);'),
    });
  });

  it('names the folder that it searched in a kernel tree', () => {
    expect(check(TREE).spanningFix.caveat).toContain('outside `drivers/demo`');
  });

  it.each([
    ['one cannot be accounted for', { 'drivers/demo/dma.c': user('m++;') }, '`m++` (`dma.c`, line 4)'],
    ['one is C++', { 'tool/t.cpp': 'int size = sizeof(msg);\n' }, '`t.cpp`'],
    [
      'there are too many',
      Object.fromEntries(Array.from({ length: 300 }, (_, i) => [`lib/${i}.c`, ''])),
      'budget of 256',
    ],
    [
      'the driver serves others',
      { ...TREE, 'drivers/demo/api.c': 'EXPORT_SYMBOL(demo_send);\n' },
      'not all found',
    ],
    [
      'the folder above reaches in',
      { ...TREE, 'drivers/other.c': '#include "demo/demo.h"\n' },
      'not all found',
    ],
  ])('has no fix where %s', (_, more, reason) => {
    const finding = check(more);
    expect([finding.fix, finding.spanningFix]).toEqual([null, undefined]);
    expect(finding.message).toContain(reason);
  });

  it.each([
    ['', ''],
    [', where a header includes itself', '#include "inner.h"\n'],
  ])('searches a repository on disk beyond the budget%s', (_, itself) => {
    const root = mkdtempSync(join(tmpdir(), 'allocfix-'));
    onTestFinished(() => rmSync(root, { recursive: true }));
    const all = {
      ...TREE,
      'include/linux/demo.h': code,
      'net/inner.h': `#include <linux/demo.h>\n${itself}`,
      'net/tx.c': `#include "inner.h"\n${body('return sizeof(*m) + (n - 1) * sizeof(u32);')}`,
      'fs/other.c': `${struct('u32 count;', 'u32 slots[4];')}${body('m++;')}`,
    };
    for (const [path, text] of Object.entries(all)) {
      mkdirSync(dirname(join(root, path)), { recursive: true });
      writeFileSync(join(root, path), text);
    }
    const context = { ...createContext(DEFAULT_CONFIG, new DiskReader(root)), rules: [oneElementArray] };
    const [finding] = findingsIn(new SourceFile('include/linux/demo.h', code), WHOLE_FILE, context);
    expect(Object.keys(fixedFiles(finding, all))).toEqual(['include/linux/demo.h', 'net/tx.c']);
  });
});
