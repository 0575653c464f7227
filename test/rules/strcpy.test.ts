import { strcpy } from '../../src/rules/strcpy.js';
import { casesIn, PORT } from './common/string-cases.js';
import { testRule } from './rule-tester.js';

const { safe, review, unfixed, quiet } = casesIn(
  PORT,
  'char *set(struct port *p, struct other *o, char out[32], const char *s)',
  'strcpy(',
);
const COPY = ['strcpy(p->name, s);'];
const ALLOCATED = ['if (!p->label)', '\treturn NULL;'];
const other = (members: string) => ({ head: `struct other { ${members} };\n` });
const INTO_OTHER = ['-strcpy(o->text, s);', '+strscpy(o->text, s, sizeof(o->text));'];

testRule(strcpy, {
  valid: [
    quiet('comments, strings and members', [
      '/* strcpy(a, b); */',
      'puts("strcpy(a, b)");',
      'ops->strcpy(a, b);',
    ]),
    quiet('dead code', ['#if 0', ...COPY, '#endif']),
    quiet('the user-space half of a shared file', ['#ifndef __KERNEL__', ...COPY, '#endif']),
    { name: 'a prototype', code: 'extern char *strcpy(char *, const char *);\n' },
    {
      name: 'an untouched call',
      base: 'void f(void)\n{\n\tstrcpy(a, b);\n}\n',
      code: 'void f(void)\n{\n\tstrcpy(a, b);\n\tg();\n}\n',
    },
    ...[
      'tools/demo/main.c',
      'arch/x86/boot/tty.c',
      'arch/arm64/kernel/vdso/note.c',
      'arch/x86/purgatory/main.c',
      'arch/arm64/kvm/hyp/nvhe/main.c',
      'include/uapi/linux/demo.h',
    ].map((path) => quiet(path, COPY, { path })),
  ],
  invalid: [
    safe('a member', ['-strcpy(p->name, s);', '+strscpy(p->name, s, sizeof(p->name));']),
    safe('a target that measures the array itself', ['-strcpy(p->name, s);', '+strscpy(p->name, s);'], {
      kernel: '6.9',
    }),
    safe('a local', ['char buf[8];', '-strcpy(buf, s);', '+strscpy(buf, s, sizeof(buf));']),
    safe('an array sized by its value', [
      'char buf[] = "none";',
      '-strcpy(buf, s);',
      '+strscpy(buf, s, sizeof(buf));',
    ]),
    safe('a row', ['-strcpy(p->rows[i], s);', '+strscpy(p->rows[i], s, sizeof(p->rows[i]));']),
    safe(
      'the address of the first element',
      ['-strcpy(&p->name[0], s);', '+strscpy(&p->name[0], s, sizeof(p->name));'],
      { kernel: '6.12' },
    ),
    safe('a cast', ['u8 buf[8];', '-strcpy((char *)buf, s);', '+strscpy((char *)buf, s, sizeof(buf));'], {
      kernel: '6.12',
    }),
    safe('a typedef of an array', INTO_OTHER, {
      head: 'typedef char text_t[20];\nstruct other { text_t text; int n; };\n',
    }),
    safe('a struct from a header', INTO_OTHER, {
      head: '#include "other.h"\n',
      files: { 'drivers/demo/other.h': 'struct other { char text[32]; int n; };\n' },
    }),
    safe('an accessor macro', ['-strcpy(name_of(p), s);', '+strscpy(name_of(p), s, sizeof(name_of(p)));'], {
      head: '#define name_of(x) ((x)->name)\n',
    }),
    safe('a member that is a macro', INTO_OTHER, {
      head: 'struct other { struct { char s[20]; int n; } in; };\n#define text in.s\n',
    }),
    safe(
      'a literal that fits a short trailing array',
      ['-strcpy(o->text, "ab");', '+strscpy(o->text, "ab", sizeof(o->text));'],
      other('int n; char text[4];'),
    ),
    safe('a line that has to be wrapped', [
      '-strcpy(p->name, a_rather_long_function_name(and_its_argument, s));',
      '+strscpy(p->name, a_rather_long_function_name(and_its_argument, s),',
      '+\tsizeof(p->name));',
    ]),
    safe('a comment in the call', [
      '-strcpy(p->name, s /* new */);',
      '+strscpy(p->name, s, sizeof(p->name) /* new */);',
    ]),
    safe('a literal over two lines', [
      '-strcpy(p->name, "a\\',
      '-  b");',
      '+strscpy(p->name, "a\\',
      '+  b", sizeof(p->name));',
    ]),
    review(
      'a target where the result must be checked',
      ['-strcpy(p->name, s);', '+strscpy(p->name, s, sizeof(p->name));'],
      { kernel: '4.9', caveat: '__must_check' },
    ),
    safe('a literal that fits', ['-strcpy(p->name, "eth");', '+strscpy(p->name, "eth", sizeof(p->name));'], {
      severity: 'notice',
    }),
    ...Object.entries({
      '>= NAME_LEN': 'notice',
      '+ 1 > sizeof(p->name)': 'notice',
      '> NAME_LEN': 'warning',
      '>= 32': 'warning',
    }).map(([test, severity]) =>
      safe(
        `after a test of strlen() ${test}`,
        [
          `if (strlen(s) ${test})`,
          '\treturn NULL;',
          '-strcpy(p->name, s);',
          '+strscpy(p->name, s, sizeof(p->name));',
        ],
        { severity },
      ),
    ),
    safe(
      'a shorter array, which may lack a terminator',
      ['-strcpy(p->name, p->magic);', '+strscpy(p->name, p->magic, sizeof(p->name));'],
      { severity: 'warning' },
    ),
    {
      name: "a literal into sysfs's page",
      code: 'void show(struct device *dev, struct device_attribute *attr, char *buf)\n{\n\tstrcpy(buf, "on");\n}\n',
      findings: [{ line: 3, severity: 'notice', fix: null }],
    },
    review(
      'a kernel struct without its header',
      [
        'struct net_device *dev = get();',
        '-strcpy(dev->name, s);',
        '+strscpy(dev->name, s, sizeof(dev->name));',
      ],
      { caveat: 'is an array in your kernel' },
    ),
    review(
      'a trailing array in an allocation of unknown size',
      ['o = kzalloc(total, GFP_KERNEL);', ...INTO_OTHER],
      { ...other('int n; char text[16];'), caveat: 'more room' },
    ),
    unfixed(
      'a trailing array allocated for the string',
      ['o = kzalloc(sizeof(*o) + strlen(s), GFP_KERNEL);', 'strcpy(o->text, s);'],
      other('int n; char text[16];'),
    ),
    safe(
      'a trailing array that was just allocated',
      ['o = kzalloc(sizeof(*o), GFP_KERNEL);', ...INTO_OTHER],
      other('int n; char text[16];'),
    ),
    safe('a trailing array of a struct that only this file allocates', INTO_OTHER, {
      head: 'struct other { char text[16]; };\nvoid *make(void) { return kzalloc(sizeof(struct other), 0); }\n',
    }),
    safe(
      'a trailing array of a member that others follow',
      ['-strcpy(o->in.text, s);', '+strscpy(o->in.text, s, sizeof(o->in.text));'],
      other('struct { char text[16]; } in; int n;'),
    ),
    ...[
      'char text[16];',
      'char text[16];\n#ifdef STATS\nint hits;\n#endif\n',
      'char text[16]; char more[];',
    ].map((members) =>
      review(`a struct from elsewhere that ends in ${members}`, INTO_OTHER, {
        ...other(members),
        caveat: 'more room',
      }),
    ),
    unfixed('a trailing array that another function makes longer', ['strcpy(o->text, s);'], {
      head: 'struct other { char text[8]; };\nvoid *make(int len) { return grab(sizeof(struct other) + len); }\n',
      message: 'set aside',
    }),
    review(
      'a shift within the buffer',
      ['-strcpy(p->name, p->name + 1);', '+strscpy(p->name, p->name + 1, sizeof(p->name));'],
      { caveat: 'overlap' },
    ),
    ...['', '0', '1', '4', 'ANYSIZE_ARRAY'].map((length) =>
      unfixed(`a trailing [${length}]`, ['strcpy(o->text, s);'], {
        ...other(`int n; char text[${length}];`),
        message: 'set aside',
      }),
    ),
    safe('an allocation for just this string', [
      '-p->label = kmalloc(strlen(s) + 1, GFP_KERNEL);',
      '+p->label = kstrdup(s, GFP_KERNEL);',
      ...ALLOCATED,
      '-strcpy(p->label, s);',
    ]),
    safe('a managed one, with its size in a variable', [
      '-int size = strlen(s) + 1;',
      '-char *to = devm_kzalloc(dev, size, GFP_KERNEL);',
      '+char *to = devm_kstrdup(dev, s, GFP_KERNEL);',
      '-if (to)',
      '-\tstrcpy(to, s);',
      'return to;',
    ]),
    safe('another member that is set in between', [
      '-p->label = kmalloc(strlen(s) + 1, GFP_KERNEL);',
      '+p->label = kstrdup(s, GFP_KERNEL);',
      ...ALLOCATED,
      'p->id = 1;',
      '-strcpy(p->label, s);',
    ]),
    unfixed(
      'a copy that may not happen',
      ['char *to = kzalloc(strlen(s) + 1, GFP_KERNEL);', 'if (p->id)', '\tstrcpy(to, s);'],
      { message: 'kstrdup' },
    ),
    unfixed('a source that changes after the allocation', [
      'char *to = kmalloc(strlen(s) + 1, GFP_KERNEL);',
      'trim(s);',
      'strcpy(to, s);',
    ]),
    safe('an allocation of another size', [
      'p->label = kmalloc(64, GFP_KERNEL);',
      ...ALLOCATED,
      '-strcpy(p->label, s);',
      '+strscpy(p->label, s, 64);',
    ]),
    unfixed(
      'an allocation without room for the terminator',
      ['p->label = kmalloc(strlen(s), GFP_KERNEL);', 'strcpy(p->label, s);'],
      { message: 'no room for the terminator' },
    ),
    ...['n++;', 'to++;', 'grow(&to);', 'again:\n\tuse();', 'if (n > 9)\n\t\tto = other();'].map((between) =>
      unfixed(`an allocation, and then ${between}`, [
        'int n = get();',
        'char *to = kmalloc(n, GFP_KERNEL);',
        ...between.split('\n\t'),
        'strcpy(to, s);',
      ]),
    ),
    unfixed('a member that a call may have replaced', [
      'p->label = kmalloc(64, GFP_KERNEL);',
      'reset(p);',
      'strcpy(p->label, s);',
    ]),
    safe(
      'a flexible member',
      [
        'int n = strlen(s) + 1;',
        'o = kzalloc(struct_size(o, text, n), GFP_KERNEL);',
        'o->n = n;',
        '-strcpy(o->text, s);',
        '+strscpy(o->text, s, n);',
      ],
      other('int n; char text[];'),
    ),
    review(
      'a flexible member, by a sum',
      [
        'int n = get(), size = sizeof(*o) + n + 1;',
        'o = kmalloc(size, GFP_KERNEL);',
        '-strcpy(o->text, s);',
        '+strscpy(o->text, s, n + 1);',
      ],
      { ...other('int n; char text[];'), caveat: 'behind the struct' },
    ),
    unfixed(
      'a [1], whose room is one more',
      ['o = kzalloc(sizeof(*o) + 8, GFP_KERNEL);', 'strcpy(o->text, s);'],
      other('int n; char text[1];'),
    ),
    unfixed('a pointer', ['strcpy(p->label, s);'], { message: 'kstrdup' }),
    unfixed('an array parameter', ['strcpy(out, s);'], { message: 'is a parameter' }),
    unfixed('a pointer that hides a global array', ['char *buf = get();', 'strcpy(buf, s);'], {
      head: 'char buf[8];\n',
    }),
    unfixed('a pointer that a macro declares', ['CURSOR(buf);', 'strcpy(buf, s);'], {
      head: '#define CURSOR(name) char *name = out\nchar buf[8];\n',
    }),
    unfixed("a driver's own allocator", ['char *to = kmalloc(8, 0);', 'strcpy(to, s);'], {
      head: '#define kmalloc own_alloc\n',
    }),
    unfixed('an array without a size', ['strcpy(buf, s);'], { head: 'extern char buf[];\n' }),
    unfixed('the middle of an array', ['strcpy(&p->name[2], s);']),
    unfixed('an unknown struct', ['strcpy(o->text, s);'], { message: 'could not be worked out' }),
    unfixed(
      'arms that disagree',
      ['strcpy(o->text, s);'],
      other('\n#ifdef A\nchar text[8];\n#else\nchar *text;\n#endif\nint n;'),
    ),
    unfixed('a side effect in the destination', ['strcpy(p->rows[i++], s);']),
    unfixed('a result that is used', ['return strcpy(p->name, s);'], { message: 'returns a length' }),
    unfixed('a literal that leaves no room for its terminator', ['strcpy(p->magic, "AB" "\\x43\\n");'], {
      message: '4 bytes',
    }),
    unfixed('a __nonstring destination', ['strcpy(p->tag, s);'], { kernel: '6.1', message: 'strtomem_pad' }),
    unfixed('a __nonstring source', ['strcpy(p->name, p->tag);'], { kernel: '6.10', message: 'memtostr' }),
    unfixed('a source that a macro marks', ['strcpy(p->name, o->text);'], {
      head: '#define RAW __nonstring\nstruct other { char text[4] RAW; int n; };\n',
      message: '`memcpy()`',
    }),
    unfixed('a target without strscpy()', COPY, { kernel: '3.10', message: 'Linux 4.3' }),
    unfixed("the file's own strcpy()", COPY, {
      head: '#define strcpy(a, b) copy(a, b)\n',
      severity: 'notice',
    }),
    {
      name: "a macro's parameter",
      code: 'char to[8];\n#define SET(to) do { strcpy(to, "a"); } while (0)\n',
      findings: [{ line: 2, fix: null }],
    },
    {
      name: 'a tracepoint',
      code: 'TRACE_EVENT(demo,\n\tTP_STRUCT__entry(__array(char, name, 16)),\n\tTP_fast_assign(\n\t\tstrcpy(__entry->name, "-");\n\t)\n);\n',
      output:
        'TRACE_EVENT(demo,\n\tTP_STRUCT__entry(__array(char, name, 16)),\n\tTP_fast_assign(\n\t\tstrscpy(__entry->name, "-");\n\t)\n);\n',
      kernel: '6.12',
      findings: [{ line: 4, fix: 'safe' }],
    },
    ...[
      'struct other *big(void) { return kzalloc(PAGE_SIZE, 0); }',
      'void page(void) { struct other *o = (void *)__get_free_page(0); keep(o); }',
      'void raw(void *bytes) { set(NULL, bytes, NULL, ""); }',
    ].map((source) =>
      review(`a trailing array of a struct that also comes from ${source}`, INTO_OTHER, {
        head: `struct other { char text[16]; };\nvoid *make(void) { return kzalloc(sizeof(struct other), 0); }\n${source}\n`,
        caveat: 'more room',
      }),
    ),
    unfixed(
      'a size that a macro reads anew',
      ['char *to = kmalloc(ROOM, 0);', 'shrink(p);', 'strcpy(to, s);'],
      {
        head: '#define ROOM (p->id)\n',
      },
    ),
    unfixed('a test that leaves when the allocation succeeds', [
      'char *to = kzalloc(strlen(s) + 1, GFP_KERNEL);',
      'if (to)',
      '\treturn to;',
      'strcpy(to, s);',
    ]),
    safe('a struct that is empty under some option', INTO_OTHER, {
      head: '#ifdef CONFIG_A\nstruct other { char text[16]; int n; };\n#else\nstruct other { };\n#endif\n',
    }),
  ],
});
