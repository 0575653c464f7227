import { expect, it } from 'vitest';
import { allocMultiply } from '../../../src/rules/alloc-multiply.js';
import { runRule } from '../../rules/rule-tester.js';

const work = (before: string, parameter = 'int more') =>
  `#include "own.h"\nvoid *work(size_t n, size_t m, ${parameter})\n{\n\t${before}\n\treturn vmalloc_user(n * m);\n}\n`;

it.each([
  ['nothing', work(''), '', 'safe'],
  ['a member of that name', work('state.array_size = 1;'), '', 'safe'],
  ['a local of another function', `void other(void)\n{\n\tint array_size;\n}\n${work('')}`, '', 'safe'],
  ['a local', work('int array_size = 1;'), '', undefined],
  ['a parameter', work('', 'int (*array_size)(int, int)'), '', undefined],
  ['a local that a macro declares', work('STATE;'), '#define STATE int array_size = 1\n', undefined],
  ['a variable of a header', work(''), 'extern int array_size;\n', undefined],
  ['a local named as what the helper expands to', work('int size_mul = 1;'), '', undefined],
  [
    'a macro that replaces it on some kernels',
    work(''),
    '#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 2, 0)\n#undef array_size\n#define array_size(a, b) 0\n#endif\n',
    undefined,
  ],
  [
    'a macro that wraps it',
    work(''),
    '#ifndef array_size\n#define array_size(a, b) (count(), array_size(a, b))\n#endif\n',
    undefined,
  ],
  [
    'a shim that is not needed',
    work(''),
    '#ifndef array_size\n#define array_size(a, b) (a * b)\n#endif\n',
    'review',
  ],
  ['a macro of a header', work(''), '#define array_size(a) (sizeof(a) / sizeof(*(a)))\n', undefined],
])('array_size() beside %s', (_, code, header, safety) => {
  const findings = runRule(allocMultiply, { code, kernel: '6.1', files: { 'drivers/demo/own.h': header } });
  expect(findings.map(({ fix }) => fix?.safety)).toEqual([safety]);
});
