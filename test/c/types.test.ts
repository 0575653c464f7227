import { describe, expect, it } from 'vitest';
import { constness } from '../../src/analysis/values/constness.js';
import { constantValue } from '../../src/c/constants.js';
import { MAX_HEADERS, MAX_INCLUDE_DEPTH } from '../../src/c/limits.js';
import type { RepoReader } from '../../src/c/reader.js';
import { SourceFile } from '../../src/c/source-file.js';
import { typesOf, type Types } from '../../src/c/type-resolver.js';
import type { CType } from '../../src/c/types.js';

/** The expression that the code passes to `probe()`, with the paths that were read for it. */
function probe(code: string, files: Record<string, string> = {}, path = 'drivers/demo/demo.c') {
  const read: string[] = [];
  const repository: RepoReader = {
    read: (paths) =>
      paths.map((one) => {
        read.push(one);
        return one in files ? { kind: 'file', id: files[one]!, text: files[one]! } : null;
      }),
  };
  const file = new SourceFile(path, code);
  const start = code.indexOf('probe(');
  const node = file.nodeCovering({ start, end: start + 6 })!.child('arguments')!.children[0]!;
  return { node, types: typesOf({ file, repository }), read, repository };
}

function spell(unresolved: CType, types: Types): string {
  const type = types.resolve(unresolved);
  if (type.kind === 'pointer') return `${spell(type.to, types)}*`;
  if (type.kind === 'array')
    return `${spell(type.of, types)}[${type.length ? constantValue(type.length, types) : ''}]`;
  if (type.kind === 'record') return `${type.keyword} ${type.tag}`;
  return type.kind === 'integer' ? type.name : type.kind;
}

function typeIn(...args: Parameters<typeof probe>) {
  const { node, types } = probe(...args);
  return spell(types.of(node), types);
}

describe('types', () => {
  it.each([
    [
      'char[32]',
      '#define LEN (4 * 8)\nstruct dev { struct { char name[LEN]; } info; };\nvoid f(struct dev *dev) { probe(dev->info.name); }',
    ],
    ['char*', 'void f(char name[32]) { probe(name); }'],
    ['char*', 'typedef char name_t[8];\nvoid f(name_t name) { probe(name); }'],
    ['char[8]', 'typedef char name_t[8];\nvoid f(void) { name_t name; probe(name); }'],
    ['char*', 'char a[4];\nvoid f(void) { char *a; { probe(a); char a[2]; } }'],
    ['char[4]', 'char a[4];\nvoid f(void) { { char *a; } probe(a); }'],
    ['char[4]', 'extern char a[];\nchar a[4] = { 0 };\nvoid f(void) { probe(a); }'],
    [
      'unsigned int[2]',
      'enum { N = 2 };\nstruct s { union { struct { u32 a[N]; }; }; } g[3];\nvoid f(void) { probe(g[1].a); }',
    ],
    ['int', 'struct s { struct_group(g, int a;); };\nvoid f(void *p) { probe(((struct s *)p)->a); }'],
    [
      'char[4]',
      'struct s { __cacheline_group_begin(hot); int n; __cacheline_group_end(hot); char a[4]; } g;\nvoid f(void) { probe(g.a); }',
    ],
    ['char[]', 'struct s { int n; char a[] RING_ALIGNED; };\nvoid f(struct s *p) { probe(p->a); }'],
    ['unknown', 'struct s { int n; char a[4] NO_TERMINATOR; };\nvoid f(struct s *p) { probe(p->a); }'],
    ['struct s*', 'struct s *get(void);\nvoid f(void) { typeof(*get()) *p; probe(p); }'],
    ['char[4]', 'typedef struct { char a[4]; } *PDEV;\nvoid f(IN PDEV p) { probe(p->a); }'],
    ['char*[2]', 'void f(void) { char *a[2]; probe(a); }'],
    ['char[2]*', 'void f(void) { char (*a)[2]; probe(a); }'],
    ['char*', 'SYSCALL_DEFINE1(demo, char __user *, a) { probe(a); }'],
    [
      'unknown',
      'struct s {\n#ifdef A\n\tchar a[4];\n#else\n\tchar *a;\n#endif\n};\nvoid f(struct s *p) { probe(p->a); }',
    ],
    [
      'unknown',
      '#ifdef A\nstruct s { char a[4]; };\n#else\nstruct s { char *a; };\n#endif\nvoid f(struct s *p) { probe(p->a); }',
    ],
    ['unknown', 'void f(void) {\n#ifdef A\n\tchar a[4];\n#else\n\tchar *a;\n#endif\n\tprobe(a); }'],
    ['unknown', 'void g(void) { struct s { char a[4]; } x; }\nvoid f(struct s *p) { probe(p->a); }'],
    ['unknown', 'char a[4];\n#define USE() probe(a)\n'],
    ['unknown', 'typedef b_t a_t;\ntypedef a_t b_t;\nvoid f(a_t a) { probe(a); }'],
  ])('%s in %j', (expected, code) => expect(typeIn(code)).toBe(expected));
});

describe('headers', () => {
  const using = (include: string) => `#include ${include}\nvoid f(struct s *p) { probe(p->a); }`;
  const definition = 'struct s { char a[4]; };';

  it.each([
    ['"../s.h"', { 'drivers/s.h': definition }],
    ['<linux/s.h>', { 'include/uapi/linux/s.h': definition }],
    [
      '<s.h>',
      {
        'drivers/Makefile': 'INC := $(src)/inc\nccflags-y += -I$(srctree)/$(INC)\n',
        'drivers/inc/s.h': definition,
      },
    ],
    ['"a.h"', { 'drivers/demo/a.h': '#include "a.h"\n#include "b.h"\n', 'drivers/demo/b.h': definition }],
  ])('follows %s', (include, files) => expect(typeIn(using(include), files)).toBe('char[4]'));

  it('searches the -I folders once for all the sources that share them', () => {
    const files = {
      'a/Makefile': 'CFLAGS += -Inone -Iinc\n',
      'a/inc/s.h': definition,
      'b/Makefile': 'CFLAGS += -Inone -Iinc\n',
      'b/inc/s.h': 'struct s { char a[8]; };',
    };
    const { repository, read } = probe(using('<s.h>'), files);
    const headerOf = (path: string) =>
      typesOf({ file: new SourceFile(path, using('<s.h>')), repository }).headers.level(1)[0]?.path;
    expect(['a/one/x.c', 'b/x.c', 'a/two/x.c'].map(headerOf)).toEqual([
      'a/inc/s.h',
      'b/inc/s.h',
      'a/inc/s.h',
    ]);
    expect(read.filter((path) => path === 'a/none/s.h')).toHaveLength(1);
  });

  it('knows asm/ only under arch/', () => {
    const files = { 'arch/x86/include/asm/s.h': definition };
    expect(typeIn(using('<asm/s.h>'), files, 'arch/x86/demo.c')).toBe('char[4]');
    expect(typeIn(using('<asm/s.h>'), files)).toBe('unknown');
  });

  it('reads none for a type that the file defines', () => {
    const { node, types, read } = probe(`${definition}\n${using('"a.h"')}`);
    expect(types.of(node).kind).toBe('array');
    expect(read).toEqual([]);
  });

  it.each(['"../../../s.h"', '"/s.h"', '<../../../../s.h>'])(
    'asks for nothing outside the repository: %s',
    (include) => {
      const { node, types, read } = probe(using(include), {
        'drivers/Makefile': 'ccflags-y += -I/ -I$(src)/../..\n',
      });
      expect(types.of(node).kind).toBe('unknown');
      expect(read.filter((path) => /^\/|\.\./.test(path))).toEqual([]);
    },
  );

  it('stops at the stated depth and number', () => {
    const chain = (depth: number) =>
      Object.fromEntries(
        Array.from({ length: depth }, (_, at) => [
          `include/${at}.h`,
          at + 1 < depth ? `#include <${at + 1}.h>` : definition,
        ]),
      );
    expect(typeIn(using('<0.h>'), chain(MAX_INCLUDE_DEPTH))).toBe('char[4]');
    expect(typeIn(using('<0.h>'), chain(MAX_INCLUDE_DEPTH + 1))).toBe('unknown');

    const names = Array.from({ length: MAX_HEADERS + 1 }, (_, at) => `linux/${at}.h`);
    const files = Object.fromEntries(names.map((name) => [`include/${name}`, '']));
    const includes = names.map((name) => `<${name}>`).join('\n#include ');
    expect(typeIn(using(includes), { ...files, [`include/${names.at(-2)}`]: definition })).toBe('char[4]');
    expect(typeIn(using(includes), { ...files, [`include/${names.at(-1)}`]: definition })).toBe('unknown');
  });
});

describe('constants', () => {
  const definitions =
    '#define A (2 + B)\n#define TWICE(x) ((x) * 2)\n#define V (g)\n#define SELF SELF\nenum { B };\nint g;\n';
  it.each([
    ['constant', 'A * sizeof(n) + ARRAY_SIZE(t) + PAGE_SIZE'],
    ['constant', 'TWICE(B)'],
    ['runtime', 'TWICE(n)'],
    ['runtime', 'V + 1'],
    ['runtime', 'UNSEEN + n'],
    ['unknown', 'UNSEEN + 1'],
    ['unknown', 'SELF'],
  ])('%s: %s', (expected, expression) => {
    const { node, types } = probe(`${definitions}void f(const int n) { probe(${expression}); }`);
    expect(constness(node, types)).toBe(expected);
  });
});
