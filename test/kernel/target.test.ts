import type { RepoReader } from '../../src/c/reader.js';
import { SourceFile } from '../../src/c/source-file.js';
import { FetchedReader } from '../../src/check/files/fetched-reader.js';
import { HELPERS } from '../../src/kernel/helpers.js';
import { kindOfCode } from '../../src/kernel/code-kind.js';
import { KERNEL_FLAG, Kernels } from '../../src/kernel/target.js';
import { storedEntry } from '../rules/rule-tester.js';
import { describe, expect, it } from 'vitest';

const makefile = (version: string) => {
  const [major, minor] = version.split('.');
  return `VERSION = ${major}\nPATCHLEVEL = ${minor}\nSUBLEVEL = 0\n`;
};

function readerOf(files: Record<string, string>, reads: (readonly string[])[] = []): RepoReader {
  return {
    read(paths) {
      reads.push(paths);
      return new FetchedReader(new Map(paths.map((path) => [path, storedEntry(files, path)]))).read(paths);
    },
  };
}

function targetOf(files: Record<string, string>, kernel?: string, reads?: string[][]) {
  const reader = readerOf(files, reads);
  const kernels = new Kernels({ kernel, kernelStatedIn: KERNEL_FLAG }, reader);
  return { has: (name: string) => kernels.mayHave(name) };
}

const resolveTarget = (kernel: string | undefined, reader: RepoReader) =>
  new Kernels({ kernel }, reader).target;
const isKernelCode = (file: SourceFile, reader: RepoReader) =>
  kindOfCode(file, new Kernels({}, reader)) === 'kernel';

describe('the target kernel', () => {
  it('is the configured one, else the Makefile, else 5.10', () => {
    const tree = readerOf({ Makefile: makefile('6.1').replaceAll('\n', '\r\n') });
    expect(resolveTarget('4.19', tree)).toEqual({ version: '4.19', source: 'configuration' });
    expect(resolveTarget(undefined, tree)).toEqual({
      version: '6.1',
      source: 'repository',
      statedIn: 'Makefile',
    });
    expect(resolveTarget('6.12', tree)).toMatchObject({ version: '6.1', source: 'repository' });
    expect(resolveTarget(undefined, readerOf({}))).toEqual({ version: '5.10', source: 'default' });
  });

  it.each([`${makefile('8.2')}obj-m += demo.o\n`, makefile('2024.01'), makefile('1.36'), 'VERSION = 6.1\n'])(
    "is not taken from another project's Makefile: %j",
    (Makefile) => expect(resolveTarget(undefined, readerOf({ Makefile })).source).toBe('default'),
  );

  it.each([
    ['krealloc_array', '5.10', false],
    ['krealloc_array', '5.11', true],
    ['krealloc_array', '5.9', false],
    ['kmemdup_array', '6.9', false],
    ['kmemdup_array', '6.10.3', true],
    ['kvmalloc_array_node', '7.0', false],
    ['strlcpy', '6.7', true],
    ['strlcpy', '6.8', false],
  ])('has %s in %s: %s', (helper, kernel, has) => expect(targetOf({}, kernel).has(helper)).toBe(has));

  it('goes by version alone where one is configured', () => {
    const reads: string[][] = [];
    const files = { Makefile: makefile('6.12'), 'include/linux/slab.h': '#define kmalloc_obj(x) x\n' };
    expect(targetOf(files, '6.12', reads).has('kmalloc_obj')).toBe(false);
    expect(reads).toEqual([]);
  });

  it.each([
    ['#define vcalloc(...) alloc_hooks(vcalloc_noprof(__VA_ARGS__))', true],
    ['extern void *vcalloc(size_t n, size_t size) __alloc_size(1, 2);', true],
    ['static inline __alloc_size(1, 2)\nvoid *\nvcalloc(size_t n, size_t size)\n{\n}', true],
    ['#if 0\n#else\nvoid *vcalloc(size_t n, size_t size);\n#endif', true],
    ['void *vcalloc_noprof(size_t n, size_t size);\nvoid *__vcalloc(size_t n);', false],
    ['/*\n * vcalloc() is to come\n#define vcalloc(n, s)\n */', false],
    ['// void *vcalloc(size_t n, size_t size);', false],
    ['#define other(n) \\\n\tvcalloc(n, 1)', false],
    ['static inline void *other(int n)\n{\n\treturn vcalloc(n, 1);\n}', false],
    ['#if 0\n#ifdef A\n#endif\nvoid *vcalloc(size_t n, size_t size);\n#endif', false],
  ])('sees a backport in %j: %s', (header, has) => {
    expect(targetOf({ Makefile: makefile('5.15'), 'include/linux/vmalloc.h': header }).has('vcalloc')).toBe(
      has,
    );
  });

  it('takes a partial backport name by name', () => {
    const target = targetOf({
      Makefile: makefile('6.18'),
      'include/linux/slab.h': '#define kmalloc_obj(x) x\n',
    });
    expect(['kmalloc_obj', 'kzalloc_flex', 'kcalloc'].map((name) => target.has(name))).toEqual([
      true,
      false,
      true,
    ]);
  });

  it.each([
    ['6.9', 'size_t element_size, size_t count', false],
    ['6.10', 'size_t element_size, size_t count', false],
    ['6.6', 'size_t count, size_t element_size', true],
  ])('in %s, can use kmemdup_array(src, %s): %s', (version, parameters, has) => {
    const header = `extern void *kmemdup_array(const void *src, ${parameters}, gfp_t gfp);`;
    expect(
      targetOf({ Makefile: makefile(version), 'include/linux/string.h': header }).has('kmemdup_array'),
    ).toBe(has);
  });

  it('goes by version in a tree without its headers', () => {
    const target = targetOf({ Makefile: makefile('6.1') });
    expect([target.has('strtomem'), target.has('memtostr')]).toEqual([true, false]);
  });

  it('reads headers only when the version cannot tell, and then all at once', () => {
    const reads: string[][] = [];
    const target = targetOf({ Makefile: makefile('6.1') }, undefined, reads);
    target.has('kcalloc');
    expect(reads).toEqual([['Makefile']]);
    for (const name of HELPERS.keys()) target.has(name);
    expect(reads).toHaveLength(2);
  });

  it('throws on a name that is not in the table', () => {
    expect(() => targetOf({}).has('kcalloc_typo')).toThrow('kcalloc_typo is not listed');
  });
});

describe('kernel code', () => {
  const MODULE = '#include <linux/module.h>\nMODULE_LICENSE("GPL");\n';
  it.each([
    ['drivers/a.c', '', true],
    ['drivers/a.c', '#include <stdarg.h>\n', true],
    ['drivers/a.c', '/*\n#include <stdio.h>\n*/\n', true],
    ['drivers/a.c', '#ifdef SIM\n#include <stdio.h>\n#else\n#include <linux/slab.h>\n#endif\n', true],
    ['drivers/usr_port/mytools/a.c', '', true],
    ['include/uapi/linux/a.h', '#ifndef __KERNEL__\n#include <sys/types.h>\n#endif\n', true],
    ['arch/um/drivers/net_kern.c', MODULE, true],
    ['src/tools/a.c', '#include <linux/slab.h>\n', true],
    ['drivers/tty/gen.c', '# include <stdio.h>\n#include <linux/types.h>\n', false],
    ['lib/gen.c', '#include <stdio.h>\nint main(void) { puts("#include <linux/export.h>"); }\n', false],
    ['net/a.c', '#ifdef __KERNEL__\n#include <linux/kernel.h>\n#else\n#include <stdio.h>\n#endif\n', true],
    ['drivers/net/tools/a.c', '', false],
    ['tools/perf/a.c', '#include <linux/slab.h>\n', false],
    ['scripts/a.c', '', false],
    ['samples/a.c', MODULE, false],
    ['Documentation/a.c', '', false],
    ['usr/a.c', '', false],
    ['arch/x86/boot/a.c', MODULE, false],
    ['arch/um/os-Linux/a.c', '', false],
    ['drivers/firmware/efi/libstub/a.c', '', false],
  ])('in a kernel tree, %s with %j: %s', (path, text, isKernel) => {
    expect(isKernelCode(new SourceFile(path, text), readerOf({ Makefile: makefile('6.1') }))).toBe(isKernel);
  });

  it('includes a module under samples/ of an out-of-tree driver', () => {
    expect(isKernelCode(new SourceFile('samples/a.c', MODULE), readerOf({}))).toBe(true);
    expect(isKernelCode(new SourceFile('samples/a.c', '#include <stdio.h>\n'), readerOf({}))).toBe(false);
  });
});
