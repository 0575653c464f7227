import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { applyFixes } from '../../../src/check/fixes/apply.js';
import { rules } from '../../../src/rules/index.js';
import { runRule } from '../rule-tester.js';

const allocRules = rules.filter(({ id }) => /alloc/.test(id));

/** Allocators that return the size they were asked for, and helpers that saturate. */
const PRELUDE = `#include <stddef.h>
#include <stdint.h>
typedef uint8_t u8; typedef uint16_t u16; typedef uint32_t u32;
static size_t size_add(size_t a, size_t b) { return __builtin_add_overflow(a, b, &a) ? SIZE_MAX : a; }
static size_t size_sub(size_t a, size_t b) { return __builtin_sub_overflow(a, b, &a) ? SIZE_MAX : a; }
static size_t size_mul(size_t a, size_t b) { return __builtin_mul_overflow(a, b, &a) ? SIZE_MAX : a; }
#define array_size(a, b) size_mul(a, b)
#define array3_size(a, b, c) size_mul(size_mul(a, b), c)
#define struct_size(p, member, n) size_add(sizeof(*(p)), size_mul(n, sizeof((p)->member[0])))
static void *kmalloc(size_t size, int gfp) { return (void *)size; }
static void *kmalloc_array(size_t n, size_t size, int gfp) { return (void *)size_mul(n, size); }
`;

const DEFINITIONS = `#define TIGHT (3 + 2)
#define LOOSE 3 + 2
struct words { char tag; u32 ids[]; };
struct bytes { long tag; char flag; u8 data[]; };
`;
const PARAMETERS = 'struct words *p, struct bytes *q, size_t a, u32 b, u16 c, int d, int signed_offset';

const atom = fc.constantFrom(
  ...['a', 'b', 'c', 'd', '(a)', '(size_t)d', '2', '12', 'TIGHT', 'LOOSE'],
  ...['sizeof(u8)', 'sizeof(char)', 'sizeof(u32)', 'sizeof(*p)', 'sizeof(*q)', 'sizeof(p->ids[0])'],
);
const { size } = fc.letrec<{ size: string; operand: string }>((tie) => ({
  operand: fc.oneof(
    { arbitrary: atom, weight: 4 },
    { arbitrary: tie('size').map((inner) => `(${inner})`), weight: 1 },
  ),
  size: fc.oneof(
    { maxDepth: 2 },
    fc.tuple(atom, fc.constantFrom('*', '+'), atom).map((parts) => parts.join(' ')),
    fc
      .tuple(tie('operand'), fc.constantFrom('*', '+'), tie('operand'), fc.constantFrom('*', '+'), atom)
      .map((parts) => parts.join(' ')),
    fc
      .tuple(tie('size'), fc.constantFrom('/ 2', '/ 3 * b', '* a / 2', '% 7 * a', '<< 2', '- 1'))
      .map((parts) => parts.join(' ')),
    fc
      .tuple(fc.constantFrom('sizeof(*p) + sizeof(u32) *', 'sizeof(*q) +'), tie('operand'))
      .map((parts) => parts.join(' ')),
    fc.tuple(tie('size'), atom).map(([one, other]) => `c & 1 ? ${one} : ${other}`),
    tie('size').map((inner) => `${inner} + 64 + signed_offset`),
  ),
}));

it('safe fixes ask for the same size as before, wherever nothing overflows', () => {
  const sizes = fc.sample(size, { seed: 20261, numRuns: 600 });
  const functions = sizes.map((expression, index) => {
    const body =
      index % 4 === 0
        ? `size_t n = ${expression};\n\n\treturn kmalloc(n, 0);`
        : `return kmalloc(${expression}, 0);`;
    return `static void *before_${index}(${PARAMETERS})\n{\n\t${body}\n}\n`;
  });
  const code = DEFINITIONS + functions.join('');
  const safe = runRule(allocRules, { code, kernel: '6.1' }).filter(({ fix }) => fix?.safety === 'safe');
  const fixed = Buffer.from(applyFixes(Buffer.from(code), safe).bytes).toString();
  for (const rule of ['alloc-multiply', 'alloc-struct-size', 'alloc-arithmetic']) {
    expect(safe.filter((finding) => finding.rule === rule).length, rule).toBeGreaterThan(20);
  }

  // Operands this small keep the deepest generated product within an int.
  const comparisons = sizes.map(
    (_, index) =>
      `if (before_${index}(0, 0, a, b, c, d, -d) != after_${index}(0, 0, a, b, c, d, -d)) differs[${index}] = 1;`,
  );
  const main = `#include <stdio.h>
int main(void) {
  static char differs[${sizes.length}];
  for (int a = 1; a < 9; a += 3) for (int b = 1; b < 9; b += 2) for (int c = 1; c < 4; c++) for (int d = 1; d < 6; d += 2) {
    ${comparisons.join('\n')}
  }
  for (int i = 0; i < ${sizes.length}; i++) if (differs[i]) printf("%d ", i);
}`;
  const after = fixed.slice(DEFINITIONS.length).replaceAll('before_', 'after_');
  const differing = compileAndRun(PRELUDE + code + after + main).match(/\d+/g) ?? [];
  expect(differing.map((index) => sizes[Number(index)])).toEqual([]);

  const again = runRule(allocRules, { code: fixed, kernel: '6.1' });
  expect(again.filter(({ fix, severity }) => fix?.safety === 'safe' && severity !== 'notice')).toEqual([]);
});

function compileAndRun(source: string): string {
  const folder = mkdtempSync(join(tmpdir(), 'allocfix-gcc-'));
  try {
    writeFileSync(join(folder, 'sizes.c'), source);
    execFileSync('gcc', ['-w', '-o', 'sizes', 'sizes.c'], { cwd: folder });
    return execFileSync(join(folder, 'sizes'), { encoding: 'utf8' });
  } finally {
    rmSync(folder, { recursive: true });
  }
}
