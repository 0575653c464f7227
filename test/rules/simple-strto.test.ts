import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { simpleStrto } from '../../src/rules/simple-strto/simple-strto.js';
import { fixedText, testRule, type InvalidCase } from './rule-tester.js';

const PUMP = 'struct pump { u8 speed; unsigned int on:1; };\n';

function inStore(body: string, type = 'ssize_t') {
  const lines = body.split('\n').map((line) => line && `\t${line}`);
  return `${PUMP}${type} store(struct pump *p, const char *buf, size_t count)\n{\n${lines.join('\n')}\n\treturn count;\n}\n`;
}

const lineOfCall = (code: string) => code.slice(0, code.indexOf('simple_')).split('\n').length;

function fixed(name: string, before: string, after: string): InvalidCase {
  const code = inStore(before);
  return {
    name,
    code,
    findings: [{ line: lineOfCall(code), fix: 'review', caveat: '`buf`' }],
    output: inStore(after),
  };
}

function unfixed(name: string, body: string, type?: string): InvalidCase {
  const code = inStore(body, type);
  return { name, code, findings: [{ line: lineOfCall(code), fix: null }] };
}

const PARSE = 'simple_strtoul(buf, NULL, 10)';
const SIGNED = 'simple_strtol(buf, NULL, 10)';
const check = (call: string) => `if (${call})\n\treturn -EINVAL;`;

const FIXED = [
  ...Object.entries({
    'unsigned long': 'kstrtoul',
    long: 'kstrtol',
    int: 'kstrtoint',
    unsigned: 'kstrtouint',
    u16: 'kstrtou16',
    u64: 'kstrtou64',
  }).map(([type, helper]) =>
    fixed(
      type,
      `${type} n;\n\nn = ${type.startsWith('u') ? PARSE : SIGNED};`,
      `${type} n;\n\n${check(`${helper}(buf, 10, &n)`)}`,
    ),
  ),
  fixed(
    'a member, and base 0',
    'p->speed = simple_strtoul(buf, NULL, 0);',
    check('kstrtou8(buf, 0, &p->speed)'),
  ),
  fixed(
    'a cast to the same type',
    `int n;\n\nn = (int)${SIGNED};`,
    `int n;\n\n${check('kstrtoint(buf, 10, &n)')}`,
  ),
  fixed(
    'a spare error variable, and a trailing comment',
    `int n, err;\n\nn = ${SIGNED}; /* rpm */`,
    'int n, err;\n\nerr = kstrtoint(buf, 10, &n); /* rpm */\nif (err)\n\treturn err;',
  ),
  fixed(
    'an error variable that holds something',
    `int n, ret = -EIO;\n\nn = ${SIGNED};`,
    `int n, ret = -EIO;\n\n${check('kstrtoint(buf, 10, &n)')}`,
  ),
  fixed(
    'an initializer, moved behind the declarations',
    `long n = ${SIGNED};\nint ret;\n\np->on = n;`,
    'long n;\nint ret;\n\nret = kstrtol(buf, 10, &n);\nif (ret)\n\treturn ret;\n\np->on = n;',
  ),
  fixed(
    'an end pointer that nothing reads',
    'char *end;\nint n;\n\nn = simple_strtol(buf, &end, 16);',
    `int n;\n\n${check('kstrtoint(buf, 16, &n)')}`,
  ),
];

testRule(simpleStrto, {
  valid: [
    {
      name: 'the declaration',
      code: 'unsigned long simple_strtoul(const char *s, char **end, unsigned int base);\n',
    },
    { name: 'a comment', code: inStore(`/* ${PARSE} */`) },
    { name: 'user space', code: inStore(`p->speed = ${PARSE};`), path: 'tools/demo/demo.c' },
  ],
  invalid: [
    ...FIXED,
    {
      name: 'an end pointer in use',
      code: inStore('char *end;\nint n;\n\nn = simple_strtoll(buf, &end, 0);\np->on = *end;'),
      findings: [{ line: 7, severity: 'notice', message: '`strsep()`', fix: null }],
    },
    {
      name: 'an end pointer that only checks the text',
      code: inStore(
        "char *end;\nu16 n;\n\nn = simple_strtoul(buf, &end, 0);\nif (end == buf || *end != '\\n')\n\treturn -EINVAL;",
      ),
      findings: [{ line: 7, severity: 'warning', message: '`kstrtou16()`', fix: null }],
    },
    unfixed('a void function', `p->speed = ${PARSE};`, 'void'),
    unfixed('a lock is held', `mutex_lock(&lock);\np->speed = ${PARSE};\nmutex_unlock(&lock);`),
    unfixed('a signed variable, which would now take a minus', `int n;\n\nn = ${PARSE};`),
    unfixed('an unsigned variable, which would now refuse one', `u32 n;\n\nn = ${SIGNED};`),
    unfixed('a bit-field', `p->on = ${PARSE};`),
    unfixed('a type that varies', `size_t n;\n\nn = ${PARSE};`),
    unfixed('a type out of sight', `p->other = ${PARSE};`),
    unfixed('a constant', `const int n = ${SIGNED};`),
    unfixed('a volatile variable', `volatile int n;\n\nn = ${SIGNED};`),
    unfixed('a cast that narrows', `int n;\n\nn = (u8)${SIGNED};`),
    unfixed('a larger expression', `p->speed = ${PARSE} * 2;`),
    unfixed('an else that would dangle', `if (count)\n\tp->speed = ${PARSE};\nelse\n\tp->speed = 0;`),
    unfixed(
      'a later declaration that needs the value',
      `int n = ${SIGNED};\nint twice = n * 2;\n\np->on = twice;`,
    ),
    unfixed('a part of the string', 'p->speed = simple_strtoul(buf + 5, NULL, 10);'),
    unfixed('a string that is read on', `p->speed = ${PARSE};\np->on = !!strchr(buf, ',');`),
    unfixed('a loop', `while (count--) {\n\tp->speed = ${PARSE};\n}`),
    {
      name: 'a packed struct',
      code: inStore(`p->speed = ${PARSE};`).replace('};', '} __packed;'),
      findings: [{ line: 4, fix: null }],
    },
    {
      name: 'a boot option, whose result is no error number',
      code: `static int n;\nstatic int set(char *buf)\n{\n\tn = ${PARSE};\n\treturn 0;\n}\n__setup("n=", set);\n`,
      findings: [{ line: 4, fix: null }],
    },
    { name: 'a macro', code: `#define READ(n) n = ${PARSE}\n`, findings: [{ line: 1, fix: null }] },
  ],
});

it('writes fixes that gcc accepts without a warning', () => {
  const helpers = {
    ul: 'unsigned long',
    l: 'long',
    int: 'int',
    uint: 'unsigned',
    u8: 'u8',
    u16: 'u16',
    u64: 'u64',
  };
  const prelude = [
    'typedef unsigned char u8; typedef unsigned short u16; typedef unsigned long long u64;',
    'typedef long ssize_t; typedef unsigned long size_t; enum { EIO = 5, EINVAL = 22 };',
    ...Object.entries(helpers).map(
      ([name, type]) =>
        `__attribute__((warn_unused_result)) int kstrto${name}(const char *, unsigned, ${type} *);`,
    ),
    PUMP,
  ];
  const functions = FIXED.map(({ code }, index) =>
    fixedText(simpleStrto, { code }).replace(PUMP, '').replace('store', `store${index}`),
  );
  const flags = ['-Wall', '-Wdeclaration-after-statement', '-fsyntax-only', '-xc', '-'];
  const input = [...prelude, ...functions]
    .join('\n')
    .replace('ret = -EIO', 'ret __attribute__((unused)) = -EIO');
  expect(spawnSync('gcc', flags, { input, encoding: 'utf8' })).toMatchObject({ status: 0, stderr: '' });
});
