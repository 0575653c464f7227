import { zeroLengthArray } from '../../src/rules/zero-length-array.js';
import { body, marked, struct } from './common/array-cases.js';
import { testRule } from './rule-tester.js';

const MSG = struct('int len;', 'u8 data[«0→»];');
const PLAIN = struct('int len;', 'u8 data[0];');
const IN_UNION = struct(
  'int len;',
  'union {',
  '\tu32 word;',
  '\t«u8 data[0]→DECLARE_FLEX_ARRAY(u8, data)»;',
  '};',
);
const UAPI_UNION = IN_UNION.replace('DECLARE', '__DECLARE');
const UAPI = 'include/uapi/linux/demo.h';
const HEADER = 'drivers/demo/demo.h';
const notice = { severity: 'notice' } as const;

testRule(zeroLengthArray, {
  valid: [
    { name: 'a flexible array', code: struct('int len;', 'u8 data[];') },
    { name: 'subscripts', code: struct('u8 a[4];') + body('n = m->a[0];', 'return table[0];') },
    { name: 'variables', code: 'static char none[0];\nextern char marker[0];\n' + body('char local[0];') },
    { name: 'a later dimension', code: struct('int len;', 'u8 data[2][0];') },
    { name: 'a subscript in a length', code: struct('int len;', 'u8 data[sizeof(table[0])];') },
    { name: 'a pointer to an array', code: struct('int len;', 'u8 (*row)[0];') },
    { name: 'a parameter of a callback', code: struct('int len;', 'void (*done)(u8 data[0]);') },
    {
      name: 'comments and dead code',
      code: struct('int len; /* u8 a[0]; */', '#if 0', 'u8 b[0];', '#endif'),
    },
    { name: 'a function that returns a struct', code: 'struct msg get(void) { return all[0]; }\n' },
    { name: 'an untouched member', code: PLAIN, base: PLAIN.replace('int', 'long') },
    { name: 'a change to the closing line', code: PLAIN, base: PLAIN.replace('};', '} __packed;') },
  ],
  invalid: [
    marked('a trailing array', MSG, 'safe', { severity: 'warning', message: /`struct msg`.*`data\[\]`/ }),
    ...[
      'struct item *items[«0→»];',
      'u8 rows[«0→»][8];',
      'u8 data[« 0x0 →»];',
      'u8 data [«0U→»] __aligned(8); /* follows */',
      'u8 kind, data[«0→»];',
      'void (*calls[«0→»])(void);',
      'struct { u8 a, b; } pairs[«0→»];',
      'u8 data[«0 →»/* len */];',
    ].map((member) => marked(member, struct('int len;', member), 'safe')),
    marked('after a macro', struct('DECLARE_BITMAP(map, 8);', 'u8 data[«0→»];'), 'safe'),
    marked('before a #define', struct('int len;', 'u8 data[«0→»];', '#define FIRST data[0]'), 'safe'),
    marked('an attribute before the tag', MSG.replace('struct', 'struct __attribute__((packed))'), 'safe'),
    marked('a typedef', 'typedef struct {\n\tint n;\n\tu8 d[«0→»];\n} msg_t;\nmsg_t *p;\n', 'safe', {
      message: '`msg_t`',
    }),
    marked('an unknown attribute before the tag', MSG.replace('struct', 'struct PACKED'), 'safe'),
    marked('within a function', body('struct { int n; u8 d[«0→»]; } __packed *p = get();'), 'safe'),
    marked('user space', MSG, 'safe', { path: 'tools/demo/main.c', ...notice }),
    marked('the member after it was deleted', MSG, 'safe', {
      base: struct('int len;', 'u8 data[0];', 'int crc;'),
    }),

    marked('in a union', IN_UNION, 'safe'),
    marked('alone', struct('«struct item\t*all[0]→DECLARE_FLEX_ARRAY(struct item *, all)»;'), 'safe'),
    marked('after a nameless bit-field', struct('int :8;', '«u8 d[0]→DECLARE_FLEX_ARRAY(u8, d)»;'), 'safe'),
    marked('alone and aligned', struct('«u8 d[0]→DECLARE_FLEX_ARRAY(u8, d)» __aligned(8);'), 'safe'),
    marked('alone, with a comment', struct('«→DECLARE_FLEX_ARRAY(»const /* raw */ u8« d[0]→, d)»;'), 'safe'),
    marked('alone, with an attribute for arrays', struct('char d[«0»] __nonstring;'), null),
    marked('alone, in two dimensions', struct('u8 d[«0»][4];'), null),
    marked('a union on an old kernel', IN_UNION, null, {
      kernel: '5.10',
      message: 'lacks `DECLARE_FLEX_ARRAY()`',
    }),
    marked('a union in user space', IN_UNION, null, {
      path: 'tools/demo/main.c',
      message: /^(?!.*DECLARE)/,
      ...notice,
    }),
    marked('uapi', MSG, 'review', { path: UAPI, caveat: 'user-space' }),
    marked('a union in uapi', `#include <linux/types.h>\n${UAPI_UNION}`, 'review', { path: UAPI }),
    marked('uapi that lacks the include', UAPI_UNION, null, { path: UAPI, message: '<linux/stddef.h>' }),

    marked(
      'last in its #if arm',
      struct('int n;', '#ifdef A', 'u8 d[«0→»];', '#else', 'u8 *d;', '#endif'),
      'safe',
    ),
    marked(
      'last only in some builds',
      struct('int n;', 'u8 d[«0»];', '#ifdef A', 'int x;', '#endif'),
      null,
      notice,
    ),
    marked(
      'alone in some builds',
      struct('#ifdef A', 'int n;', '#endif', '«u8 d[0]→DECLARE_FLEX_ARRAY(u8, d)»;'),
      'safe',
    ),
    marked(
      'a struct that two arms open',
      MSG.replace('struct msg {', '#ifdef A\nstruct old {\n#else\nstruct msg {\n#endif'),
      'safe',
    ),
    marked('never alone', struct('#ifdef A', 'int n;', '#else', 'long n;', '#endif', 'u8 d[«0→»];'), 'safe'),

    marked('a marker', struct('int a;', 'u8 start[«0»];', 'int b;'), null, {
      ...notice,
      message: 'marks an offset',
    }),
    marked('a marker before a macro', struct('int a;', 'u8 start[«0»];', 'MORE_FIELDS'), null, notice),
    marked('a marker among declarators', struct('int a;', 'u8 start[«0»], b;'), null, notice),
    marked('a union in the middle', struct('union { u8 raw[«0»]; int a; };', 'int b;'), null, notice),
    marked(
      'a group in the middle',
      struct('struct_group(head, int a; u8 end[«0»];);', 'int b;'),
      null,
      notice,
    ),
    marked('a group at the end', struct('int a;', 'struct_group(tail, int b; u8 d[«0→»];);'), 'review'),
    marked(
      'a struct in the middle',
      struct('struct { int n; u8 d[«0→»]; } tlv;', 'int b;'),
      'review',
      notice,
    ),
    marked('a struct behind a pointer', struct('struct { int n; u8 d[«0→»]; } *tlv;', 'int b;'), 'safe'),
    marked('two arrays share the end', struct('int n;', 'u8 bytes[«0»];', 'u32 words[];'), null, {
      severity: 'warning',
      message: 'union',
    }),

    ...[
      'struct outer { struct msg head; int lock; };',
      'static struct msg pool[4];',
      'typedef struct msg msg_t;\nstruct outer { msg_t head; int lock; };',
      'static const struct msg empty = { .len = 0 };',
      'static const struct msg filled = { .len = 2, .data = { 1, 2 } };',
      'static struct msg filled = { 2, { 1, 2 } };',
      body('struct msg *p = m, copy = { 0 };'),
    ].map((use) => marked(`stored: ${use}`, `${MSG}${use}\n`, 'review', { caveat: /line \d/ })),
    ...[
      'return sizeof(m->data);',
      'return sizeof m->data;',
      'return ARRAY_SIZE(m->data);',
      'return sizeof(((struct msg *)0)->data);',
      'return sizeof_field(struct msg, data);',
      'return offsetofend(struct msg, data);',
      'strscpy(m->data, name);',
      'struct msg local = { .data = {} };',
      'struct msg local = { 1, {} };',
    ].map((use) => marked(`would not compile: ${use}`, MSG + body(use), null, { message: 'line 7' })),
    marked('initialised within another', `${MSG}struct o { struct msg m; } o = { .m.data = { 1 } };\n`, null),
    marked(
      'measured by a macro',
      `${MSG}#define ROOM(a) (sizeof(a) - 1)\n${body('return ROOM(m->data);')}`,
      null,
    ),
    marked('measured within a macro', `${MSG}#define ROOM(p) sizeof((p)->data)\n`, null),
    marked(
      'measured through a pointer in a header',
      `#include "demo.h"\n${MSG}${body('return sizeof(dev->last->data);')}`,
      null,
      {
        files: { [HEADER]: 'struct dev { struct msg *last; };\n' },
      },
    ),
    marked(
      'an initialiser of another struct',
      `${MSG}struct msg one;\nstruct other o = { .data = "ab" };\n`,
      'review',
    ),
    ...[
      ['#define payload data', 'return sizeof(m->payload);'],
      ['#define payload(p) ((p)->data)', 'return sizeof(payload(m));'],
      ['#define field(p, name) (p)->name', 'return sizeof(field(m, data));'],
      ['#define room(name) sizeof(m->name)', 'return room(data);'],
      ['#define room(p, name) sizeof((p)->name##ta)', 'return room(m, da);'],
      ['#define room(...) sizeof(__VA_ARGS__)', 'return room(m->data);'],
      ['#define kfree(a) sizeof(a)', 'return kfree(m->data);'],
      ['#define to_msg(p) ((struct msg *)(p))', 'return sizeof(to_msg(n)->data);'],
      ['', 'return sizeof(container_of(link, struct msg, len)->data);'],
      ['', '__auto_type other = m; return sizeof(other->data);'],
      ['', 'typeof(m->data) copy;'],
      ['#define room sizeof', 'return room(m->data);'],
      ['', 'next = &m->data + 1;'],
      ['', 'return sizeof(*&m->data);'],
      ['#define USE() note(sizeof(m->data));', 'USE()'],
      ['#define MSG struct msg', 'MSG one = { .data = {} };'],
      ['#define MSG struct msg', 'return sizeof_field(MSG, data);'],
      ['', 'typeof(*m) copy = { 1, {} };'],
      ['#define EMPTY {}', 'struct msg local = { .data = EMPTY };'],
      ['#define BLANK { 0, {} }', 'struct msg local = BLANK;'],
      ['struct outer { struct msg head; int id; };', 'struct outer o = { { 1, {} }, 2 };'],
      ['struct outer { struct msg head; int id; };', 'struct outer o = { .head = { 1, {} } };'],
    ].map(([before, use]) =>
      marked(`would not compile: ${before} ${use}`, `${MSG}${before}\n${body(use!)}`, null),
    ),
    ...[
      ['', 'return fill(m->data);'],
      ['', 'CHECK(&m->data);'],
      ['', 'DEFINE_ONE(struct msg, one);'],
    ].map(([before, use]) =>
      marked(`not understood: ${before} ${use}`, `${MSG}${before}\n${body(use!)}`, 'review'),
    ),
    ...[
      ['void fill(void *to);', 'fill(m->data); fill(&m->data); ops->send(m->data);'],
      ['#define payload data', 'return m->payload[n];'],
      ['#define say(text, ...) printk(text, ##__VA_ARGS__)', 'say("%s", m->data);'],
    ].map(([before, use]) =>
      marked(`understood: ${before} ${use}`, `${MSG}${before}\n${body(use!)}`, 'safe'),
    ),
    marked('measured by the macro of a header', `#include "demo.h"\n${MSG}${body('return ROOM(m);')}`, null, {
      files: { [HEADER]: '#define ROOM(p) sizeof((p)->data)\n' },
    }),
    marked('measured by a source that includes this one', MSG, null, {
      files: { 'drivers/demo/all.c': `#include "demo.c"\n${body('return sizeof(m->data);')}` },
    }),
    marked('after a macro that may be empty', struct('DEBUG_FIELDS;', 'u8 data[«0→»];'), 'review'),
    marked('after a macro without a semicolon', struct('FIELDS', 'u8 data[«0»];'), null),
    marked('before an include', struct('int n;', 'u8 data[«0»];', '#include "more.h"'), null),
    marked('an unknown macro', MSG + body('FILL(m->data);'), 'review', { caveat: '`FILL(m->data)`' }),
    marked('an unknown owner', MSG + body('return sizeof(other->data);'), 'review'),
    ...[
      'return sizeof(*m) + sizeof(m->data[0]) + sizeof(*m->data);',
      'return struct_size(m, data, n) + offsetof(struct msg, data);',
      'memcpy(m->data, source, n);',
      'struct other { u8 data[4]; } *o; return sizeof(o->data);',
    ].map((use) => marked(`unaffected: ${use}`, MSG + body(use), 'safe')),

    marked('a header', MSG, 'review', { path: 'include/linux/demo.h', caveat: 'elsewhere' }),
    marked('a neighbour that initialises it', `${MSG}struct outer { struct msg head; };\n`, null, {
      path: HEADER,
      files: { 'drivers/demo/main.c': 'struct outer o = { .head = { .data = { 1 } } };\n' },
    }),
    marked('a neighbour that initialises another', `${MSG}struct outer { struct msg head; };\n`, 'review', {
      path: HEADER,
      files: { 'drivers/demo/main.c': 'struct command c = { .data = { 1 } };\n' },
    }),
    marked('a header whose neighbour measures it', MSG, null, {
      path: HEADER,
      files: { 'drivers/demo/main.c': body('return sizeof(m->data);') },
      message: '`main.c`, line 3',
    }),
    marked(
      'a macro',
      '#define MSG(name) struct name##_msg { \\\n\tint n; \\\n\tu8 d[«0→»]; \\\n}\n',
      'review',
    ),
  ],
});
