import { expect, it } from 'vitest';
import { allocArithmetic } from '../../../src/rules/alloc-arithmetic/alloc-arithmetic.js';
import { allocMultiply } from '../../../src/rules/alloc-multiply.js';
import { allocStructSize } from '../../../src/rules/alloc-struct-size.js';
import { runRule } from '../rule-tester.js';
import { inFunction } from './allocation-sizes.js';

const DEFINITIONS = 'struct s { u32 a, b; u32 ids[]; };\n#define LIVE (nr_things)\n';
const findings = (before: string, size: string) =>
  runRule([allocMultiply, allocStructSize, allocArithmetic], {
    code: DEFINITIONS + inFunction(`${before}\n\tp = kmalloc(${size}, gfp);`),
    kernel: '6.1',
  });
const unless = (test: string) => `if (${test})\n\t\treturn;`;
const WITH_IDS = 'sizeof(*p) + n * sizeof(u32)';

it.each([
  ['', 'UNSEEN * sizeof(*p)', 'constants'],
  ['', 'sizeof(*p) + UNSEEN * sizeof(u32)', 'constants'],
  ['', 'w * sizeof(*p)', 'too small'],
  ['n = strlen(a);\n\ti = k ? 2 : 0;', 'i + n + 1', 'too small'],
  ['n = min(m, 64);', 'n * 8', 'too small'],
  [unless('n > LIMIT'), WITH_IDS, 'too small'],
  [unless('i < 1 || i > 64'), 'i * 8', 'too small'],
  ['', 'sizeof(u64) + crypto_shash_descsize(tfm)', 'own objects'],
  ['if (n > 64)\n\t\tn = 64;', 'n * 8', 'too small'],
  ['const char *name = k;\n\tint name_len = get();', 'sizeof(u64) + name_len + 1', "string's length"],
  ['', 'n - m', 'only makes the allocation fail'],
  [unless('n > SIZE_MAX / m'), 'n * m', 'tests for'],
  [unless('unlikely(m && SIZE_MAX / m < n)'), 'n * m', 'tests for'],
  [unless('m != 0 && n > SIZE_MAX / m'), 'n * m', 'tests for'],
  [unless('check_mul_overflow(n, m, &k)'), 'n * m', 'tests for'],
  [`size = n * m;\n\t${unless('size / n != m')}`, 'size', 'tests for'],
  [`size = n + m;\n\t${unless('size < n')}`, 'size', 'tests for'],
  [unless('n > SIZE_MAX - m'), 'n + m', 'tests for'],
  [unless('n > (SIZE_MAX - sizeof(*p)) / sizeof(u32)'), WITH_IDS, 'tests for'],
  [`u64 all = (u64)p->a * p->b;\n\t${unless('all > INT_MAX')}`, 'all', 'tests for'],
])('only notes %j before %s', (before, size, reason) => {
  expect(findings(before, size)).toMatchObject([
    { severity: 'notice', message: expect.stringContaining(reason) },
  ]);
});

it.each([
  ['', 'LIVE * sizeof(*p)'],
  [unless('p->a > SIZE_MAX / p->b'), 'p->a * p->b'],
  [`${unless('n > SIZE_MAX / m')}\n\ti = n * m;`, 'i'],
  [unless('n > SIZE_MAX / sizeof(u8)'), 'n * sizeof(u64)'],
  [unless('check_add_overflow(n, m, &k)'), 'n * m'],
  ['u8 len = w * 4;', 'len'],
  [unless('i > 64'), 'i * 8'],
  [unless('n > UINT_MAX'), 'n * 8'],
  [unless('n < 64'), 'n * 8'],
  ['if (n > 64)\n\t\twarn();', 'n * 8'],
  [`${unless('n > 64')}\n\tn = m;`, 'n * 8'],
  [`${unless('n > 64')}\n\tread(&n);`, 'n * 8'],
  [`#ifdef STRICT\n\t${unless('n > 64')}\n#endif`, 'n * 8'],
  [`size = n * 8;\n\tn = 1;\n\t${unless('n > 64')}`, 'size'],
  [unless('k && n > SIZE_MAX / m'), 'n * m'],
  [unless('n > SIZE_MAX / k'), 'n * m'],
  [unless('n > SIZE_MAX / m'), 'n * m * k'],
  [unless('n > SIZE_MAX / sizeof(u32)'), WITH_IDS],
  [unless('n > SIZE_MAX - sizeof(*p)'), WITH_IDS],
  [unless('n * m > LIMIT'), 'n * m'],
  [`size = n * m;\n\t${unless('size < n')}`, 'size'],
  [`size = n + m + k;\n\t${unless('size < n')}`, 'size'],
])('still speaks of %j before %s', (before, size) => {
  expect(findings(before, size)).toMatchObject([{ severity: expect.stringMatching(/error|warning/) }]);
});

it('names the check for the operation that wraps', () => {
  const [finding] = findings('', 'ALIGN(sizeof(*p) * n, 1 << 6)');
  expect(finding?.message).toMatch(/in `sizeof\(\*p\) \* n`.*`check_mul_overflow\(\)`/);
});
