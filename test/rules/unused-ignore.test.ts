import { unusedIgnore } from '../../src/rules/unused-ignore.js';
import { testRule } from './rule-tester.js';

const work = (comment: string, call = 'strlcpy(to, from, 8);') =>
  `void work(char *to, char *from)\n{\n\t${comment}\n\t${call}\n}\n`;
const reports = (name: string, code: string, message: string) => ({
  name,
  code,
  findings: [{ line: 3, severity: 'notice' as const, fix: null, message }],
});

testRule(unusedIgnore, {
  valid: [
    { name: 'a comment in use', code: work('/* allocfix-ignore strlcpy: why */') },
    { name: 'the form with a colon', code: work('/* allocfix-ignore: strlcpy */') },
    { name: 'a new comment on an old finding', base: work(''), code: work('// allocfix-ignore strlcpy') },
    {
      name: 'an old comment',
      base: work('// allocfix-ignore bug'),
      code: `${work('// allocfix-ignore bug')}int more;\n`,
    },
    { name: 'a string', code: work('puts("allocfix-ignore");') },
  ],
  invalid: [
    reports('no rule', work('/* allocfix-ignore */'), 'names no rule'),
    reports('a mistyped id', work('/* allocfix-ignore strlcopy: why */'), 'Did you mean `strlcpy`?'),
    reports(
      'nothing to silence',
      work('/* allocfix-ignore strlcpy */', 'strscpy(to, from, 8);'),
      'reports nothing',
    ),
    reports('one of two', work('/* allocfix-ignore strlcpy, bug */'), '`bug` reports nothing'),
  ],
});
