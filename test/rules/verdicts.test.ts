import { describe, expect, it } from 'vitest';
import { rules } from '../../src/rules/index.js';
import { runRule } from './rule-tester.js';

const TAG = '// SPDX-License-Identifier: GPL-2.0\n';
const BOX = 'struct box { int count; char name[8]; int id; };\n';
const repeat = (count, part) => Array.from({ length: count }, (_, index) => part(index)).join('');
const inFunction = (body, name = 'work') =>
  `void *${name}(struct box *box, struct i2c_adapter *bus, const char *text, size_t n)\n{\n${body}\n\treturn NULL;\n}\n`;

function findings(code, more = {}) {
  const all = runRule(rules, { code: TAG + code, kernel: '6.1', ...more });
  return all.filter(({ rule }) => !rule.startsWith('spdx'));
}

const verdicts = (code, more = {}) =>
  findings(code, more).map(({ severity, fix }) => `${severity} ${fix?.safety ?? 'none'}`);

describe('what earns no comment', () => {
  const print = '\tpr_info("%p\\n", box);';
  const backport = (code) => `#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 5, 0)\n${code}#endif\n`;
  const sized = (setting) => inFunction(`\t${setting}\n\tuse(kmalloc(box->count * sizeof(u32), 0));`);

  it.each([
    [
      "a literal that fits one of the kernel's arrays",
      inFunction('\tstrcpy(bus->name, "A bus of some twenty bytes");'),
      inFunction(`\tstrcpy(bus->name, "${'x'.repeat(48)}");`),
    ],
    [
      'a count of single bytes',
      inFunction('\tuse(vzalloc(n * sizeof(bool)));'),
      inFunction('\tuse(vzalloc(n * sizeof(u16)));'),
    ],
    [
      'a member that was just given a constant',
      sized('box->count = 4;'),
      sized('box->count = 4; grow(box);'),
    ],
    [
      'an assertion in a stand-in for a missing function',
      `#ifndef HAVE_WORK\n${inFunction('\tBUG_ON(!box);')}#endif\n`,
      `#ifdef HAVE_WORK\n${inFunction('\tBUG_ON(!box);')}#endif\n`,
    ],
    ['a pointer in a backport', backport(inFunction(print)), inFunction(print)],
    [
      'a pointer in a numbered trace function',
      inFunction(print, 'trace4_ports'),
      inFunction(print, 'ports4'),
    ],
  ])('%s', (_, quiet, spoken) => {
    expect(verdicts(BOX + quiet)).toEqual([expect.stringMatching(/^notice/)]);
    expect(verdicts(BOX + spoken)).toEqual([expect.stringMatching(/^(warning|error)/)]);
  });
});

describe('what gets no fix', () => {
  it.each([
    [
      "a macro's value that a user of the header takes",
      '#define COPY() strncpy(box->name, text, sizeof(box->name))\n',
      { path: 'demo.h', files: { 'demo.c': `#include "demo.h"\n${inFunction('\tnote(*COPY());')}` } },
    ],
    [
      'a member in a macro that some struct marks as no string',
      'struct tag { char id[8] __nonstring; int n; };\n#define SET() do { strncpy(t->id, s, sizeof(t->id)); } while (0)\n',
    ],
    [
      'a tail in a macro that some struct declares as a pointer',
      'struct list { int n; u32 *items; };\n#define MAKE() do { p = kzalloc(sizeof(*p) + n * sizeof(p->items[0]), 0); } while (0)\n',
    ],
    [
      'a bound that would grow past a room that differs by option',
      `struct box {\n#ifdef A\nchar *name;\n#else\nchar name[8];\n#endif\nint id; };\n${inFunction('\tstrncpy(box->name, text, 8);\n\tbox->name[8] = 0;')}`,
    ],
  ])('%s', (_, code, more = {}) => {
    expect(verdicts(code, more)).toEqual([expect.stringMatching(/ none$/)]);
  });
});

it('finds a header that is named from a folder above', () => {
  const code = `#include "mod/common/box.h"\n${inFunction('\tstrcpy(box->name, text);')}`;
  const at = (header) => verdicts(code, { path: 'src/mod/common/a.c', files: { [header]: BOX } });
  expect([at('src/mod/common/box.h'), at('lib/mod/common/box.h')]).toEqual([
    ['warning safe'],
    ['warning none'],
  ]);
});

it('removes a variable whose name begins that of the helper', () => {
  const body = '\tint size;\n\n\tsize = n + box->count + box->id;\n\tuse(kzalloc(size, 0));';
  const [{ fix }] = findings(BOX.replaceAll('int', 'u32') + inFunction(body));
  expect(fix.edits.flatMap(({ lines }) => lines)).toEqual([expect.stringContaining('kzalloc(size_add(')]);
  expect(fix.edits.length).toBeGreaterThan(1);
});

describe('large input', () => {
  const product = 'use(kmalloc(n * sizeof(u32), 0));\n';

  it('has every arm of a long else-if chain fixed', () => {
    const chain = repeat(1000, (n) => `\t${n > 0 ? 'else ' : ''}if (*text == ${n})\n\t\t${product}`);
    expect(verdicts(inFunction(chain))).toEqual(Array(1000).fill('error safe'));
  });

  it('has the code around a long table read, and what is in one too', () => {
    const table = (last) =>
      `\tconst struct row rows[] = { ${repeat(8000, (n) => `{ ${n}, 1 },\n`)}${last} };\n`;
    expect(verdicts(inFunction(`${table('{ 0 }')}\t${product}`))).toEqual(['error safe']);
    expect(verdicts(inFunction(table('{ kmalloc(n * sizeof(u32), 0) }')))).toEqual(['error safe']);
  });

  it('gives up on macros that multiply their argument, and offers no fix', () => {
    const macros = repeat(8, (n) => `#define M${n}(x) (${repeat(12, () => `M${n + 1}(x) + `)}0)\n`);
    const code = `struct msg { u32 count; u32 data[1]; };\n${macros}#define M8(x) x\nint f(struct msg *m) { return M0(m->data)[2]; }\n`;
    expect(verdicts(code)).toEqual(['warning none']);
  });
});

describe('where the oldest kernel is only assumed', () => {
  const code = `#include "kcompat.h"\n${inFunction('\tuse(vmalloc(n * sizeof(u32)));')}`;
  const probes = (count) =>
    repeat(count, (n) => `#ifndef DEMO_HAVE_PART${n}\n#define part${n}() 0\n#endif\n`);

  it.each([
    ['feature probes', probes(3), 'probes for'],
    [
      'a version macro with a prefix',
      '#if DEMO_CODE < DEMO_KERNEL_VERSION(4, 10, 0)\n#endif\n',
      'tests for 4.9',
    ],
    ['a compatibility header that is missing', undefined, 'was not found'],
  ])('a newer helper needs review after %s', (_, header, caveat) => {
    const files = header ? { 'drivers/demo/kcompat.h': header } : {};
    expect(findings(code, { files, kernel: undefined })[0].fix.caveat).toContain(caveat);
    expect(verdicts(code, { files, kernel: '5.10' })).toEqual(['error safe']);
  });

  it('an option or two are no probes', () => {
    const files = { 'drivers/demo/kcompat.h': probes(2) };
    expect(verdicts(code, { files, kernel: undefined })).toEqual(['error safe']);
  });
});

it("leaves a configure step's probe alone", () => {
  const code = inFunction('\tstrlcpy(box->name, text, n);');
  const at = (path) => verdicts(BOX + code, { path });
  expect([at('src/feature-tests/copy.c'), at('conftest.c'), at('src/tests.c')]).toEqual([
    [],
    [],
    ['error safe'],
  ]);
});

it('drops the hint that WARN_ON_ONCE() has built in', () => {
  const code =
    'int f(void *p)\n{\n\tif (unlikely(!p))\n\t\tBUG();\n\tif (use(p))\n\t\treturn -EIO;\n\treturn 0;\n}\n';
  expect(findings(code)[0].fix.edits[0].lines[0]).toBe('\tif (WARN_ON_ONCE(!p))');
});

it.each([
  ['test/unit.c', {}, 'notice none'],
  ['test/unit.c', { rules: { strcpy: 'warning' } }, 'warning none'],
  ['src/unit.c', {}, 'warning none'],
])('a copy without a fix in %s, with %j', (path, config, verdict) => {
  expect(verdicts(inFunction('\tstrcpy(somewhere(), text);'), { path, config })).toEqual([verdict]);
});

it("leaves a pointer in a driver's own log to the driver", () => {
  const code = `#define SAY(...) pr_err(__VA_ARGS__)\n${inFunction('\tSAY("%p", box);')}`;
  const tree = { files: { Makefile: 'VERSION = 6\nPATCHLEVEL = 1\n' } };
  const named = { config: { rules: { 'format-pointer': 'warning' } } };
  expect([{}, tree, named].flatMap((more) => verdicts(code, more))).toEqual([
    'notice none',
    'warning none',
    'warning none',
  ]);
});
