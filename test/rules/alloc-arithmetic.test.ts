import { allocArithmetic } from '../../src/rules/alloc-arithmetic/alloc-arithmetic.js';
import { accepts, rewrites } from './common/allocation-sizes.js';
import { testRule } from './rule-tester.js';

const alloc = (size: string) => `p = kmalloc(${size}, gfp);`;
const sized = (size: string, fixed: string | null, options = {}) =>
  rewrites(alloc(size), fixed && alloc(fixed), { kernel: '6.1', ...options });

testRule(allocArithmetic, {
  valid: [
    ...['n + 1', '1 + n', 'n - 1', 'n / 8 + 1', 'n * m', 'w + w + 64', 'PAGE_SIZE + 64', 'HEAD + TAIL'].map(
      (size) => accepts(alloc(size)),
    ),
    accepts(alloc('strlen(a) + strlen(b) + 2')),
    accepts(alloc('sizeof(*p) + sizeof(u32)')),
    accepts(`char *a, *b;\n\t${alloc('b - a + 1')}`),
    accepts('p = kcalloc(n + 1, 4, gfp);'),
  ],
  invalid: [
    sized('n + m', 'size_add(n, m)', { severity: 'warning' }),
    sized('n * m + k', 'size_add(size_mul(n, m), k)'),
    sized('sizeof(*p) + 16 + n', 'size_add(sizeof(*p) + 16, n)'),
    sized('(n + m) * sizeof(u8)', 'size_add(n, m)'),
    sized('n << 3', 'size_mul(n, 8)'),
    sized('n << PAGE_SHIFT', 'size_mul(n, PAGE_SIZE)'),
    sized('array_size(n, m) + 1', 'size_add(array_size(n, m), 1)'),
    sized('sizeof(*p) + n * sizeof(u32) + k', 'size_add(struct_size(p, ids, n), k)', {
      after: 'struct s { int n; u32 ids[]; };\n',
    }),
    sized('n + i', 'size_add(n, i)', { caveat: '`i` is never negative' }),
    sized('n + unseen', 'size_add(n, unseen)', { caveat: '`unseen`' }),
    sized('n + i * 4', 'size_add(n, size_mul(i, 4))', { caveat: '`i`' }),
    sized('n + BACK', null, { after: '#define BACK (-16)\n', message: '`BACK` can be negative' }),
    sized('n + TRIM', null, { after: '#define CRC 4\n#define TRIM (-CRC)\n' }),
    sized('n + LESS', null, { after: 'enum { LEAST = -9, LESS };\n' }),
    sized('n + GAP', null, {
      after: '#define GAP (sizeof(struct a) - sizeof(struct b))\n',
    }),
    sized('n + pad(m)', 'size_add(n, pad(m))', {
      after: '#define pad(x) (x) & 7\n',
      caveat: '`pad` is meant whole',
    }),
    sized('n - m + k', 'size_sub(size_add(n, k), m)', { caveat: '`n - m + k`' }),
    rewrites(
      `if (i < 0)\n\t\treturn;\n\t${alloc('n + i')}`,
      `if (i < 0)\n\t\treturn;\n\t${alloc('size_add(n, i)')}`,
      { kernel: '6.1', line: 5 },
    ),
    rewrites(
      `if (i < 0)\n\t\treturn;\n\ti--;\n\t${alloc('n + i')}`,
      `if (i < 0)\n\t\treturn;\n\ti--;\n\t${alloc('size_add(n, i)')}`,
      { kernel: '6.1', line: 6, caveat: '`i`' },
    ),
    sized('n - m', 'size_sub(n, m)', { caveat: '`n - m` is never negative' }),
    sized('k + m * (n - 3)', 'size_add(k, size_mul(m, size_sub(n, 3)))', { caveat: '`n - 3`' }),
    sized('end - start', null),
    {
      name: 'a count within a macro',
      kernel: '6.1',
      code: '#define NEW() vmalloc(16 + n * sizeof(u16))\n',
      findings: [{ line: 1, fix: 'review', caveat: '`n` is never negative' }],
      output: '#define NEW() vmalloc(size_add(16, size_mul(n, sizeof(u16))))\n',
    },
    sized('n + (s8)0xfe', null),
    sized('n << SECTOR_SHIFT', 'size_mul(n, 1UL << SECTOR_SHIFT)'),
    sized('PAGE_SIZE << i', null, { severity: 'notice' }),
    sized('HEAD + i', null, { kernel: '5.10', severity: 'notice' }),
    sized('HEAD + n', null, { kernel: '5.10', severity: 'warning' }),
    sized('n + m + k + count', 'size_add(size_add(size_add(n, m), k), count)'),
    rewrites(
      `size = n + m * 4 + k + count;\n\t${alloc('size')}`,
      `size = size_add(n, size_mul(m, 4));\n\tsize = size_add(size, k);\n\tsize = size_add(size, count);\n\t${alloc('size')}`,
      { kernel: '6.1' },
    ),
    rewrites(
      `size = n + m + k + size;\n\t${alloc('size')}`,
      `size = size_add(size_add(size_add(n, m), k), size);\n\t${alloc('size')}`,
      { kernel: '6.1' },
    ),
    sized('n * m / 8', null, { message: '`check_mul_overflow()`' }),
    sized('PAGE_ALIGN(n * m)', null),
    sized('(n * m + 7) & ~7', null),
    sized('n << m', null, { message: '`check_shl_overflow()`' }),
    sized('m + n', null, { kernel: '5.10', message: '`check_add_overflow()`' }),
    rewrites('p = kcalloc(n + m, 4, gfp);', 'p = kcalloc(size_add(n, m), 4, gfp);', {
      kernel: '6.1',
      severity: 'notice',
    }),
  ],
});
