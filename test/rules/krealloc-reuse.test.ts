import { kreallocReuse } from '../../src/rules/krealloc-reuse.js';
import { accepts, rewrites } from './common/allocation-sizes.js';
import { testRule } from './rule-tester.js';

const GROW = 'tmp = krealloc(p->text, n, gfp);';

testRule(kreallocReuse, {
  valid: [
    `${GROW}\n\tif (!tmp)\n\t\treturn;\n\tp->text = tmp;`,
    `${GROW}\n\tp->text = tmp ?: p->text;`,
    `${GROW}\n\told = p->text;\n\tp->text = tmp;`,
    `${GROW}\n\tp->other = tmp;`,
    'if (!(tmp = krealloc(p->text, n, gfp)))\n\t\treturn;\n\tp->text = tmp;',
    'tmp = krealloc(p->text, n, __GFP_NOFAIL);\n\tp->text = tmp;',
  ].map((body) => accepts(body)),
  invalid: [
    rewrites(`${GROW}\n\tp->text = tmp;\n\tif (!tmp)\n\t\treturn;`, null, {
      endLine: 4,
      message: 'Check `tmp` first',
    }),
    rewrites(`char *${GROW}\n\n\tp->text = (u8 *)tmp;`, null),
  ],
});
