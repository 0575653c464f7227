import { allocMultiply } from '../../src/rules/alloc-multiply.js';
import { accepts, inFunction, rewrites } from './common/allocation-sizes.js';
import { testRule } from './rule-tester.js';

/** The table that the rule's page compares with the kernel's semantic patch. Null: left alone. */
const KVZALLOC: [string, string | null][] = [
  ['sizeof(struct s) * n', 'kvcalloc(n, sizeof(struct s)'],
  ['n * sizeof(*p)', 'kvcalloc(n, sizeof(*p)'],
  ['(sizeof(*p)) * (n)', 'kvcalloc(n, sizeof(*p)'],
  ['sizeof(u8) * n', 'kvzalloc(n'],
  ['sizeof(unsigned char) * (n)', 'kvzalloc(n'],
  ['n * sizeof(char)', 'kvzalloc(n'],
  ['sizeof(__u8) * n * m', 'kvcalloc(n, m'],
  ['n * m', 'kvcalloc(n, m'],
  ['size * count', 'kvcalloc(count, size'],
  ['count * size', 'kvcalloc(count, size'],
  ['(n + 1) * m', 'kvcalloc(n + 1, m'],
  ['sizeof(*p) * (n + 1)', 'kvcalloc(n + 1, sizeof(*p)'],
  ['sizeof(*p) * n * m', 'kvzalloc(array3_size(n, m, sizeof(*p))'],
  ['n * (m) * k', 'kvzalloc(array3_size(n, m, k)'],
  ['sizeof(int) * sizeof(*p) * n', 'kvzalloc(array3_size(n, sizeof(int), sizeof(*p))'],
  ['(n * m) * sizeof(*p)', 'kvcalloc(n * m, sizeof(*p)'],
  ['n * m * k * sizeof(*p)', 'kvzalloc(array3_size(array_size(n, m), k, sizeof(*p))'],
  ['4 * 1024', null],
  ['2 * 4 * 8', null],
  ['sizeof(*p) * 4', 'kvcalloc(4, sizeof(*p)'],
  ['sizeof(*p) * LIMIT', 'kvcalloc(LIMIT, sizeof(*p)'],
  ['n * 4', 'kvcalloc(n, 4'],
  ['n * m / k', null],
  ['n / m * k', 'kvcalloc(n / m, k'],
  ['n * m + k', null],
  ['(size_t)n * m', 'kvcalloc((size_t)n, m'],
  ['(size_t)(n * m)', 'kvcalloc(n, m'],
  ['(n ? n : 1) * m', 'kvcalloc(n ? n : 1, m'],
  ['k ? n * m : n', 'kvzalloc(k ? array_size(n, m) : n'],
];
const kvzalloc = (size: string) => `p = kvzalloc(${size}, GFP_KERNEL);`;

testRule(allocMultiply, {
  valid: [
    ...KVZALLOC.filter(([, fixed]) => !fixed).map(([size]) => accepts(kvzalloc(size))),
    accepts('p = kmalloc(*count_of(p), GFP_KERNEL);'),
    accepts('p = kcalloc(n, sizeof(*p), GFP_KERNEL);'),
    accepts('p = ops->kmalloc(n * m, GFP_KERNEL);'),
    accepts('/* kmalloc(n * m, 0) */ puts("kmalloc(n * m, 0)");'),
    accepts('#if 0\n\tp = kmalloc(n * m, GFP_KERNEL);\n#endif'),
    accepts('p = kmalloc(n * m, GFP_KERNEL);', {
      name: 'user space',
      path: 'tools/demo.c',
      files: { Makefile: 'VERSION = 6\nPATCHLEVEL = 1\n' },
    }),
    accepts('size = n * m;\n\tsize += k;\n\tp = kmalloc(size, GFP_KERNEL);'),
    accepts('size = n * m;\n\tadjust(&size);\n\tp = kmalloc(size, GFP_KERNEL);'),
    accepts('if (k)\n\t\tsize = n * m;\n\tp = kmalloc(size, GFP_KERNEL);'),
    accepts('size = n * m;\nagain:\n\tp = kmalloc(size, GFP_KERNEL);'),
    accepts('size = n * m;\n\twhile (!(p = kmalloc(size, 0)))\n\t\tsize /= 2;'),
    accepts('p = kmalloc(n * m, GFP_KERNEL);\n\tuse(p);', {
      name: 'an old finding beside an edit',
      base: inFunction('p = kmalloc(n * m, GFP_KERNEL);'),
    }),
    {
      name: 'the definition of the two-factor form',
      code: 'static void *kcalloc(size_t n, size_t size, gfp_t gfp)\n{\n\treturn kzalloc(n * size, gfp);\n}\n',
    },
    { name: 'the same as a macro', code: '#define vcalloc(n, size) vzalloc((n) * (size))\n' },
  ],
  invalid: [
    ...KVZALLOC.flatMap(([size, fixed]) =>
      fixed ? rewrites(kvzalloc(size), `p = ${fixed}, GFP_KERNEL);`) : [],
    ),
    rewrites('p = kmalloc(n * m, gfp);', 'p = kmalloc_array(n, m, gfp);', {
      severity: 'error',
      message: '`kmalloc_array()`',
    }),
    rewrites('p = kzalloc_node(n * m, gfp, i);', 'p = kcalloc_node(n, m, gfp, i);'),
    rewrites('p = devm_kzalloc(dev, n * m, gfp);', 'p = devm_kcalloc(dev, n, m, gfp);'),
    rewrites(
      'p = dma_alloc_coherent(dev, n * m, &d, gfp);',
      'p = dma_alloc_coherent(dev, array_size(n, m), &d, gfp);',
    ),
    rewrites('p = kvrealloc(q, k, n * m, gfp);', 'p = kvrealloc(q, k, array_size(n, m), gfp);'),
    rewrites('p = kvmalloc_node(n * m, gfp, i);', 'p = kvmalloc_node(array_size(n, m), gfp, i);', {
      kernel: '7.0',
    }),
    rewrites('p = vzalloc(n * m);', 'p = vzalloc(array_size(n, m));', { kernel: '5.10' }),
    rewrites('p = vzalloc(m * n);', 'p = vcalloc(m, n);', { kernel: '5.18' }),
    rewrites('p = kmemdup(q, n * m, gfp);', 'p = kmemdup(q, array_size(n, m), gfp);', { kernel: '6.9' }),
    rewrites('p = kmemdup(q, m * n, gfp);', 'p = kmemdup_array(q, m, n, gfp);', { kernel: '6.10' }),
    rewrites('p = vmalloc(n * m);', null, { kernel: '4.14', message: 'no helper' }),
    rewrites('p = kzalloc(ring_size * sizeof(*p), gfp);', 'p = kcalloc(ring_size, sizeof(*p), gfp);'),
    rewrites('p = kzalloc((n) * m, gfp);', 'p = kcalloc(n, m, gfp);'),
    rewrites('p = kzalloc((n + m) * 8, gfp);', 'p = kcalloc(n + m, 8, gfp);', {
      message: '`n + m` is computed before',
    }),

    rewrites('p = kzalloc(N * sizeof(*p), gfp);', 'p = kcalloc(N, sizeof(*p), gfp);', {
      after: '#define N (2 * 4)\n',
      severity: 'notice',
    }),
    rewrites('p = kzalloc(E * sizeof(*p), gfp);', 'p = kcalloc(E, sizeof(*p), gfp);', {
      after: 'enum { E };\n',
      severity: 'notice',
    }),
    rewrites('p = kzalloc(V * sizeof(*p), gfp);', 'p = kcalloc(V, sizeof(*p), gfp);', {
      after: 'int v;\n#define V (v)\n',
      severity: 'error',
    }),
    rewrites('p = kzalloc(n * LOOSE, gfp);', 'p = kcalloc(n, LOOSE, gfp);', {
      after: '#define LOOSE 4 + 4\n',
      caveat: '`LOOSE`',
    }),
    rewrites('p = kzalloc(n * 8 ?: 1, gfp);', 'p = kzalloc(array_size(n, 8) ?: 1, gfp);'),
    rewrites('p = kmalloc(n * 8, // why\n\t\t    gfp);', 'p = kmalloc_array(n, 8, // why\n\t\t\t  gfp);'),
    rewrites('p = kzalloc(n * 1.5, gfp);', null),
    rewrites('p = kzalloc((UINT)*q, gfp);', null),
    rewrites('p = kzalloc((u16)(n * m), gfp);', null, { message: 'the cast to `u16`' }),
    rewrites('p = kzalloc(n /* rows */ * m, gfp);', null),
    rewrites('p = kzalloc(n * m, /* may sleep */ gfp);', 'p = kcalloc(n, m, /* may sleep */ gfp);'),
    rewrites('p = kzalloc(n *\n#ifdef WIDE\n\t\t2 *\n#endif\n\t\tm, gfp);', null),
    rewrites('p = kmalloc(n * m, gfp);', 'p = kmalloc(array_size(n, m), gfp);', {
      name: 'an allocator that the file redefines',
      caveat: 'own `kmalloc()`',
      after: '#define kmalloc(size, gfp) traced_alloc(size)\n',
    }),

    rewrites(
      'size = n * sizeof(*p);\n\tp = kzalloc(size, gfp);',
      'size = array_size(n, sizeof(*p));\n\tp = kzalloc(size, gfp);',
      { endLine: 4 },
    ),
    rewrites(
      'size = n * m;\n\tp = kzalloc(size, gfp);\n\tq = kzalloc(size, gfp);',
      'size = array_size(n, m);\n\tp = kzalloc(size, gfp);\n\tq = kzalloc(size, gfp);',
    ),
    rewrites('int len = n * m;\n\n\tp = kzalloc(len, gfp);', 'p = kcalloc(n, m, gfp);'),
    rewrites(
      'int err, len;\n\n\tlen = n * m;\n\tp = kzalloc(len, gfp);',
      'int err;\n\n\tp = kcalloc(n, m, gfp);',
      { line: 5 },
    ),
    rewrites(
      'int len = n * m;\n\n\tp = kzalloc(len, gfp);\n\tsend(p, len);',
      'int len = n * m;\n\n\tp = kcalloc(n, m, gfp);\n\tsend(p, len);',
    ),
    rewrites(
      'int len = n * m;\n\n\tp = vzalloc(len);\n\tsend(p, len);',
      'int len = n * m;\n\n\tp = vzalloc(array_size(n, m));\n\tsend(p, len);',
      { caveat: '`len` on line 6' },
    ),
    rewrites(
      'int len = n * m;\n\n\tp = kzalloc(len, gfp);\n\tFILL(p);',
      'int len = n * m;\n\n\tp = kcalloc(n, m, gfp);\n\tFILL(p);',
      { after: '#define FILL(p) fill(p, LEN)\n#define LEN len\n' },
    ),
    rewrites('i = i * m;\n\tp = kzalloc(i, gfp);\n\tfill(p, i);', null, { message: '`size_t`' }),
    rewrites('i = p->n * m;\n\tp->rows[p->n++] = kzalloc(i, gfp);\n\tfill(p, i);', null),
    rewrites('i = p->n * m;\n\tgrow(p);\n\tq = kzalloc(i, gfp);\n\tfill(q, i);', null),
    rewrites('i = n * m;\n\tSTEP;\n\tq = kzalloc(i, gfp);\n\tfill(q, i);', null, {
      after: '#define STEP n++\n',
    }),
    rewrites(
      'size = n * m;\n\tif (wraps(size, n))\n\t\treturn;\n\tp = kzalloc(size, gfp);',
      'size = array_size(n, m);\n\tif (wraps(size, n))\n\t\treturn;\n\tp = kzalloc(size, gfp);',
      { caveat: 'wrapping around' },
    ),
    ...[
      ['row(p)', '#define row(p) (p)->bits / 8'],
      ['row', '#define row half\n#define half k / 2'],
      ['ID(k + 1)', '#define ID(x) x'],
      ['p->row', '#define row bits / 8'],
    ].map(([factor, macros]) =>
      rewrites(`p = kzalloc(n * ${factor}, gfp);`, `p = kcalloc(n, ${factor}, gfp);`, {
        after: `${macros}\n`,
        caveat: 'is meant whole',
      }),
    ),
    rewrites('p = kzalloc(n * ID(k), gfp);', 'p = kcalloc(n, ID(k), gfp);', { after: '#define ID(x) x\n' }),
    rewrites('p = kzalloc(n * SCALE, gfp);', null, { after: '#define SCALE (1.5)\n' }),
    rewrites('p = kzalloc((i - 1) * (i - 2), gfp);', 'p = kcalloc(i - 1, i - 2, gfp);', {
      caveat: 'never negative',
    }),
    rewrites('int len;\n\n\tlen = n * m;\n\tp = kzalloc(len, gfp);', 'p = kcalloc(n, m, gfp);', {
      line: 5,
      base: inFunction('int len;\n\n\tlen = n;\n\tp = kzalloc(len, gfp);'),
    }),
    rewrites(
      'u64 len = n * m;\n\n\tif (len > 9)\n\t\treturn;\n\tp = kzalloc(len, gfp);',
      'u64 len = n * m;\n\n\tif (len > 9)\n\t\treturn;\n\tp = kcalloc(n, m, gfp);',
    ),

    {
      name: 'in a macro',
      code: '#define ROWS(n) kmalloc((n) * 8, gfp)\n#define COLS(n) kmalloc(n * 8, gfp)\n',
      findings: [
        { line: 1, fix: 'safe' },
        { line: 2, fix: 'review', caveat: '`n`' },
      ],
      output: '#define ROWS(n) kmalloc_array((n), 8, gfp)\n#define COLS(n) kmalloc_array(n, 8, gfp)\n',
    },
    {
      name: 'two in one line',
      code: inFunction('p = k ? kmalloc(n * 2, gfp) : kzalloc(m * 4, gfp);'),
      findings: [
        { line: 3, fix: 'safe' },
        { line: 3, fix: 'safe' },
      ],
      output: inFunction('p = k ? kmalloc_array(n, 2, gfp) : kcalloc(m, 4, gfp);'),
    },
  ],
});

testRule(allocMultiply, {
  invalid: [
    rewrites(
      'p = kmalloc(n * sizeof(*p),\n\t\t    GFP_KERNEL);',
      'p = kmalloc_array(n, sizeof(*p),\n\t\t\t  GFP_KERNEL);',
      {
        name: 'layout: realigns to the parenthesis',
      },
    ),
    rewrites('p = kzalloc(sizeof(*p) *\n\t\tn, GFP_KERNEL);', 'p = kcalloc(n, sizeof(*p), GFP_KERNEL);', {
      name: 'layout: closes up a split product',
    }),
    rewrites(
      'p->descriptor_table = kmalloc(n * sizeof(*p->descriptors), GFP_KERNEL);',
      'p->descriptor_table = kmalloc_array(n, sizeof(*p->descriptors),\n\t\t\t\t\t    GFP_KERNEL);',
      { name: 'layout: wraps what grows past 80 columns' },
    ),
    rewrites('p = kmalloc(\n\t\tn * m, GFP_KERNEL);', 'p = kmalloc_array(\n\t\tn, m, GFP_KERNEL);', {
      name: 'layout: keeps a hanging indent',
    }),
    {
      name: 'layout: spaces stay spaces',
      code: 'void f(int n)\n{\n    p = kmalloc(n * 2,\n                gfp);\n}\n',
      findings: [{ line: 3, endLine: 4, fix: 'safe' }],
      output: 'void f(int n)\n{\n    p = kmalloc_array(n, 2,\n                      gfp);\n}\n',
    },
    {
      name: 'layout: a macro keeps its backslashes',
      code: '#define NEW(n)\t\t\t\\\n\tkmalloc((n) * 2,\t\\\n\t\tgfp)\n',
      findings: [{ line: 2, fix: 'safe' }],
      output: '#define NEW(n)\t\t\t\\\n\tkmalloc_array((n), 2,\t\\\n\t\t      gfp)\n',
    },
  ],
});

const narrow = (declaration: string, size: string, rest: string) =>
  `${declaration}\n\n\tlen = ${size};\n\tp = vzalloc(len);\n\t${rest}`;
const widened = (before: string, after: string, rest: string) =>
  rewrites(narrow(before, 'n * m', rest), narrow(after, 'array_size(n, m)', rest), { line: 5 });
const kept = (rest: string) =>
  rewrites(
    narrow('int len;', 'n * m', rest),
    narrow('int len;', 'n * m', rest).replace('vzalloc(len)', 'vzalloc(array_size(n, m))'),
    { line: 5, caveat: '`len`' },
  );

testRule(allocMultiply, {
  invalid: [
    widened('unsigned int len;', 'size_t len;', 'memset(p, 0, len);'),
    widened('int err, len = 0;', 'size_t len = 0;\n\tint err;', 'if (!p)\n\t\tp = vmalloc(len);'),
    widened('u32 len;', 'size_t len;', 'p->bytes = len;'),
    kept('printk("%d", len);'),
    kept('i = min(i, len);'),
    kept('len = read(p);\n\tmemset(p, 0, len);'),
    kept('read(p, &len);'),
    rewrites(
      'int len;\n\n\tlen = i * m;\n\tfor_each_cpu(i, mask)\n\t\tq[i] = vzalloc(len);',
      'size_t len;\n\n\tlen = array_size(i, m);\n\tfor_each_cpu(i, mask)\n\t\tq[i] = vzalloc(len);',
      { line: 5 },
    ),
    ...[
      'p->all = size;\n\tif (p->all < n)\n\t\treturn;\n\tp = vzalloc(size);',
      'p = vzalloc(size);\n\tk = size < n;',
    ].map((rest) =>
      rewrites(`size = n * m;\n\t${rest}`, `size = array_size(n, m);\n\t${rest}`, {
        caveat: 'wrapping around',
      }),
    ),
    rewrites(narrow('int len;', 'n * m', '\n#ifdef TRACE\n\tshow(len);\n#endif'), null, {
      line: 5,
      message: 'leave `len` unused',
    }),
    rewrites('long array_size = n * m;\n\n\tp = vzalloc(array_size);', null),
  ],
});
