import { expect, it } from 'vitest';
import { LimitExceeded } from '../../src/c/limits.js';
import { implicitFallthrough } from '../../src/rules/implicit-fallthrough/implicit-fallthrough.js';
import { runRule, testRule, type InvalidCase } from './rule-tester.js';

/** The first case's body starts on line 5, unless there is a prelude. */
function inCase(body: string, prelude = '') {
  const lines = body.split('\n').map((line) => (/^(#|$)/.test(line) ? line : `\t\t${line}`));
  return `${prelude}int f(int x)\n{\n\tswitch (x) {\n\tcase 1:\n${lines.join('\n')}\n\tcase 2:\n\t\tb();\n\t}\n}\n`;
}

const ends = (name: string, body: string, prelude = '') => ({ name, code: inCase(body, prelude) });

function falls(name: string, body: string, line = 5, prelude = ''): InvalidCase {
  return {
    name,
    code: inCase(body, prelude),
    findings: [{ line, fix: 'review', caveat: '`break;`' }],
    output: inCase(`${body}\nfallthrough;`, prelude),
  };
}

function commented(before: string, after: string): InvalidCase {
  return { name: before, code: inCase(before), findings: [{ line: 5, fix: 'safe' }], output: inCase(after) };
}

const whole = (cases: string) => `int f(int x)\n{\n\tswitch (x) {\n${cases}\t}\n}\n`;
const USER_SPACE = 'tools/demo/demo.c';

testRule(implicitFallthrough, {
  valid: [
    ...[
      'break;',
      'continue;',
      'return 1;',
      'goto out;',
      'BUG();',
      'BUG_ON(1);',
      'panic("x");',
      '(void)exit(1);',
    ].map((jump) => ends(jump, `a();\n${jump}`)),
    ...[
      'fallthrough;',
      '__fallthrough;',
      'DEMO_FALLTHROUGH;',
      '__attribute__((fallthrough));',
      '__attribute__ ((__fallthrough__));',
      '[[fallthrough]];',
      '[[gnu::fallthrough]];',
    ].map((mark) => ends(mark, `a();\n${mark}`)),
    ends('labels that share a body', '/* fall through */'),
    ends('every branch leaves', 'if (a)\n\treturn 1;\nelse if (b)\n\tbreak;\nelse\n\tgoto out;'),
    ends('one branch leaves and the other is marked', 'if (a) {\n\tbreak;\n} else {\n\tfallthrough;\n}'),
    ends('a block that leaves', '{\n\tint y = a();\n\n\treturn y;\n}'),
    ends('an endless loop', 'for (;;)\n\tif (a())\n\t\treturn 1;'),
    ends('a loop that runs once and leaves', 'do {\n\treturn 1;\n} while (0);'),
    ends('a scoped guard that leaves', 'scoped_guard(mutex, &lock)\n\treturn 1;'),
    ends('dead code', 'return 1;\na();'),
    ends(
      'an inner switch that always leaves',
      'switch (y) {\ncase 1:\n\treturn 1;\ndefault:\n\treturn 2;\n}',
    ),
    ends(
      'an inner switch that ends in the mark',
      'switch (y) {\ndefault:\n\treturn 1;\ncase 1:\n\tfallthrough;\n}',
    ),
    ends('a goto label between the cases', 'break;\nagain:'),
    ends('both arms leave', '#ifdef A\nreturn 1;\n#else\nbreak;\n#endif'),
    ends('opposite conditions', 'a();\n#ifdef A\nreturn 1;\n#endif\n#if !defined(A)\nbreak;\n#endif'),
    ends(
      'either word size',
      'a();\n#if BITS_PER_LONG == 32\nbreak;\n#elif BITS_PER_LONG == 64\nbreak;\n#endif',
    ),
    ends('an arm that cannot be built', 'a();\n#ifdef A\nbreak;\n#else\n#error no\n#endif'),
    ends('an included fragment', 'a();\n#include "rest.h"'),
    ends('a macro that returns', 'FAIL(1);', '#define FAIL(e) do { log(e); return e; } while (0)\n'),
    ends('a macro that breaks, with no semicolon', 'a();\nNEXT', '#define NEXT b(); break;\n'),
    ends('a function declared not to return', 'stop();', 'void stop(void) __noreturn;\n'),
    ends('a function that cannot return', 'stop();', 'static void stop(void)\n{\n\tpanic("x");\n}\n'),
    ends('a macro out of sight that is named as a jump', 'DEMO_RETURN(1);'),
    {
      ...ends(
        'a macro and a function in a header',
        'if (a)\n\tLEAVE();\nelse\n\tstop();',
        '#include "demo.h"\n',
      ),
      files: {
        'drivers/demo/demo.h': '#define LEAVE() goto out\n__attribute__((noreturn)) void stop(void);\n',
      },
    },
    { name: 'into a lone break', code: whole('\tcase 1:\n\t\ta();\n\tcase 2:\n\tdefault:\n\t\tbreak;\n') },
    { name: 'into the end of the switch', code: whole('\tcase 1:\n\t\ta();\n\tdefault:\n\t\t;\n') },
    {
      name: 'ranges and conditionals as values',
      code: whole("\tcase 1 ... 3:\n\tcase A ? 4 : ':':\n\t\ta();\n"),
    },
    {
      name: 'a body shared by optional labels',
      code: whole(
        '#ifdef A\n\tcase 1:\n#endif\n#if IS_ENABLED(B)\n\tcase 2:\n#endif\n\t\ta();\n' +
          '#if defined(A) || defined(B)\n\t\tbreak;\n#endif\n\tcase 3:\n\t\tb();\n',
      ),
    },
    {
      name: 'a switch in a comment or under #if 0',
      code: `/* ${inCase('a();')} */\n#if 0\n${inCase('a();')}#endif\n`,
    },
    { ...ends('a comment in user space', 'a();\n/* FALLTHRU */'), path: USER_SPACE },
    { ...ends('a place said not to be reached, in user space', 'a();\n/* NOTREACHED */'), path: USER_SPACE },
    { ...ends('errx() in user space', 'errx(1, "x");'), path: USER_SPACE },
    { ...ends('a comment before 5.4', 'a();\n/* fall through */'), kernel: '4.19' },
    { ...ends('a comment in a uapi header', 'a();\n/* fall through */'), path: 'include/uapi/linux/demo.h' },
    { ...ends('an old fall, with a line added earlier in the case', 'c();\na();'), base: inCase('a();') },
    { ...ends('an old fall, with an early exit deleted', 'a();'), base: inCase('if (c)\n\tbreak;\na();') },
  ],
  invalid: [
    {
      ...falls('a plain case', 'c();\na();'),
      findings: [
        {
          line: 6,
          endLine: 7,
          severity: 'error',
          message: '`case 1` can run on into `case 2`',
          fix: 'review',
        },
      ],
    },
    falls('a break under a condition', 'if (a)\n\tbreak;'),
    falls('a break that ends a loop', 'while (1) {\n\tif (a())\n\t\tbreak;\n}'),
    falls('a return in a loop macro', 'list_for_each_entry(p, &all, node)\n\treturn 1;'),
    falls('an inner switch that breaks', 'switch (y) {\ndefault:\n\tbreak;\n}'),
    falls('an inner switch without a default', 'switch (y) {\ncase 1:\n\treturn 1;\n}'),
    falls('code after a goto label', 'goto on;\non:\na();', 7),
    falls(
      'a macro that only may return',
      'CHECK(a);',
      6,
      '#define CHECK(c) do { if (!(c)) return 1; } while (0)\n',
    ),
    falls('a macro whose break is its own', 'TRY();', 6, '#define TRY() do { a(); break; } while (0)\n'),
    falls('a macro that names itself', 'a();', 6, '#define a() a()\n'),
    falls('a remark that ends the case', 'a();\n/* b() is needed too */'),
    falls('a comment that denies it', 'a(); /* do not fall through */'),
    falls('a break in one arm only', 'a();\n#ifdef A\nbreak;\n#endif\nc();', 9),
    falls('two arms that both run on', '#ifdef A\na();\n#else\nc();\n#endif', 6),
    {
      name: 'a break that one configuration lacks',
      code: inCase('a();\n#ifdef A\nbreak;\n#endif'),
      findings: [{ line: 5, endLine: 9, message: 'in at least one configuration', fix: 'review' }],
      output: inCase('a();\n#ifdef A\nbreak;\n#endif\nfallthrough;'),
    },
    {
      name: 'one arm that runs on',
      code: inCase('#ifdef A\na();\n#else\nbreak;\n#endif'),
      findings: [{ line: 6, fix: 'review' }],
      output: inCase('#ifdef A\na();\nfallthrough;\n#else\nbreak;\n#endif'),
    },
    {
      name: 'an optional case after the fall, once',
      code: whole('\tcase 1:\n\t\ta();\n#ifdef A\n\tcase 2:\n\t\treturn 1;\n#endif\n\tcase 3:\n\t\tb();\n'),
      findings: [{ line: 5, endLine: 7, fix: 'review' }],
      output: whole(
        '\tcase 1:\n\t\ta();\n\t\tfallthrough;\n#ifdef A\n\tcase 2:\n\t\treturn 1;\n#endif\n\tcase 3:\n\t\tb();\n',
      ),
    },
    {
      name: 'a case in braces',
      code: inCase('{\n\tint y = 1;\n\n\ta(y);\n}'),
      findings: [{ line: 8, fix: 'review' }],
      output: inCase('{\n\tint y = 1;\n\n\ta(y);\n\tfallthrough;\n}'),
    },
    {
      name: 'cases of one line',
      code: whole('\tcase 1: a();\n\tcase 2: b();\n'),
      findings: [{ line: 4, endLine: 5, fix: 'review' }],
      output: whole('\tcase 1: a(); fallthrough;\n\tcase 2: b();\n'),
    },
    {
      name: 'into a goto, which unlike a break changes the outcome',
      code: whole('\tcase 1:\n\t\ta();\n\tdefault:\n\t\tgoto fail;\n'),
      findings: [{ line: 5, message: 'into `default`', fix: 'review' }],
      output: whole('\tcase 1:\n\t\ta();\n\t\tfallthrough;\n\tdefault:\n\t\tgoto fail;\n'),
    },
    {
      name: 'a label that opens an inner block',
      code: whole('\tcase 1:\n\t\tif (a) {\n\tcase 2:\n\t\t\tb();\n\t\t}\n'),
      findings: [{ line: 4, endLine: 6, fix: null }],
    },
    {
      name: 'labels made by a macro of a header',
      code: `#include "demo.h"\n${whole('\tcase 1:\n\t\ta();\n\tCASE_SMALL:\n\t\tb();\n')}`,
      files: { 'drivers/demo/demo.h': '#define CASE_SMALL case 2: case 3\n' },
      findings: [{ line: 6, message: '`CASE_SMALL`', fix: 'review' }],
      output: `#include "demo.h"\n${whole('\tcase 1:\n\t\ta();\n\t\tfallthrough;\n\tCASE_SMALL:\n\t\tb();\n')}`,
    },
    {
      name: 'into a whole case made by a macro',
      code: `#define NAME(n) case n: return #n\n${whole('\tcase 1:\n\t\ta();\n\tNAME(2);\n\tNAME(3);\n')}`,
      findings: [{ line: 6, endLine: 7, fix: 'review' }],
      output: `#define NAME(n) case n: return #n\n${whole('\tcase 1:\n\t\ta();\n\t\tfallthrough;\n\tNAME(2);\n\tNAME(3);\n')}`,
    },
    {
      name: 'a switch in a macro',
      code: '#define RUN(x) switch (x) {\t\\\n\tcase 1:\t\t\t\\\n\t\ta();\t\t\\\n\tcase 2:\t\t\t\\\n\t\tb(); }\n',
      findings: [{ line: 3, endLine: 4, fix: 'review' }],
      output:
        '#define RUN(x) switch (x) {\t\\\n\tcase 1:\t\t\t\\\n\t\ta();\t\t\\\n\t\tfallthrough;\t\\\n\tcase 2:\t\t\t\\\n\t\tb(); }\n',
    },

    ...[
      '/* fall through */',
      '/* FALLTHRU */',
      '// Falls through.',
      '/* else, fall-through */',
      '/* no break */',
    ].map((comment) => commented(`a();\n${comment}`, 'a();\nfallthrough;')),
    commented('a();\n/*\n * Intentional fallthrough\n */', 'a();\nfallthrough;'),
    commented('a(); /* fall through */', 'a();\nfallthrough;'),
    commented('a();\n/* fall through - b() is needed too */', 'a();\nfallthrough;\t/* b() is needed too */'),
    commented(
      'a();\n/* It is warm, so we fall through. */',
      'a();\n/* It is warm, so we fall through. */\nfallthrough;',
    ),
    {
      name: 'a comment before a lone break',
      code: whole('\tcase 1:\n\t\ta();\n\t\t/* fall through */\n\tdefault:\n\t\tbreak;\n'),
      findings: [{ line: 5, fix: 'safe' }],
      output: whole('\tcase 1:\n\t\ta();\n\t\tfallthrough;\n\tdefault:\n\t\tbreak;\n'),
    },
    {
      name: 'a comment within the braces of a case',
      code: inCase('{\n\ta();\n\t/* fall through */\n}'),
      findings: [{ line: 6, fix: 'safe' }],
      output: inCase('{\n\ta();\n\tfallthrough;\n}'),
    },
    {
      name: 'a place said not to be reached',
      code: inCase('a();\n/* NOTREACHED */'),
      findings: [{ line: 5, message: '`__noreturn`', fix: 'review' }],
      output: inCase('a();\n/* NOTREACHED */\nbreak;'),
    },

    {
      ...falls('user space, with a comment', 'a();'),
      path: USER_SPACE,
      output: inCase('a();\n/* fall through */'),
    },
    {
      ...falls('an old kernel, with a comment', 'a();'),
      kernel: '4.19',
      output: inCase('a();\n/* fall through */'),
    },
    {
      name: 'user space, with the macro that the file uses',
      path: USER_SPACE,
      code: inCase('a();') + inCase('a();\n__fallthrough;'),
      findings: [{ line: 5, fix: 'review' }],
      output: inCase('a();\n__fallthrough;').repeat(2),
    },

    { ...falls('a deleted break', 'a();'), base: inCase('a();\nbreak;') },
    { ...falls('a deleted mark', 'a();'), base: inCase('a();\nfallthrough;') },
    {
      ...falls('a deleted else', 'if (a)\n\treturn 1;'),
      base: inCase('if (a)\n\treturn 1;\nelse\n\treturn 2;'),
    },
    { ...falls('a new case after the last one', 'a();'), base: whole('\tcase 1:\n\t\ta();\n') },
    {
      ...falls('a statement added to a case that only broke', 'a();'),
      base: inCase('a();').replace('b();', 'break;'),
    },
  ],
});

it('follows a chain of thousands of else-ifs', () => {
  const code = inCase(`${'if (a)\n\treturn 1;\nelse '.repeat(20_000)}\n\treturn 2;`);
  expect(runRule(implicitFallthrough, { code })).toEqual([]);
});

it('names the limit when statements nest without end', () => {
  const code = inCase(`${'if (a) '.repeat(20_000)}break;`);
  expect(() => runRule(implicitFallthrough, { code })).toThrow(LimitExceeded);
});

it('finds the one fall among many options', () => {
  const cases = Array.from(
    { length: 100 },
    (_, n) =>
      `\tcase ${n}:\n\t\ta();\n${n === 70 ? '#ifdef RARE\n\t\tbreak;\n#endif' : `#ifdef O${n}\n\t\tb();\n#endif\n\t\tbreak;`}\n`,
  );
  expect(runRule(implicitFallthrough, { code: whole(cases.join('')) })).toMatchObject([
    { message: expect.stringContaining('`case 70` can run on into `case 71`') },
  ]);
});

it.each([
  ['#define OP(name) case name', 'safe'],
  ['#ifdef THREADED\n#define OP(name) op_##name\n#else\n#define OP(name) case name\n#endif', undefined],
  ['', 'review'],
  ['#define OP(name) case name\n#undef fallthrough', undefined],
  ['#define OP(name) case name\n#define fallthrough(x)', undefined],
])('marks a fall into a macro only as far as that is a case: %s', (prelude, safety) => {
  const code = `${prelude}\n${whole('\tcase 1:\n\t\ta();\n\t\t/* fall through */\n\tOP(2):\n\t\tb();\n')}`;
  expect(runRule(implicitFallthrough, { code }).map(({ fix }) => fix?.safety)).toEqual([safety]);
});

it.each([
  [
    'a comment where the warning is off',
    'a();\n/* fall through */',
    'ccflags-y += -Wno-implicit-fallthrough',
    'notice',
  ],
  [
    'a comment where that is commented out',
    'a();\n/* fall through */',
    '#ccflags-y += -Wno-implicit-fallthrough',
    'error',
  ],
  ['no mark where the warning is off', 'a();', 'ccflags-y += -Wno-implicit-fallthrough', 'error'],
])('weighs %s', (_, body, Makefile, severity) => {
  expect(runRule(implicitFallthrough, { code: inCase(body), files: { Makefile } })).toMatchObject([
    { severity },
  ]);
});

it('takes a run of falls in user space as meant', () => {
  const findings = runRule(implicitFallthrough, { path: USER_SPACE, code: inCase('a();\ncase 3:\nc();') });
  expect(findings.map(({ severity }) => severity)).toEqual(['notice', 'notice']);
});

it('comments once on a case that runs into another label in each configuration', () => {
  const code = inCase('a();\n#ifdef A\ncase 3:\nc();\nbreak;\n#endif\n#ifdef B\nd();\n#endif');
  const lines = runRule(implicitFallthrough, { code }).flatMap(({ severity, line }) =>
    severity === 'error' ? line : [],
  );
  expect(lines).toEqual([5]);
});

it('does not blame an edit for a fall that was there', () => {
  const findings = runRule(implicitFallthrough, { code: inCase('a(1, 2);'), base: inCase('a(1);') });
  expect(findings).toMatchObject([
    { severity: 'notice', message: expect.stringContaining('before this change') },
  ]);
});
