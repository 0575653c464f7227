import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { vla } from '../../src/rules/vla/vla.js';
import { body, marked } from './common/array-cases.js';
import { runRule, testRule } from './rule-tester.js';

const PRELUDE = `typedef unsigned char u8;
typedef struct { int a; } pair;
struct msg { int len; u8 data[8]; };
enum { SLOTS = 4, lower_slots };
extern int limit, table[4];
static const int FIXED = 8;
int width(void);
#define ROOM 16
#define lower_room (ROOM * 2)
#define TWICE(x) ((x) * 2)
#define BYTES_OF(x) sizeof(x)
#define LIMIT (limit + 1)
#define COUNT n
#define STACK_BUFFER(name, size) u8 name[size]
`;

const VARIABLE = [
  'u8 b[n];',
  'int k = n; u8 b[k + 1];',
  'const int k = 4; u8 b[k];',
  'const int K = 4; u8 b[K];',
  'u8 b[FIXED];',
  'u8 b[m->len];',
  'u8 b[table[0]];',
  'u8 b[width()];',
  'u8 b[limit];',
  'u8 b[LIMIT];',
  'u8 b[COUNT];',
  'u8 b[TWICE(n)];',
  'u8 b[(u8)(n)];',
  'u8 b[n ? 1 : 2];',
  'u8 b[4][n];',
  'u8 b[n * sizeof(int)] __attribute__((aligned(8)));',
  'typedef u8 row[n];',
  'struct msg *all[n];',
  'pair *all[n];',
  'const pair *const all[n];',
  'int i = 0, b[n];',
  'u8 *p, a[2] = { 1, 2 }, *b[n], c;',
  '__typeof__(*m) all[n];',
  'struct { int a; } all[n];',
  'struct { int a; u8 b[n]; } s;',
  'if (n) { n++; } u8 b[n];',
  'switch (n) { case 1: { u8 b[n]; } }',
  'STACK_BUFFER(b, n + 1);',
];

const CONSTANT = [
  'u8 b[16], c[ROOM], d[lower_room];',
  'u8 b[SLOTS][lower_slots];',
  'enum { here = 3 }; u8 b[here];',
  'u8 b[sizeof(*m) + sizeof n + sizeof(m->data)];',
  'u8 b[BYTES_OF(m->data)];',
  'u8 b[TWICE(ROOM)];',
  'u8 b[(u8)(ROOM)];',
  'u8 b[__alignof__(n)];',
  'u8 b[__builtin_offsetof(struct msg, data[2])];',
  'u8 b[sizeof("ab") ? 2 : 3];',
  'STACK_BUFFER(b, ROOM);',
  'return table[n];',
  'n = n * table[n];',
  'return n * table[n];',
  'if (n) table[n] = 0; else table[n]++;',
  'int a = n * table[n], c = table[n];',
  'int a[] = { n * table[n], table[n], 0 };',
  'n = 1, table[n], n++;',
  'n = n ? 1 : n * table[n];',
  'int *p[2]; if (n) *p[n] = 0;',
];

const inBody = (statement: string) => PRELUDE + body(statement);

testRule(vla, {
  valid: [
    ...CONSTANT.map((statement) => ({ name: statement, code: inBody(statement) })),
    ...[
      'u8 b[UNSEEN], c[unseen], d[unseen(4)], e[UNSEEN(n)];',
      'u8 b[ARRAY_SIZE(m->data)], c[max(ROOM, 4)], d[strlen("ab")], e[ilog2(64)];',
      'u8 b[struct_size(m, data, 4)], c[sizeof_field(struct msg, len)];',
      'DECLARE_BITMAP(map, ROOM);',
      'u8 (*rows)[n] = get();',
      'for_each_slot(n) table[n];',
      '/* u8 b[n]; */',
    ].map((statement) => ({ name: statement, code: inBody(statement) })),
    { name: 'an array parameter', code: 'void f(int n, u8 b[n], u8 c[n]) {}\n' },
    { name: 'a parameter of a macro', code: '#define BUFFER(n) u8 b[n]\n' },
    { name: 'a product in a macro', code: '#define SCALE(p) factor * table[(p)->i]\n' },
    {
      name: 'a macro that folds constants',
      code: `#define LOG(x) (__builtin_constant_p(x) ? 3 : slow(x))\nint slow(int);\n${body('u8 b[LOG(8)];')}`,
    },
    { name: 'macros that name each other', code: `#define A B\n#define B A\n${body('u8 b[A];')}` },
    { name: 'user space', code: body('u8 b[n];'), path: 'tools/demo/main.c' },
    { name: 'untouched', code: body('u8 b[n];', 'f();'), base: body('u8 b[n];') },
  ],
  invalid: [
    ...[
      ...VARIABLE,
      'u8 b[strlen(name) + 1];',
      'u8 b[DIV_ROUND_UP(n, 8)];',
      'u8 b[block_size(m)];',
      'int b[nr_cpu_ids];',
      'int b[num_online_cpus()];',
      'u8 b[struct_size(m, data, n)];',
      'u8 b[n] __aligned(8);',
      'u8 b[n] = {};',
      'DECLARE_BITMAP(map, m->len);',
    ].map((statement) => marked(statement, inBody(`«»${statement}`), null, { severity: 'error' })),
    marked('names the value', body('«»u8 b[m->len + 1];'), null, {
      message: '`m->len` is known only at run time',
    }),
    marked('explains const', body('const int k = 4;', '«»u8 b[k];'), null, {
      message: 'macro or an enumerator',
    }),
    marked('after a directive', 'void f(int n)\n{\n#ifdef A\n«»\tu8 b[n];\n#endif\n}\n', null),
    marked(
      'a member in a macro',
      '#define ON_STACK(name, p) \\\n«»\tchar __##name##_room[(p)->size]\n',
      null,
    ),
    marked('a local in a macro', '#define RUN() do { int k = get(); «»u8 b[k]; } while (0)\n', null),
    marked('a macro in a header', `#include "demo.h"\n${body('«»u8 b[QUEUES(m)];')}`, null, {
      files: { 'drivers/demo/demo.h': '#define QUEUES(p) ((p)->queues)\n' },
    }),
  ],
});

it('agrees with gcc -Wvla', () => {
  const functions = [...VARIABLE, ...CONSTANT].map(
    (statement, i) => `int f${i}(struct msg *m, int n) { ${statement} }`,
  );
  const code = `${PRELUDE}${functions.join('\n')}\n`;
  const flags = ['-fsyntax-only', '-Wvla', '-ftrack-macro-expansion=0', '-xc', '-'];
  const gcc = spawnSync('gcc', flags, { input: code, encoding: 'utf8' });
  expect(gcc.status, gcc.stderr).toBe(0);
  const warned = Array.from(gcc.stderr.matchAll(/^<stdin>:(\d+):.*\[-Wvla\]/gm), ([, line]) => Number(line));
  expect(runRule(vla, { code }).map(({ line }) => line)).toEqual(warned);
});
