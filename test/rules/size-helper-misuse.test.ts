import { sizeHelperMisuse } from '../../src/rules/size-helper-misuse.js';
import { accepts, rewrites } from './common/allocation-sizes.js';
import { testRule } from './rule-tester.js';

const kernel = '6.1';
const SIZE = 'struct_size(p, ids, n)';
const then = (lines: string, size = 'size') => `${lines}\n\tp = kzalloc(${size}, gfp);`;
const inCall = (size: string, fixed: string | null, options = {}) =>
  rewrites(`p = kzalloc(${size}, gfp);`, fixed && `p = kzalloc(${fixed}, gfp);`, { kernel, ...options });

testRule(sizeHelperMisuse, {
  valid: [
    then(`size = ${SIZE};`),
    then('', `size_add(${SIZE}, m)`),
    then('', `${SIZE} - 4`),
    then(`k = ${SIZE};\n\tsize = k + m;\n\tif (size < k)\n\t\treturn;`),
    then(`i = ${SIZE};`, 'n'),
    then(`i = ${SIZE};\n\ti = 4;`, 'i'),
    then(`size = ${SIZE};\n\tif (size == SIZE_MAX)\n\t\treturn;`, 'size + 8'),
    then(`size = ${SIZE};\n\tif (size > 4096)\n\t\treturn;\n\tsize += 8;`),
    `${then(`size = ${SIZE};`)}\n\tsize += m;`,
    `if (k)\n\t\ti = ${SIZE};\n\telse\n\t\tp = kzalloc(i, gfp);`,
  ].map((body) => accepts(body, { kernel })),
  invalid: [
    inCall(`${SIZE} + m + k`, `size_add(size_add(${SIZE}, m), k)`, { severity: 'warning' }),
    inCall(`${SIZE} + i`, `size_add(${SIZE}, i)`, { caveat: '`i` is never negative' }),
    inCall(`${SIZE} + m`, null, { kernel: '5.10', message: '`check_add_overflow()`' }),
    inCall(`(u32)${SIZE}`, SIZE, { message: 'The cast to `u32`' }),
    inCall(`PAGE_ALIGN(${SIZE})`, null, { message: 'before rounding' }),
    inCall('array_size(w, 4) + 8', 'size_add(array_size(w, 4), 8)', { severity: 'notice' }),
    rewrites(then(`size = ${SIZE};\n\tsize += m;`), then(`size = ${SIZE};\n\tsize = size_add(size, m);`), {
      kernel,
      line: 4,
    }),
    rewrites(then(`size = ${SIZE};`, 'size + 1'), then(`size = ${SIZE};`, 'size_add(size, 1)'), {
      kernel,
      line: 4,
    }),
    rewrites(then(`u16 len = ${SIZE};`, 'len'), then(`size_t len = ${SIZE};`, 'len'), { kernel }),
    rewrites(`${then(`i = ${SIZE};`, 'i')}\n\tshow(i);`, `${then(`i = ${SIZE};`, SIZE)}\n\tshow(i);`, {
      kernel,
    }),
    rewrites(then(`p->len = ${SIZE};`, 'p->len'), null, { kernel, after: 'struct s { u32 len; };\n' }),
    rewrites(then(`int len = ${SIZE};\n\tlen += m;`, 'len'), null, { kernel }),
  ],
});
