import { deprecatedAttribute } from '../../src/rules/deprecated-attribute.js';
import { testRule } from './rule-tester.js';

testRule(deprecatedAttribute, {
  valid: [
    { name: 'its definition', code: '#ifndef __deprecated\n#define __deprecated\n#endif\n' },
    { name: 'comments and longer names', code: '/* __deprecated */\nint __deprecated_count;\n' },
    {
      name: 'a member of that name',
      code: 'struct a { u32 __deprecated; };\nstruct a b = { .__deprecated = 1 };\n',
    },
    {
      name: 'an old one',
      base: 'int __deprecated f(void);\n',
      code: 'int __deprecated f(void);\nint g(void);\n',
    },
  ],
  invalid: [
    {
      name: 'on a function, on a member and in a macro',
      code: 'int __deprecated f(void);\nstruct a { int b __deprecated; };\n#define OLD __deprecated\n',
      findings: [1, 2, 3].map((line) => ({ line, fix: null })),
    },
  ],
});
