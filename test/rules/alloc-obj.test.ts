import { allocObj } from '../../src/rules/alloc-obj.js';
import { rewrites } from './common/allocation-sizes.js';
import { testRule } from './rule-tester.js';

const typed = (before: string, fixed: string | null, options = {}) =>
  rewrites(before, fixed, { kernel: '7.0', ...options });
const counted = (annotation: string) => ({ after: `struct s { int n, id; u32 ids[]${annotation}; };\n` });
const flexible = (rest: string, isFixed: boolean, options: object) =>
  typed(
    `p = kzalloc(struct_size(p, ids, n), gfp);\n\t${rest}`,
    isFixed ? `p = kzalloc_flex(*p, ids, n, gfp);\n\t${rest}` : null,
    options,
  );

testRule(allocObj, {
  invalid: [
    typed('p = kmalloc(sizeof(struct s), gfp);', 'p = kmalloc_obj(struct s, gfp);'),
    typed('p = kmalloc(sizeof(*from), gfp);', null, { after: 'const struct s *from;\n', message: '`const`' }),
    typed('p = kmalloc(sizeof(from->one), gfp);', null, {
      after: 'struct all { struct s one; };\nconst struct all *from;\n',
    }),
    typed('p = kmalloc(sizeof(frozen), gfp);', null, { after: 'typedef volatile struct s frozen;\n' }),
    ...['RO struct s *from', 'struct s __percpu *from'].map((from) =>
      typed('p = kmalloc(sizeof(*from), gfp);', null, { name: from, after: `#define RO const\n${from};\n` }),
    ),
    typed('p = kmalloc(sizeof(*from), gfp);', 'p = kmalloc_obj(*from, gfp);', {
      after: 'static struct s *const from;\n',
    }),
    flexible('p->n++;', true, counted('')),
    flexible('if (!p)\n\t\treturn;\n\tp->id = 1;\n\tp->n = n;', true, counted(' __counted_by(n)')),
    flexible('p->ids[p->n++] = 1;', false, { ...counted(' __counted_by(n)'), message: 'preset `n`' }),
    flexible('fill(p);\n\tp->n = n;', false, counted(' __counted_by_le(n)')),
    flexible('p->n = 0;', true, { ...counted(' COUNTED(n)'), caveat: 'counter' }),
    flexible('p->n = n;', true, { caveat: '`__counted_by`' }),
  ],
});
