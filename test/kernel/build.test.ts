import { describe, expect, it } from 'vitest';
import { floorInDkmsConf } from '../../src/kernel/dkms.js';
import { rules } from '../../src/rules/index.js';
import { runRule } from '../rules/rule-tester.js';

const C_RULES = rules.filter(({ isConvention }) => !isConvention);
const V = (major: number, minor: number) => `KERNEL_VERSION(${major}, ${minor}, 0)`;
const NOW = 'LINUX_VERSION_CODE';

const inFunction = (body: string) =>
  `void work(char *to, char *from, size_t n, size_t m, void *p)\n{\n${body}\n}\n`;
const under = (condition: string, body: string) => inFunction(`#if ${condition}\n${body}\n#endif`);
const COPY = '\tstrlcpy(to, from, n);';
const GROW = '\tp = vmalloc(n * m);';

/** Each finding as `severity fix`, with the helper that the fix calls. */
function outcome(code: string, more = {}) {
  return runRule(C_RULES, { code, path: 'src/demo.c', ...more })
    .map(({ severity, fix }) => {
      const helper = /strscpy|\w*array\w*|kcalloc|fallthrough/.exec(fix?.edits[0].lines.join() ?? '')?.[0];
      return [severity, fix?.safety, helper].filter(Boolean).join(' ');
    })
    .join();
}

describe('what code this is', () => {
  const [KERNEL, UNKNOWN, SHARED, OTHER] = ['error safe strscpy', 'warning review strscpy', 'notice', ''];
  const BOTH = '#ifdef __KERNEL__\n#include <linux/string.h>\n#else\n#include <string.h>\n#endif\n';
  const LIBRARY = {
    'src/Kbuild': 'lib-y := demo.o log.o\n',
    'src/log.c': '#ifndef __KERNEL__\nint log_fd = 2;\n#endif\n',
  };
  it.each([
    ['nothing', '', {}, UNKNOWN],
    ['a header that is exported too', '#include <linux/types.h>\n', {}, UNKNOWN],
    ['a kernel-only header', '#include <linux/slab.h>\n', {}, KERNEL],
    ['a kernel-only name', 'int flags = GFP_KERNEL;\n', {}, KERNEL],
    ['a commented-out header', '/* #include <linux/slab.h> */\n', {}, UNKNOWN],
    [
      'a header through two of its own',
      '#include "a.h"\n',
      {
        'src/a.h': '#ifndef A\n#define A\n#include <b.h>\n#endif\n',
        'include/b.h': '#include <linux/mutex.h>\n',
      },
      KERNEL,
    ],
    [
      'libc through a circle of headers',
      '#include <linux/kernel.h>\n#include "a.h"\n',
      { 'src/a.h': '#include "b.h"\n', 'src/b.h': '#include "a.h"\n#include <unistd.h>\n' },
      OTHER,
    ],
    [
      'libc through -I',
      '#include <a.h>\n',
      { Makefile: 'CFLAGS += -Ilib\n', 'lib/a.h': '#include <stdio.h>\n' },
      OTHER,
    ],
    ['main()', 'int\nmain(void)\n{\n}\n', {}, OTHER],
    ['FreeBSD with its Linux layer', '#include <sys/systm.h>\n#include <linux/slab.h>\n', {}, OTHER],
    [
      "the repository's own <sys/types.h>",
      '#include <sys/types.h>\n',
      { 'include/sys/types.h': '#include <linux/module.h>\n' },
      KERNEL,
    ],
    ['both sides', BOTH, { 'src/Kbuild': 'obj-m += demo.o\n' }, SHARED],
    [
      'a header for both sides, in a module',
      '#include "a.h"\n',
      { 'src/a.h': BOTH, 'src/Kbuild': 'obj-m += demo.o\n' },
      KERNEL,
    ],
    [
      'the same, in a tool as well',
      '#include "a.h"\n',
      { 'src/a.h': BOTH, 'src/Makefile': 'obj-m += demo.o\ntool: tool.c demo.c\n' },
      SHARED,
    ],
    [
      'both sides, with libc out of line',
      '#ifndef __KERNEL__\n#include "a.h"\n#endif\n',
      { 'src/a.h': '#include <string.h>\n', 'src/Kbuild': 'obj-m += demo.o\n' },
      SHARED,
    ],
    [
      'a tool in a kernel tree',
      '#include <linux/kernel.h>\n#include "a.h"\n',
      { 'src/a.h': '#include <stdio.h>\n', Makefile: 'VERSION = 6\nPATCHLEVEL = 1\n' },
      OTHER,
    ],
    ['<linux/kernel.h> beside a library', '#include <linux/kernel.h>\n#include <json.h>\n', {}, UNKNOWN],
    [
      "a tool's copy of a kernel header",
      '#include <linux/list.h>\n',
      { 'include/linux/list.h': '' },
      UNKNOWN,
    ],
    [
      'a mock of the kernel',
      '#include "a.h"\nint flags = GFP_KERNEL;\n',
      { 'src/a.h': '#define GFP_KERNEL 0\n' },
      UNKNOWN,
    ],
    [
      'a mock that drops the flags',
      '#include "a.h"\nvoid *get(void) { return kmalloc(8, GFP_KERNEL); }\n',
      { 'src/a.h': '#ifndef __KERNEL__\n#include <stdlib.h>\n#define kmalloc(n, flags) malloc(n)\n#endif\n' },
      SHARED,
    ],
    [
      'a wrapper that passes them on',
      '#define take(n, flags) kmalloc(n, flags)\nvoid *get(void) { return take(8, GFP_KERNEL); }\n',
      {},
      KERNEL,
    ],
    ['a library for both sides, with its headers out of sight', '#include <port.h>\n', LIBRARY, UNKNOWN],
    ['a name that such a header may mock', '#include <port.h>\nMODULE_LICENSE("GPL");\n', LIBRARY, UNKNOWN],
    ['the same with no header out of sight', 'MODULE_LICENSE("GPL");\n', LIBRARY, KERNEL],
    ['the same outside such a library', '#include <port.h>\nMODULE_LICENSE("GPL");\n', {}, KERNEL],
    ["that library's part for the kernel", '#include <linux/slab.h>\n', LIBRARY, KERNEL],
    ['a name that it defines itself', '#define __iomem\nchar __iomem *base;\n', {}, UNKNOWN],
    [
      'two kernels',
      '#ifdef __linux__\n#include <linux/slab.h>\n#else\n#include <sys/systm.h>\n#endif\n',
      {},
      SHARED,
    ],
    [
      'a module and a test, by a variable',
      '',
      { 'src/Makefile': 'obj-m += demo.o\nSRC = demo.c\ntest: $(SRC)\n\t$(CC) $^\n' },
      SHARED,
    ],
    ['a quoted <sys/types.h> out of sight', '#include <linux/slab.h>\n#include "sys/types.h"\n', {}, KERNEL],
    ['a BPF program', '#include <linux/skbuff.h>\n#include <bpf/bpf_helpers.h>\n', {}, OTHER],
    [
      "a BSD module's Makefile",
      '#include <linux/slab.h>\n',
      { 'src/Makefile': '.include <bsd.kmod.mk>\n' },
      OTHER,
    ],
    [
      'a module and a test',
      '',
      { 'src/Makefile': 'obj-m += demo.o\ntest: test.c demo.c\n\t$(CC) -o $@ $^\n' },
      SHARED,
    ],
    [
      'a module with a rule of its own',
      '',
      { 'src/Makefile': 'obj-m += demo.o\ndemo.ko: demo.c\n\t$(MAKE) modules\n' },
      KERNEL,
    ],
    [
      'Kbuild through variables',
      '',
      { Makefile: 'CORE := src/demo.o \\\n\tsrc/b.o\n$(NAME)-y += $(CORE)\nobj-m := $(NAME).o\n' },
      KERNEL,
    ],
    [
      'Kbuild through includes',
      '',
      {
        Makefile: 'include $(src)/a.mk\nobj-m := m.o\n',
        'a.mk': 'include b.mk\n',
        'b.mk': 'm-objs += $(DIR)/demo.o\n',
      },
      KERNEL,
    ],
    [
      'a wildcard',
      '',
      { 'src/Kbuild': 'SRC = $(wildcard $(src)/*.c)\nobj-m := m.o\nm-y := $(SRC:.c=.o)\n' },
      KERNEL,
    ],
    ["a tool's objects beside a module", '', { 'src/Makefile': 'obj-m := m.o\nTOOL = demo.o\n' }, UNKNOWN],
    ['a host program', '', { 'src/Kbuild': 'obj-m := m.o\nhostprogs := gen\ngen-objs := demo.o\n' }, UNKNOWN],
  ])('%s', (_, head, files, expected) => {
    expect(outcome(head + inFunction(COPY), { files: { Kbuild: '', ...files } })).toBe(expected);
  });

  it.each([
    [['<linux/slab.h>'], KERNEL],
    [['<stdio.h>'], OTHER],
    [['<stdio.h>', '<linux/slab.h>'], SHARED],
    [['<stdio.h>', '<linux/slab.h>', '<port.h>'], SHARED],
    [['<linux/slab.h>', '<port.h>'], UNKNOWN],
  ])('a header is what includes it: %j', (headers, expected) => {
    const files = Object.fromEntries(
      headers.map((header, n) => [`src/${n}.c`, `#include ${header}\n#include "demo.h"\n`]),
    );
    expect(outcome(inFunction(COPY), { path: 'src/demo.h', files: { Kbuild: '', ...files } })).toBe(expected);
  });

  it('goes by the arm in a file for both sides', () => {
    expect(outcome(BOTH + under('defined(__KERNEL__)', COPY))).toBe(KERNEL);
    expect(outcome(BOTH + under('!defined __KERNEL__', COPY))).toBe(OTHER);
    for (const condition of ['defined(__FreeBSD__)', 'defined(PLATFORM_WINDOWS)', 'TEST\n#include <stdio.h>'])
      expect(outcome(`#include <linux/slab.h>\n${under(condition, COPY)}`), condition).toBe(OTHER);
  });

  it.each([
    ['src/demo.mod.c', '#include <linux/module.h>\n'],
    ['bsd/demo.c', '#include <sys/systm.h>\n'],
    [
      'bpf/types.h',
      '#ifndef __VMLINUX_H__\n#ifndef BPF_NO_PRESERVE_ACCESS_INDEX\n#endif\nstruct a { int n; char b[0]; };\n#endif\n',
    ],
  ])('asks no tag of %s', (path, code) => expect(runRule(rules, { path, code })).toEqual([]));
});

describe('a source that a test or a tool builds outside the kernel', () => {
  const CODE = `#include <linux/slab.h>\n${inFunction(COPY)}`;
  const [SAFE, DOUBTED] = ['error safe strscpy', 'error review strscpy'];
  const INCLUDES = '#include "../src/demo.c"\n';
  it.each([
    ['a path', { 'tests/Makefile': 'run: main.c ../src/demo.c\n' }, DOUBTED],
    ['an object on a search path', { 'test/Makefile': 'VPATH = ../src\nOBJS = demo.o\n' }, DOUBTED],
    ['a variable', { 'unit-tests/CMakeLists.txt': 'add_executable(t ${DRIVER}/demo.c)\n' }, DOUBTED],
    ['a wildcard', { 'fuzz/Makefile': 'ALL = $(wildcard ../src/*.c)\n' }, DOUBTED],
    ['a wildcard behind a variable', { 'ut/Makefile': 'ALL = $(wildcard $(TOP)/src/*.c)\n' }, DOUBTED],
    ['a nested folder', { 'tools/sim/meson.build': "files('../../src/demo.c')\n" }, DOUBTED],
    ['a folder below', { 'src/test/Makefile.am': 't_SOURCES = ../demo.c\n' }, DOUBTED],
    ['a test that includes it', { 'tests/demo_test.cc': INCLUDES }, DOUBTED],
    [
      'a test that is a module',
      { 'tests/t/demo_test.c': '#include "demo.c"\n', 'tests/Kbuild': 'obj-m += t/\n' },
      SAFE,
    ],
    ["a module's object", { 'tests/Makefile': 'obj-m += t.o\nt-y := ../src/demo.o\n' }, SAFE],
    ["the folder's own source of that name", { 'tools/Makefile': 't: demo.o\n', 'tools/demo.c': '' }, SAFE],
    ['a namesake elsewhere', { 'tools/Makefile': 't: ../lib/demo.c ../demo.c $(TOP)/lib/demo.c\n' }, SAFE],
    ['a longer name', { 'tools/Makefile': 't: my_demo.c my-demo.o demo.conf $(NAME).o\n' }, SAFE],
    ["the folder's own wildcard", { 'tools/Makefile': 'ALL = $(wildcard *.c)\n%.o: %.c\n' }, SAFE],
    ['a comment', { 'tests/Makefile': '# like ../src/demo.c\n' }, SAFE],
    ['a folder of another purpose', { 'debian/Makefile': 'FILES = ../src/demo.c\n' }, SAFE],
  ])('goes by %s', (_, files, expected) => {
    expect(outcome(CODE, { files })).toBe(expected);
  });

  const files = { 'tests/Makefile': 'run: ../src/demo.c\n' };

  it('names the helper and that build', () => {
    const [{ fix }] = runRule(C_RULES, { code: CODE, path: 'src/demo.c', files });
    expect(fix.caveat).toBe(
      'Confirm that `strscpy` is there too where `tests/Makefile` compiles this code outside the kernel.',
    );
  });

  it('trusts a helper that the file uses in every build', () => {
    const use = 'void name(char *to, char *from)\n{\n\tstrscpy(to, from, 4);\n}\n';
    expect(outcome(CODE + use, { files })).toBe(SAFE);
    expect(outcome(`${CODE}#ifndef TESTING\n${use}#endif\n`, { files })).toBe(DOUBTED);
  });

  it("doubts that source's headers too", () => {
    const header = { path: 'src/copy.h', files: { ...files, 'src/demo.c': '#include "copy.h"\n' } };
    expect(outcome(CODE, header)).toBe(DOUBTED);
    expect(outcome(CODE, { ...header, path: 'src/other.h' })).toBe(SAFE);
  });
});

describe('the range of kernels in an arm', () => {
  const [NEW, ANY] = ['error safe vmalloc_array', 'notice'];
  const MACROS =
    `#ifndef STACK\n#define STACK ${NOW}\n#endif\n` +
    `#define AT_LEAST(a, b) (${NOW} >= KERNEL_VERSION(a, b, 0))\n#if AT_LEAST(6, 0)\n#define HAVE_FOLIOS\n#define MODERN 1\n#else\n#define MODERN 0\n#endif\n` +
    `#ifdef RHEL_RELEASE_CODE\n#define SINCE(a, b, r) (RHEL_RELEASE_CODE >= r)\n#else\n#define SINCE(a, b, r) AT_LEAST(a, b)\n#endif\n`;
  it.each([
    [`${NOW} >= ${V(5, 18)}`, NEW],
    [`${V(5, 18)} <= ${NOW}`, NEW],
    [`${NOW} > ${V(5, 17)}`, 'error safe array_size'],
    [`!(${NOW} < 0x051200)`, NEW],
    ['LINUX_VERSION_MAJOR >= 6', NEW],
    [`defined(CONFIG_A) && ${NOW} >= ${V(6, 1)}`, NEW],
    [`defined(CONFIG_A) || ${NOW} >= ${V(6, 1)}`, ANY],
    [`${NOW} >= ${V(6, 1)} || RHEL_RELEASE_CODE >= RHEL_RELEASE_VERSION(8, 4)`, ANY],
    [`${NOW} < ${V(5, 18)}\n#elif defined(CONFIG_A)`, NEW],
    [`${NOW} < ${V(5, 18)} && defined(CONFIG_A)\n#else`, ANY],
    [`${NOW} >= ${V(5, 18)}\n#else`, ANY],
    ['AT_LEAST(5, 18)', NEW],
    ['defined HAVE_FOLIOS', NEW],
    ['MODERN', NEW],
    [`STACK >= ${V(6, 0)}`, ANY],
    ['!MODERN', ANY],
    ['SINCE(6, 1, 9)', ANY],
    ['defined(HAVE_VMALLOC_ARRAY)', NEW],
    ['defined(HAVE_SOMETHING_ELSE)', ANY],
  ])('#if %j, from 4.4', (condition, expected) => {
    expect(
      outcome(`#include "v.h"\n${under(condition, GROW)}`, { kernel: '4.4', files: { 'src/v.h': MACROS } }),
    ).toBe(expected);
  });

  it.each([
    [`${NOW} < ${V(4, 9)}`, GROW],
    [`${NOW} < ${V(4, 9)} || defined(RHEL_MAJOR)`, GROW],
    [`${NOW} < ${V(5, 18)}`, `${GROW}\n#else\n\tp = vmalloc_array(n, m);`],
    ['!defined(HAVE_STRSCPY)', COPY],
    ['defined(NEED_STRSCPY)', COPY],
    ['LINUX_VERSION_IS_LESS(4, 4, 0)', GROW],
    ['!defined(HAVE_OVERFLOW_H)', GROW],
    ['!__has_include(<linux/overflow.h>)', GROW],
    [`${NOW} < ${V(5, 1)}`, '\tsynchronize_sched();\n#else\n\tsynchronize_rcu();'],
    ['defined(HAVE_STRLCPY)', COPY],
  ])('makes a notice without a fix under #if %j', (condition, body) => {
    for (const kernel of [undefined, '6.1'])
      expect(outcome(under(condition, body), { kernel })).toBe('notice');
  });

  it('accepts a mark that stands wherever the keyword exists, and no other', () => {
    const marked = (condition: string) =>
      inFunction(
        `\tswitch (n) {\n\tcase 1:\n\t\tm++;\n#if ${condition}\n\t\tfallthrough;\n#endif\n\tcase 2:\n\t\tm--;\n\t}`,
      );
    expect(outcome(marked(`${NOW} >= ${V(5, 4)}`))).toBe('');
    expect(outcome(marked('defined(fallthrough)'))).toBe('');
    expect(outcome(marked('defined(CONFIG_A)'))).toMatch(/^error/);
  });
});

describe('the oldest kernel', () => {
  const tests = (major: number, minor: number) => `#if ${NOW} >= ${V(major, minor)}\nint modern;\n#endif\n`;
  const guard = (major: number, minor: number) => `#if ${NOW} < ${V(major, minor)}\n#error too old\n#endif\n`;
  const code = `#include "v.h"\n${inFunction(GROW)}`;
  it.each([
    [{}, 'error safe array_size'],
    [{ 'src/v.h': tests(4, 19) }, 'error safe array_size'],
    [{ 'src/v.h': tests(4, 18) }, 'warning review array_size'],
    [{ 'src/other.c': tests(4, 9) }, 'warning review array_size'],
    [{ 'src/v.h': guard(4, 4) }, 'notice'],
    [{ 'src/other.c': guard(4, 4) }, 'notice'],
    [{ 'src/other.h': guard(4, 4) }, 'notice'],
    [
      { Kbuild: 'obj-m += src/demo.o os/b.o\n', 'os/b.c': '#include "g.h"\n', 'os/g.h': guard(4, 4) },
      'notice',
    ],
    [{ Kbuild: 'obj-m := m.o\nm-y := src/demo.o core/main.o\n', 'core/main.c': guard(4, 4) }, 'notice'],
    [{ 'src/v.h': `#define OLD (${NOW} < ${V(4, 4)})\n` }, 'warning review array_size'],
    [
      { 'src/v.h': '#if RHEL_RELEASE_CODE < RHEL_RELEASE_VERSION(8, 0)\nint old;\n#endif\n' },
      'warning review array_size',
    ],
    [{ 'src/other.c': guard(6, 1) }, 'error safe array_size'],
    [{ 'src/v.h': guard(6, 1) + tests(4, 9) }, 'error safe vmalloc_array'],
    [{ 'src/v.h': `#ifdef CONFIG_A\n${guard(6, 1)}#endif\n` }, 'error safe array_size'],
    [{ 'src/dkms.conf': 'BUILD_EXCLUSIVE_KERNEL_MIN="4.9"\n' }, 'notice'],
    [{ 'dkms.conf': 'BUILD_EXCLUSIVE_KERNEL_MIN=6.1\n', 'src/v.h': guard(4, 19) }, 'error safe array_size'],
  ])('with %j', (files, expected) => expect(outcome(code, { files })).toBe(expected));

  it('does not depend on which headers the cache still holds', () => {
    const code = `#include <linux/slab.h>\n#ifdef CONFIG_X\n#include "x.h"\n#endif\n#include "../a.h"\n#include "../b.h"\n`;
    const besideHeadersOf = (size: number) =>
      outcome(code + inFunction(COPY), {
        files: {
          'src/x.h': `#if ${NOW} < ${V(3, 10)}\n#error too old\n#endif\n`,
          'a.h': `/* a${' '.repeat(size)}*/\n`,
          'b.h': `/* b${' '.repeat(size)}*/\n`,
        },
      });
    expect([1, 5e6].map(besideHeadersOf)).toEqual(['warning review strscpy', 'warning review strscpy']);
  });

  it("is in doubt under a distribution's test", () => {
    const code = under('RHEL_RELEASE_CODE < RHEL_RELEASE_VERSION(8, 0)', GROW);
    expect([outcome(code), outcome(code, { kernel: '5.4' })]).toEqual([
      'warning review array_size',
      'error safe array_size',
    ]);
  });

  it('names the release and the key where it is only assumed, and is settled by that key', () => {
    const sample = { code, path: 'src/demo.c', files: { 'src/v.h': tests(4, 9) } };
    expect(runRule(C_RULES, sample)[0].fix.caveat).toMatch(
      /Linux 4\.18.*`src\/v\.h` still tests for 4\.8.*`kernel:`/,
    );
    expect(outcome(code, { ...sample, config: { kernel: '5.4' } })).toBe('error safe array_size');
  });

  it.each([
    ['BUILD_EXCLUSIVE_KERNEL_MIN="4.15.0" # why\r\n', '4.15'],
    ["BUILD_EXCLUSIVE_KERNEL='^(4\\.(1[4-9]|20)|[5-9])\\.'\n", '4.14'],
    ['BUILD_EXCLUSIVE_KERNEL="^[56]\\..*"\n', '5.0'],
    ['BUILD_EXCLUSIVE_KERNEL=".*"\n', undefined],
    ['BUILD_EXCLUSIVE_KERNEL="((.*)*)*x"\n', undefined],
    ['BUILD_EXCLUSIVE_KERNEL="("\n', undefined],
    ['# BUILD_EXCLUSIVE_KERNEL_MIN=6.1\n', undefined],
  ])('in a dkms.conf of %j is %s', (text, floor) => expect(floorInDkmsConf(text)).toBe(floor));
});

describe("a driver's own definition of a helper", () => {
  const SHIM = '#define array_size(a, b) ((a) * (b))\n';
  it.each([
    [`#ifndef array_size\n${SHIM}#endif\n`, 'error safe array_size'],
    [
      `#if ${NOW} < ${V(4, 18)}\nstatic inline size_t array_size(size_t a, size_t b)\n{\n}\n#endif\n`,
      'error safe array_size',
    ],
    [`#if ${NOW} < ${V(4, 9)}\n${SHIM}#endif\n`, 'notice'],
    [`#ifdef CONFIG_A\n#ifndef array_size\n${SHIM}#endif\n#endif\n`, 'notice'],
    ['#ifndef array_size\n#define array_size(table) 1\n#endif\n', 'error'],
    ['#define array_size(table) (sizeof(table) / sizeof(*(table)))\n', 'error'],
  ])('%j', (header, expected) => {
    expect(
      outcome(`#include "v.h"\n${inFunction(GROW)}`, { kernel: '4.4', files: { 'src/v.h': header } }),
    ).toBe(expected);
  });

  it('makes a notice of a retired call that it brings back', () => {
    const code = `#if ${NOW} >= ${V(6, 8)}\n#define strlcpy strscpy\n#endif\n${inFunction(COPY)}`;
    expect(outcome(code, { config: { newestKernel: '6.12' } })).toMatch(/^notice/);
  });

  it('redirects a call from the makefile, and from what includes the file', () => {
    const code = inFunction('\tp = kzalloc(n * m, GFP_KERNEL);');
    expect(outcome(code, { files: { Kbuild: 'obj-m += src/demo.o\nccflags-y += -Dkzalloc=own\n' } })).toMatch(
      /array_size$/,
    );
    const files = { 'src/a.c': '#define kzalloc(size, flags) own(size)\n#include "demo.h"\n' };
    expect(outcome(code, { path: 'src/demo.h', files })).toMatch(/array_size$/);
  });

  it('does not count before its header is included', () => {
    const files = { 'src/v.h': `#ifndef array_size\n${SHIM}#endif\n` };
    expect(outcome(`${inFunction(GROW)}#include "v.h"\n`, { kernel: '4.4', files })).toBe('notice');
  });

  it('counts in a header that the build puts before every source', () => {
    const files = {
      Kbuild: 'obj-m += src/demo.o\nccflags-y += -include $(src)/v.h\n',
      'v.h': `#ifndef array_size\n${SHIM}#endif\n`,
    };
    expect(outcome(inFunction(GROW), { kernel: '4.4', files })).toBe('error safe array_size');
  });
});

describe('a call that is gone', () => {
  const NCPY = '\tstrncpy(to, from, n);';
  const tree = (minor: number) => ({ Makefile: `VERSION = 6\nPATCHLEVEL = ${minor}\n` });
  it.each([
    [inFunction(NCPY), { config: { newestKernel: '7.2' } }, '7.2'],
    [inFunction(NCPY), { config: { newestKernel: '7.1' } }, undefined],
    [inFunction(NCPY), { kernel: '7.2' }, '7.2'],
    [under(`${NOW} < ${V(7, 0)}`, NCPY), { config: { newestKernel: '7.2' } }, undefined],
    [under(`${NOW} >= ${V(7, 2)}`, NCPY), {}, '7.2'],
    [inFunction(COPY), {}, undefined],
    [inFunction(COPY), { files: tree(8) }, '6.8'],
    [inFunction(COPY), { files: tree(6), config: { kernel: '6.12' } }, undefined],
    [
      inFunction(COPY),
      { files: { ...tree(8), 'include/linux/string.h': 'size_t strlcpy(char *, const char *, size_t);\n' } },
      undefined,
    ],
    [inFunction(COPY), { config: { kernel: '3.10', newestKernel: '6.12' } }, '6.8'],
  ])('in %j with %j breaks the build from %s', (code, more, release) => {
    const [{ message, severity }] = runRule(C_RULES, { code, ...more });
    expect(/breaks here from Linux ([\d.]+) on/.exec(message)?.[1]).toBe(release);
    if (release) expect(severity).toBe('error');
  });
});
