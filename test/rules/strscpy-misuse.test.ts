import { strscpyMisuse } from '../../src/rules/strscpy-misuse.js';
import { casesIn, PORT } from './common/string-cases.js';
import { testRule } from './rule-tester.js';

const { review, unfixed, quiet } = casesIn(
  PORT,
  'int set(struct port *p, char *d, const char *s, size_t n, int room)',
  'strscpy',
);
const WHOLE = '+strscpy(p->name, s, sizeof(p->name));';
const FAILS = '\treturn -1;';

testRule(strscpyMisuse, {
  valid: [
    quiet('a test of the helper', ['strscpy(p->name, s, 17);'], { path: 'lib/demo_kunit.c' }),
    ...Object.entries({
      'the size of the array': ['strscpy(p->name, s, NAME_LEN);', 'strscpy(p->name, s);'],
      'a length that counts the terminator': ['n = strlen(s) + 1;', 'strscpy(d, s, n);'],
      'a length that has grown since': ['n = strlen(s);', 'n++;', 'strscpy(d, s, n);'],
      'the length of what the source was before': ['n = strlen(s);', 's++;', 'strscpy(d, s, n);'],
      'the length of another string': ['strscpy(d, s, strlen(d));'],
      'a newline that is known to be last': [
        'n = strlen(s);',
        "if (s[n - 1] == '\\n')",
        '\tstrscpy(d, s, n);',
      ],
      'an unsigned bound, which a negative result exceeds': ['if (strscpy(d, s, n) >= n)', FAILS],
      'a bound from sizeof': ['if (strscpy(p->name, s, sizeof(p->name)) >= sizeof(p->name))', FAILS],
      'an unsigned variable': ['size_t len = strscpy(d, s, room);', 'if (len >= room)', FAILS],
      'a test of the error as well': ['int len = strscpy(d, s, room);', 'if (len < 0 || len >= room)', FAILS],
      'a trailing array that may go on': [
        'struct { int n; char text[4]; } *o = get();',
        'strscpy(o->text, s, 64);',
      ],
    }).map(([name, lines]) => quiet(name, lines)),
  ],
  invalid: [
    ...['strlen(s)', 'strnlen(s, NAME_LEN)', 'min(strlen(s), sizeof(p->name))'].map((bound) =>
      review(`a bound of ${bound}`, [`-strscpy(p->name, s, ${bound});`, WHOLE], {
        message: 'last character',
      }),
    ),
    review('a length in a variable, which goes', [
      '-int len = strlen(s);',
      '-strscpy(p->name, s, len);',
      WHOLE,
    ]),
    review('the length of a literal', [
      '-strscpy(p->name, "eth", 3);',
      '+strscpy(p->name, "eth", sizeof(p->name));',
    ]),
    review('a length, into an allocation', [
      'n = strlen(s);',
      'd = kmalloc(n + 1, GFP_KERNEL);',
      '-strscpy(d, s, n);',
      '+strscpy(d, s, n + 1);',
    ]),
    unfixed(
      'an allocation that is short too',
      ['d = kmalloc(strlen(s), GFP_KERNEL);', 'strscpy(d, s, strlen(s));'],
      { message: 'one byte more' },
    ),
    unfixed('a length, into a pointer', ['strscpy_pad(d, s, strlen(s));']),
    unfixed('a literal that fills its field', ['strscpy(p->magic, "DEMO", sizeof(p->magic));'], {
      message: '`memcpy()`',
    }),
    review('a bound above the array', ['-strscpy(p->name, s, NAME_LEN + 1);', WHOLE], {
      message: '1 byte more',
    }),
    unfixed('a bound that forgets an offset', ['strscpy(p->name + 4, s, NAME_LEN);'], {
      message: '4 bytes more',
    }),
    review("strlcpy()'s test", ['-if (strscpy(d, s, room) >= room)', '+if (strscpy(d, s, room) < 0)', FAILS]),
    review('the test of a variable, against a constant', [
      'int len = strscpy(p->name, s, NAME_LEN);',
      '-if (NAME_LEN > len)',
      '+if (len >= 0)',
      FAILS,
    ]),
    unfixed('a __nonstring source', ['strscpy(p->name, p->tag);'], {
      kernel: '6.12',
      message: '`memtostr()`',
    }),
  ],
});
