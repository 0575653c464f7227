import { strlcpy } from '../../src/rules/strlcpy.js';
import { casesIn, PORT } from './common/string-cases.js';
import { testRule } from './rule-tester.js';

const { safe, review, unfixed } = casesIn(
  PORT,
  'int set(struct port *p, char *d, const char *s, size_t n)',
  'strlcpy',
);
const renamed = (line: string) => [`-${line}`, `+${line.replace('strlcpy', 'strscpy')}`];

testRule(strlcpy, {
  valid: [
    { name: 'its definition', code: 'size_t strlcpy(char *d, const char *s, size_t n)\n{\n\treturn 0;\n}\n' },
  ],
  invalid: [
    safe('an unused result', renamed('strlcpy(d, s, n);'), { severity: 'error' }),
    safe('a result cast to void', renamed('(void)strlcpy(d, s, n);')),
    safe('a size of zero, which writes nothing either way', renamed('strlcpy(d, s, 0);')),
    safe('comments and layout', [...renamed('strlcpy (d, /* from */ s,'), '   n);']),
    review('a target where the result must be checked', ['-strlcpy(d, s, n);', '+strscpy(d, s, n);'], {
      kernel: '4.14',
      caveat: '__must_check',
    }),
    ...['#ifdef BIG\n#define ROOM 32\n#else\n#define ROOM 16\n#endif\n', 'enum { SMALL = 31, ROOM };\n'].map(
      (head) =>
        review(
          `a bound that may be too large: ${head}`,
          ['-strlcpy(p->name, s, ROOM);', '+strscpy(p->name, s, sizeof(p->name));'],
          { head, caveat: 'stands for the size' },
        ),
    ),
    review(
      'a constant bound for an alias that has moved',
      ['char *to = p->name;', 'to += 4;', '-strlcpy(to, s, 16);', '+snprintf(to, 16, "%s", s);'],
      { caveat: 'room for `16`' },
    ),
    review(
      'a bound beyond the array',
      ['-strlcpy(p->name, s, 32);', '+strscpy(p->name, s, sizeof(p->name));'],
      { message: 'more than `p->name` holds' },
    ),
    review('a constant bound for a member out of sight', renamed('strlcpy(q->id, s, 32);'), {
      caveat: 'room for `32`',
    }),
    safe('the length of a well-known member', [
      'struct net_device *dev = get();',
      ...renamed('strlcpy(dev->name, s, IFNAMSIZ);'),
    ]),
    ...[
      ['strlcpy(p->name + 4, s, sizeof(p->name));'],
      ['strlcpy(&p->name[1], s, NAME_LEN);'],
      ['char *to = p->name;', 'strlcpy(to, s, 32);'],
      ['d = kmalloc(8, GFP_KERNEL);', 'n = 16;', 'strlcpy(d, s, n);'],
    ].map((lines) => unfixed(`a bound beyond the room: ${lines.join(' ')}`, lines, { message: 'refuses' })),
    unfixed('a bound that means no bound', ['strlcpy(d, s, SIZE_MAX);'], { message: 'INT_MAX' }),
    review('a returned result', renamed('return strlcpy(d, s, n);'), { caveat: '-E2BIG' }),
    review('a test for truncation', [
      '-if (strlcpy(d, s, n) >= n)',
      '+if (strscpy(d, s, n) < 0)',
      '\treturn -1;',
    ]),
    review('a test for success', [
      '-return strlcpy(p->name, s, sizeof(p->name)) < NAME_LEN;',
      '+return strscpy(p->name, s, sizeof(p->name)) >= 0;',
    ]),
    review('a test of a signed variable', [
      'int len;',
      ...renamed('len = strlcpy(d, s, n);'),
      '-if (len >= n)',
      '+if (len < 0)',
      '\treturn -1;',
    ]),
    review('a test of a size_t, which still works', [
      ...renamed('size_t len = strlcpy(d, s, n);'),
      'if (len >= n)',
      '\treturn -1;',
    ]),
    review('a literal that fits', renamed('d += strlcpy(d, "on", NAME_LEN);'), { caveat: 'stays shorter' }),
    review('a test the other way round', [
      'int len;',
      ...renamed('len = strlcpy(d, s, n);'),
      '-if (n <= len)',
      '+if (len < 0)',
      '\treturn -1;',
      'd[len] = 10;',
    ]),
    review('a length that is clamped', [
      ...renamed('int len = strlcpy(d, s, n);'),
      '-if (len >= n)',
      '+if (len < 0)',
      '\tlen = n - 1;',
      'use(len);',
    ]),
    ...Object.entries({
      'moves a pointer': ['d += CALL;'],
      'becomes an index': ['int len = CALL;', 'd[len] = 10;'],
      'a negative one would pass': ['if (CALL > 8)', '\treturn -1;'],
      'says how much room is needed': ['size_t len = CALL;', 'if (len >= n)', '\treturn grow(len + 1);'],
      'is used after a test that only warns': ['int len = CALL;', 'if (len >= n)', '\twarn();', 'use(len);'],
      'is tested against a changed bound': ['int len = CALL;', 'n /= 2;', 'if (len >= n)', '\treturn -1;'],
      'is kept in a member': ['p->id = CALL;'],
    }).map(([name, [first, ...rest]]) =>
      review(`a result that ${name}`, [
        `-${first.replace('CALL', 'strlcpy(d, s, n)')}`,
        `+${first.replace('CALL', 'snprintf(d, n, "%s", s)')}`,
        ...rest,
      ]),
    ),
    review('a result whose type matters', [
      '-n = min(strlcpy(d, s, n), n);',
      '+n = min((size_t)snprintf(d, n, "%s", s), n);',
    ]),
    review(
      'a result that a caller in the file adds up',
      ['-return strlcpy(d, s, n);', '+return snprintf(d, n, "%s", s);'],
      { head: 'int both(void) { return set(a, b, c, 4) + 1; }\n' },
    ),
    unfixed('a __nonstring source', ['strlcpy(d, p->tag, n);'], { message: '`strnlen()`' }),
    unfixed(
      'the arm for older kernels',
      [
        '#if LINUX_VERSION_CODE < KERNEL_VERSION(4, 3, 0)',
        'strlcpy(d, s, n);',
        '#else',
        'strscpy(d, s, n);',
        '#endif',
      ],
      { severity: 'notice' },
    ),
    {
      name: 'a shim macro',
      code: '#define strscpy(d, s, n) strlcpy(d, s, n)\n',
      findings: [{ line: 1, severity: 'notice', fix: null }],
    },
    {
      name: 'a shim function',
      code: 'static ssize_t strscpy(char *d, const char *s, size_t n)\n{\n\treturn strlcpy(d, s, n);\n}\n',
      findings: [{ line: 3, severity: 'notice', fix: null }],
    },
    ...[
      ['#define SET(d) do { CALL; } while (0)', 'SET(a);', 'safe'],
      ['#define SET(d) CALL', 'SET(a);', 'safe'],
      ['#define SET(d) CALL;', 'return SET(a);', 'review'],
      ['#define SET(d) ({ lock(); CALL; })', 'return SET(a);', 'review'],
      ['#define SET(d) CALL\n#define OUTER(d) SET(d)', 'return OUTER(a);', 'review'],
    ].map(([macro, use, fix]) => {
      const after = fix === 'safe' ? 'strscpy(d, s, n)' : 'snprintf(d, n, "%s", s)';
      const text = (call) => `${macro.replace('CALL', call)}\nint f(void)\n{\n\t${use}\n}\n`;
      return {
        name: `${macro} in ${use}`,
        code: text('strlcpy(d, s, n)'),
        output: text(after),
        findings: [{ line: 1, fix }],
      };
    }),
    {
      name: "a header's macro, whose users are out of sight",
      path: 'drivers/demo/demo.h',
      code: '#include <linux/slab.h>\n#define SET(d) strlcpy(d, s, n)\n',
      output: '#include <linux/slab.h>\n#define SET(d) strscpy(d, s, n)\n',
      findings: [{ line: 2, fix: 'review', caveat: 'no user of `SET`' }],
    },
    ...['room', 'strlen("a text that is too long") + 1'].map((bound) =>
      review(
        `a bound that the compiler works out: ${bound}`,
        [`-strlcpy(p->name, s, ${bound});`, '+strscpy(p->name, s, sizeof(p->name));'],
        { head: 'const int room = 32;\n' },
      ),
    ),
    safe('a bound that shrinks at run time', [
      'int left = 16;',
      'left -= n;',
      ...renamed('strlcpy(p->name, s, left);'),
    ]),
    review('a difference that is compared', [
      '-return 8 - strlcpy(d, s, 8) > 9;',
      '+return 8 - (size_t)snprintf(d, 8, "%s", s) > 9;',
    ]),
    review('a source that may be a void pointer', [
      '-return 1 + strlcpy(d, q->data, n);',
      '+return 1 + snprintf(d, n, "%s", (const char *)(q->data));',
    ]),
    unfixed('a length of a source within the destination', ['return 1 + strlcpy(d, d + 1, n);']),
    { name: 'another name for it', code: '#define copy strlcpy\n', findings: [{ line: 1, fix: null }] },
  ],
});
