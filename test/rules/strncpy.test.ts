import { strncpy } from '../../src/rules/strncpy/strncpy.js';
import { casesIn, PORT } from './common/string-cases.js';
import { testRule } from './rule-tester.js';

const { safe, review, unfixed } = casesIn(
  PORT,
  'char *set(struct port *p, char *d, const char *s, size_t n)',
  'strncpy(',
);
const WHOLE = '-strncpy(p->name, s, sizeof(p->name));';
const SHORT = '-strncpy(p->name, s, sizeof(p->name) - 1);';
const PADDED = '+strscpy_pad(p->name, s, sizeof(p->name));';
const UNPADDED = '+strscpy(p->name, s, sizeof(p->name));';
const ALLOCATED = ['p = kzalloc(sizeof(*p), GFP_KERNEL);', 'if (!p)', '\treturn NULL;'];

testRule(strncpy, {
  invalid: [
    safe('a literal that fits', [
      '-strncpy(p->name, "eth%d", NAME_LEN);',
      '+strscpy_pad(p->name, "eth%d", NAME_LEN);',
    ]),
    safe(
      'a literal that fits, through a macro and a pointer',
      ['-strncpy(d, DRIVER, 8);', '+strscpy_pad(d, DRIVER, 8);'],
      { head: '#define DRIVER "demo" "0"\n' },
    ),
    safe(
      'a target that measures the array itself',
      ['-strncpy(p->name, "a", NAME_LEN);', '+strscpy_pad(p->name, "a");'],
      { kernel: '6.9' },
    ),
    safe('a string and a terminator', [
      '-strncpy(p->name, dev_name(dev), NAME_LEN - 1);',
      "-p->name[NAME_LEN - 1] = '\\0';",
      '+strscpy_pad(p->name, dev_name(dev), sizeof(p->name));',
    ]),
    safe('a zeroed local', [
      'char buf[8] = {};',
      '-strncpy(buf, __func__, sizeof(buf) - 1);',
      '+strscpy(buf, __func__, sizeof(buf));',
    ]),
    review('a source of unknown termination', [WHOLE, '-p->name[15] = 0;', PADDED], {
      caveat: /^Confirm that `s` is a C string\.$/,
    }),
    review('a terminator with a comment, which stays', [WHOLE, PADDED, 'p->name[15] = 0; /* end */']),
    review(
      'a terminator outside the condition, which stays',
      [
        'if (n)',
        '-\tstrncpy(p->name, s, NAME_LEN);',
        '+\tstrscpy_pad(p->name, s, NAME_LEN);',
        'p->name[15] = 0;',
      ],
      { caveat: 'fixed-width' },
    ),
    review('the whole array', [WHOLE, PADDED], { caveat: 'loses its last character' }),
    review('size - 1', [SHORT, PADDED], { caveat: 'last byte', message: 'one more' }),
    review('size - 1 as a number', ['-strncpy(p->name, s, 15);', PADDED]),
    review('size - 1 into a pointer', ['-strncpy(d, s, NAME_LEN - 1);', '+strscpy_pad(d, s, NAME_LEN);'], {
      caveat: 'room for `NAME_LEN`',
    }),
    review('size - 1 of an unknown struct', [
      '-strncpy(q->id, s, sizeof(q->id) - 1);',
      '+strscpy_pad(q->id, s, sizeof(q->id));',
    ]),
    review('a named size into a pointer', ['-strncpy(d, s, NAME_LEN);', '+strscpy_pad(d, s, NAME_LEN);'], {
      caveat: 'whole size',
    }),
    review('strlen() into an array', ['-strncpy(p->name, s, strlen(s));', UNPADDED], {
      caveat: 'just this string',
    }),
    review('the lesser of strlen() and the size', [
      '-strncpy(p->name, s, min(strlen(s), sizeof(p->name) - 1));',
      UNPADDED,
    ]),
    review('a target without strscpy_pad()', [WHOLE, UNPADDED], {
      kernel: '4.19',
      caveat: 'filled with zeros',
    }),

    review('a fresh allocation, which needs no padding', [...ALLOCATED, 'p->id = 1;', SHORT, UNPADDED]),
    review('a cleared struct', ['memset(p, 0, sizeof(*p));', WHOLE, UNPADDED]),
    review('an allocation that was passed on', [...ALLOCATED, 'fill(p);', WHOLE, PADDED]),
    review('an allocation that was written to', [...ALLOCATED, 'p->name[9] = 1;', WHOLE, PADDED]),
    review('a cleared struct that is written through an alias', [
      'memset(p, 0, sizeof(*p));',
      'fill(d);',
      WHOLE,
      PADDED,
    ]),
    review('a cleared struct and a store through a pointer', [
      'memset(p, 0, sizeof(*p));',
      'd[9] = 1;',
      WHOLE,
      PADDED,
    ]),
    review('a copy in a loop', [...ALLOCATED, 'while (next(&s)) {', WHOLE, PADDED, '}']),
    review('a copy after a label', [...ALLOCATED, 'again:', 'n++;', WHOLE, PADDED]),
    review('clearing that may not happen', ['if (n)', '\tmemset(p, 0, sizeof(*p));', WHOLE, PADDED]),

    safe(
      'a __nonstring destination',
      ['-strncpy(p->tag, s, sizeof(p->tag));', '+strtomem_pad(p->tag, s, 0);'],
      { kernel: '6.1' },
    ),
    safe(
      'a zeroed __nonstring destination',
      [...ALLOCATED, '-strncpy(p->tag, s, 4);', '+strtomem(p->tag, s);'],
      { kernel: '6.1' },
    ),
    review(
      'a string declared beside a __nonstring field',
      ['-strncpy(text, s, sizeof(text));', '+strscpy_pad(text, s, sizeof(text));'],
      { kernel: '6.1', head: 'char before[8] __nonstring, text[8], after[8] __nonstring;\n' },
    ),
    ...[
      'char text[8], id[8] __nonstring;',
      'char id[8] __nonstring, text[8];',
      '__nonstring char a[8], id[8];',
    ].map((head) =>
      safe(`a field declared as ${head}`, ['-strncpy(id, s, 8);', '+strtomem_pad(id, s, 0);'], {
        kernel: '6.1',
        head: `${head}\n`,
      }),
    ),
    review(
      'a signature that fills its field',
      ['-strncpy(p->magic, "DEMO", 4);', '+strtomem(p->magic, "DEMO");'],
      { kernel: '6.1', caveat: '__nonstring' },
    ),
    review('a signature, without strtomem()', [
      '-strncpy(p->magic, "DEMO", 4);',
      '+memcpy(p->magic, "DEMO", 4);',
    ]),
    review(
      'a signature, where strtomem() wants the attribute',
      ['-strncpy(p->magic, "DEMO", 4);', '+memcpy(p->magic, "DEMO", 4);'],
      { kernel: '6.15' },
    ),
    safe('a __nonstring destination, without strtomem()', [
      '-strncpy(p->tag, s, 4);',
      '+memcpy_and_pad(p->tag, 4, s, strnlen(s, 4), 0);',
    ]),
    ...['', '\n#ifdef STATS\nint hits;\n#endif\n'].map((rest) =>
      safe(
        `a __nonstring array that strtomem() cannot measure, before "${rest}"`,
        ['-strncpy(last->id, s, 8);', '+memcpy_and_pad(last->id, 8, s, strnlen(s, 8), 0);'],
        {
          kernel: '6.1',
          head: `struct { int n; char id[8] __nonstring; ${rest} } *last;\n`,
        },
      ),
    ),
    ...[
      'if (memcmp(p->magic, d, 4))',
      'if (strlen(s) > sizeof(p->magic))',
      'if (printk("%.4s", p->magic))',
    ].map((test) =>
      review(
        `a field that may be full: ${test}`,
        [test, '\treturn NULL;', '-strncpy(p->magic, s, 4);', '+strtomem_pad(p->magic, s, 0);'],
        { kernel: '6.1', caveat: '__nonstring' },
      ),
    ),
    review('a field that is also read as a string', [
      'n = strncmp(p->name, d, NAME_LEN) + strlen(p->name);',
      WHOLE,
      PADDED,
    ]),
    unfixed('a bound that an operator splits', ['strncpy(d, "abcdefghijk", WIDE - 1);'], {
      head: '#define WIDE n << 2\n',
    }),
    unfixed('a source that strtomem() would evaluate twice', ['strncpy(p->tag, s++, 4);'], { kernel: '6.1' }),
    review(
      'a __nonstring source',
      ['char buf[5];', '-strncpy(buf, p->tag, 4);', '+memtostr_pad(buf, p->tag);'],
      { kernel: '6.10' },
    ),
    review(
      'a source field one byte shorter than the destination',
      [
        'char buf[5];',
        '-strncpy(buf, p->magic, sizeof(buf) - 1);',
        '+memcpy_and_pad(buf, sizeof(buf), p->magic,',
        '+\t       strnlen(p->magic, sizeof(buf) - 1), 0);',
        'buf[4] = 0;',
      ],
      { message: 'may have no terminator' },
    ),

    unfixed('strlen() into a pointer', ['strncpy(d, s, strlen(s));'], { message: 'last character is lost' }),
    unfixed('strlen() less one', ['strncpy(p->name, s, strlen(s) - 1);']),
    unfixed('the length of another string', ['strncpy(p->name, s, strlen(d));']),
    unfixed('a slice', ['strncpy(p->name, s, n);']),
    review(
      'a slice that is terminated by hand',
      ['-strncpy(d, s, n);', '-d[n] = 0;', '+strscpy_pad(d, s, n + 1);'],
      { caveat: 'one more byte' },
    ),
    review('a slice whose length needs parentheses', [
      '-strncpy(d, s, n >> 1);',
      '-d[n >> 1] = 0;',
      '+strscpy_pad(d, s, (n >> 1) + 1);',
    ]),
    review('a slice of an array that may end with it', [
      '-strncpy(d, p->magic, n);',
      '+memcpy_and_pad(d, n, p->magic, strnlen(p->magic, n), 0);',
      'd[n] = 0;',
    ]),
    review('the size of an allocation', [
      'd = kmalloc(64, GFP_KERNEL);',
      '-strncpy(d, s, 64);',
      '+strscpy_pad(d, s, 64);',
    ]),
    unfixed('an allocation that a slice fills', ['d = kmalloc(n, GFP_KERNEL);', 'strncpy(d, s, n);']),
    review('a bound in a variable, which goes', [
      '-int len = sizeof(p->name) - 1;',
      '-strncpy(p->name, s, len);',
      PADDED,
    ]),
    ...['snprintf(buf, sizeof(buf), "%zu", n);', 'strscpy(buf, s, 32);'].map((write) =>
      safe(`a source that ${write} has just written`, [
        'char buf[32];',
        write,
        '-strncpy(p->name, buf, 15);',
        '-p->name[15] = 0;',
        '+strscpy_pad(p->name, buf, sizeof(p->name));',
      ]),
    ),
    review('a source that was written to again', [
      'char buf[32];',
      'strscpy(buf, s, 32);',
      'fill(buf);',
      '-strncpy(p->name, buf, 15);',
      '-p->name[15] = 0;',
      '+strscpy_pad(p->name, buf, sizeof(p->name));',
    ]),
    {
      name: "a slice of a macro's argument",
      code: '#define CUT(d, s, n) do { strncpy(d, s, n); d[n] = 0; } while (0)\n',
      findings: [{ line: 1, fix: null }],
    },
    unfixed('a prefix', ['strncpy(p->name, s, 3);']),
    unfixed('a constant that leaves the terminator out', ['strncpy(d, s, ID_LEN);'], {
      head: 'static char id[ID_LEN + 1];\n',
    }),
    review('the bytes of a number', [
      '-strncpy(d, (char *)&n, 8);',
      '+memcpy_and_pad(d, 8, (char *)&n, strnlen((char *)&n, 8), 0);',
      'd[8] = 0;',
    ]),
    unfixed('the size of a pointer', ['strncpy(d, s, sizeof(d) - 1);']),
    unfixed('a bound beyond the array', ['strncpy(p->name, s, 32);'], {
      message: 'more than `p->name` holds',
    }),
    unfixed('a result that is used', ['return strncpy(p->name, s, NAME_LEN);'], { message: 'result' }),
    ...['n ? "ABCD" : "AB"', 'tags[n]'].map((source) =>
      review(
        `a literal that fills the field: ${source}`,
        [`-strncpy(p->magic, ${source}, 4);`, `+strtomem_pad(p->magic, ${source}, 0);`],
        { head: 'static const char *const tags[] = { "AB", "ABCD" };\n', kernel: '6.1' },
      ),
    ),
    ...['strnlen(s, 5) > 4', 'strlen(s) >= 5', '4 < length'].map((test) =>
      review(
        `a test that lets a text fill the field: ${test}`,
        [
          'int length = strlen(s);',
          `if (${test})`,
          '\treturn NULL;',
          '-strncpy(p->magic, s, 4);',
          '+strtomem_pad(p->magic, s, 0);',
        ],
        { kernel: '6.1' },
      ),
    ),
    safe(
      'a field that only a macro follows',
      ['struct id *i = get();', '-strncpy(i->t, s, 8);', '+memcpy_and_pad(i->t, 8, s, strnlen(s, 8), 0);'],
      { head: '#define STATS\nstruct id { int n; char t[8] __nonstring;\n\tSTATS\n};\n', kernel: '6.1' },
    ),
    safe(
      'a zeroed array that was written under another name',
      [
        'memset(p, 0, sizeof(*p));',
        'strcpy(p->title, s);',
        '-strncpy(p->name, "a", 16);',
        '+strscpy_pad(p->name, "a", 16);',
      ],
      { head: '#define title name\n' },
    ),
    safe('a literal that fits an integer', [
      '-strncpy((char *)&p->id, "abc", sizeof(p->id));',
      '+strscpy_pad((char *)&p->id, "abc", sizeof(p->id));',
    ]),
    unfixed(
      'a bound that leaves no byte under some option',
      ['strncpy(p->name, s, ROOM);', 'p->name[ROOM] = 0;'],
      {
        head: '#ifdef BIG\n#define ROOM 16\n#else\n#define ROOM 8\n#endif\n',
      },
    ),
  ],
});
