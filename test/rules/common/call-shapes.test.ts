import { allocArrayArgs } from '../../../src/rules/alloc-array-args.js';
import { allocObj } from '../../../src/rules/alloc-obj.js';
import { kreallocReuse } from '../../../src/rules/krealloc-reuse.js';
import { testRule } from '../rule-tester.js';
import { accepts, rewrites } from './allocation-sizes.js';

const modern = { kernel: '7.0', after: 'struct s { int n; u32 ids[]; };\n' };
const partialBackport = {
  Makefile: 'VERSION = 6\nPATCHLEVEL = 18\nSUBLEVEL = 0\n',
  'include/linux/slab.h': '#define kzalloc_obj(x, ...) typed(x)\n',
};

testRule(allocObj, {
  valid: [
    accepts('p = kzalloc(sizeof(*p), gfp);', { kernel: '6.12' }),
    accepts('q = kcalloc(n, sizeof(u32), gfp);', modern),
    accepts('q = kcalloc(n, sizeof(struct s *), gfp);', modern),
    accepts('p = kzalloc(sizeof(*p) + n, gfp);', modern),
    accepts('p = devm_kzalloc(dev, sizeof(*p), gfp);', modern),
    accepts('p = kzalloc(struct_size(p, ids, n), gfp);', { files: partialBackport }),
  ],
  invalid: [
    rewrites('p = kzalloc(sizeof(*p), gfp);', 'p = kzalloc_obj(*p, gfp);', {
      files: partialBackport,
      severity: 'notice',
    }),
    rewrites('p = kmalloc(sizeof(struct s), gfp);', 'p = kmalloc_obj(struct s, gfp);', modern),
    rewrites('p = kcalloc(n, sizeof(*p), GFP_KERNEL);', 'p = kzalloc_objs(*p, n, GFP_KERNEL);', modern),
    rewrites(
      'p = kvmalloc(struct_size(p, ids, n), gfp);\n\tp->n = n;',
      'p = kvmalloc_flex(*p, ids, n, gfp);\n\tp->n = n;',
      modern,
    ),
    rewrites('p = kmalloc(sizeof(struct other), gfp);', null, modern),
    rewrites('use(kmalloc(sizeof(*p), gfp));', null, modern),
  ],
});

testRule(allocArrayArgs, {
  valid: [
    accepts('p = kcalloc(n, sizeof(*p), gfp);'),
    accepts('p = kcalloc(sizeof(table) / 4, m, gfp);'),
    accepts('p = kcalloc(sizeof(u32), sizeof(*p), gfp);'),
    accepts('p = kmemdup_array(q, sizeof(*p), n, gfp);', { kernel: '6.9' }),
  ],
  invalid: [
    rewrites('p = kcalloc(sizeof(*p), n + 1, gfp);', 'p = kcalloc(n + 1, sizeof(*p), gfp);'),
    rewrites('p = devm_kcalloc(dev, sizeof(*p), n, gfp);', 'p = devm_kcalloc(dev, n, sizeof(*p), gfp);'),
    rewrites('p = kcalloc(sizeof(*p), n /* rows */, gfp);', null),
  ],
});

testRule(kreallocReuse, {
  valid: [
    accepts('q = krealloc(p->buf, n, gfp);'),
    accepts('p->buf = krealloc(p->buf, n, gfp | __GFP_NOFAIL);'),
    accepts('old = p->buf;\n\tp->buf = krealloc(p->buf, n, gfp);'),
    accepts('p = krealloc(p, n, gfp);'),
  ],
  invalid: [
    rewrites('p->buf = krealloc(p->buf, n, gfp);', null, { message: 'overwriting `p->buf`' }),
    rewrites('char *q = NULL;\n\tq = (char *)krealloc_array(q, n, 2, gfp);', null, { line: 4 }),
  ],
});
