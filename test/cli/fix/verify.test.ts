import { existsSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Scratch } from '../../check/scratch.js';
import { allocfix, interrupted, OTHER, OTHER_FIXED, PRODUCT, PRODUCT_FIXED, source } from '../run.js';

const ZEROED = PRODUCT.replace('kmalloc', 'kzalloc');

/** A kernel without `kcalloc()`, built by a make that goes by the files' times. */
const BUILD = {
  'old-kernel.inc': [
    'typedef unsigned long size_t;',
    'enum { GFP_KERNEL };',
    'void *kmalloc(size_t, int), *kzalloc(size_t, int), *kmalloc_array(size_t, size_t, int);',
  ].join('\n'),
  'build.sh': `for c in *.c; do
    [ "$c" -nt "$c.o" ] || [ ! -e "$c.o" ] || continue
    LC_ALL=C gcc -Werror=implicit-function-declaration -include old-kernel.inc -c "$c" -o "$c.o" || exit 1
  done`,
};
const VERIFY = ['fix', '--rule', 'alloc-multiply', '--verify'];
const builds = (stderr: string) => stderr.match(/^Building /gm)?.length;

describe('fix --verify', () => {
  it('builds just twice where all is well', () => {
    const scratch = new Scratch({ ...BUILD, 'a.c': source(PRODUCT, OTHER), 'b.c': source(PRODUCT) });
    const { status, stderr } = allocfix(scratch.root, ...VERIFY, 'sh build.sh');
    expect([status, builds(stderr)]).toEqual([0, 2]);
    expect(scratch.read('a.c').toString()).toBe(source(PRODUCT_FIXED, OTHER_FIXED));
  });

  it('stops if the build fails without any fix', () => {
    const scratch = new Scratch({ ...BUILD, 'a.c': source(PRODUCT, '\tundeclared++;\n') });
    const { status, stderr } = allocfix(scratch.root, ...VERIFY, 'sh build.sh');
    expect([status, builds(stderr)]).toEqual([2, 1]);
    expect(stderr).toMatch(/fails before any fix:\n {2}a\.c:5:.*'undeclared' undeclared/);
    expect(scratch.read('a.c').toString()).toContain(PRODUCT);
  });

  it('keeps the fixes that build, even beside one that does not, and quotes the compiler', () => {
    const good = Object.fromEntries([...'bcdefghijklmn'].map((name) => [`${name}.c`, source(PRODUCT)]));
    const scratch = new Scratch({ ...BUILD, ...good, 'a.c': source(PRODUCT, ZEROED, OTHER) });
    const { status, stdout, stderr } = allocfix(scratch.root, ...VERIFY, 'sh build.sh');
    expect(scratch.read('a.c').toString()).toBe(source(PRODUCT_FIXED, ZEROED, OTHER_FIXED));
    expect(scratch.read('n.c').toString()).toBe(source(PRODUCT_FIXED));
    expect(stdout).toContain('Fixed 15 findings in 14 files.');
    expect(stdout).toMatch(
      /^a\.c:5: not fixed.*\[alloc-multiply\]\n.*implicit declaration of function 'kcalloc'/m,
    );
    expect(stdout).not.toContain('safe fix');
    expect(builds(stderr)).toBeLessThanOrEqual(10);
    expect(status).toBe(1);
  });

  it.each([
    ['SIGINT', 130],
    ['SIGTERM', 143],
  ] as const)(
    'on %s stops the build, and takes back just the fixes under trial',
    async (signal, expected) => {
      const scratch = new Scratch({
        'a.c': source(PRODUCT),
        'b.c': source(ZEROED),
        'c.c': source(PRODUCT),
        'build.txt': `grep -q kcalloc b.c || exit 0
        [ -e failed-once ] || { touch failed-once; exit 1; }
        trap '' TERM; touch hanging; sleep 600`,
      });
      const args = [...VERIFY, 'sh build.txt'];
      const { status, output } = await interrupted(
        scratch.root,
        args,
        () => existsSync(scratch.path('hanging')),
        signal,
      );
      expect(status).toBe(expected);
      expect(output).toContain('Fixed 1 finding in 1 file.\n  a.c');
      expect(['a.c', 'b.c', 'c.c'].map((path) => scratch.read(path).toString())).toEqual(
        [PRODUCT_FIXED, ZEROED, PRODUCT].map((line) => source(line)),
      );
    },
  );

  it('writes over no edit that was made during a build, and says what that leaves', () => {
    const scratch = new Scratch({ 'a.c': source(PRODUCT) });
    const build = 'grep -q kmalloc_array a.c || exit 0; echo "int edit;" >>a.c; exit 1';
    const { status, stderr } = allocfix(scratch.root, ...VERIFY, build);
    expect([status, stderr]).toEqual([
      2,
      expect.stringContaining('a.c may hold fixes that were not verified'),
    ]);
    expect(scratch.read('a.c').toString()).toContain('int edit;');
  });

  it.each([[['--verify', ' ']], [['--verify', 'true', '--dry-run']]])('refuses %j', (flags) => {
    expect(allocfix(new Scratch().root, 'fix', ...flags).status).toBe(2);
  });
});
