import { describe, expect, it } from 'vitest';
import { findCalls } from '../../src/c/calls.js';
import { LimitExceeded } from '../../src/c/limits.js';
import { SourceFile } from '../../src/c/source-file.js';

const fileOf = (text: string) => new SourceFile('demo.c', text);
const words = (text: string) => fileOf(text).code.match(/\w+/g) ?? [];

describe('what counts as code', () => {
  it.each([
    ['a /* b */ c // d\ne', ['a', 'c', 'e']],
    ['a "b \\" /* c" d \'"\' e', ['a', 'd', 'e']],
    ['// a \\\n b\nc', ['c']],
    ["#error don't\na", ['error', 'don', 't', 'a']],
    ['#if 0\na\n#ifdef X\nb\n#else\nc\n#endif\n#else\nd\n#endif', ['if', '0', 'else', 'd', 'endif']],
    ['#if 1\na\n#else\nb\n#endif', ['if', '1', 'a', 'else', 'endif']],
    ['#if 0 || X\na\n#endif', ['if', '0', 'X', 'a', 'endif']],
  ])('%j', (text, expected) => expect(words(text)).toEqual(expected));

  it('keeps every offset, whatever the characters', () => {
    const text = '/* © 😀 \u012a\u012f */ name';
    expect(fileOf(text).code.indexOf('name')).toBe(text.indexOf('name'));
  });
});

describe('items', () => {
  const kinds = (text: string) => fileOf(text).items.map(({ kind }) => kind);

  it('tells functions from tables and types', () => {
    const text =
      'struct a { int x; } __packed;\nint t[] = { 1 };\nDEFINE_IT(x)\nstruct a *f(void) __must_hold(l) { }\nint y;';
    expect(kinds(text)).toEqual(['declaration', 'initialized', 'declaration', 'function', 'declaration']);
  });

  it('counts a brace once that two #if arms open', () => {
    const text =
      'void f(void) {\n#ifdef A\n\tif (a) {\n#else\n\tif (b) {\n#endif\n\t}\n}\nvoid g(void) { }\n';
    expect(kinds(text)).toEqual(['function', 'function']);
  });

  it('falls back on the layout when a macro closes a brace', () => {
    expect(kinds('void f(void)\n{\n\tif (a) {\n\tEND_IF\n}\nvoid g(void)\n{\n}\n')).toEqual([
      'function',
      'function',
    ]);
  });

  it('refuses endless nesting', () => {
    expect(() => fileOf(`int a = ${'('.repeat(300)}`).items).toThrow(LimitExceeded);
  });
});

describe('kernel syntax parses without an error', () => {
  it.each([
    'static int __init f(char __user *p, int __maybe_unused a) __releases(l) { return 0; }',
    'STATIC int f(void) { typeof(*p) a = container_of(p, struct s, m); return min_t(unsigned int, a, 1); }',
    'void f(void) { list_for_each_entry(a, &b, c) { g(); } for_each_cpu(i, m)\n\tg(); }',
    'void f(void) { switch (a) { case 1 ... 3: break; default: } }',
    'void f(void) { asm volatile("" : "=r"(a) :: "memory"); struct s *p __free(kfree) = NULL; }',
    'void f(void) { TRACE(a)\n\tprintk(KERN_ERR NAME "x"); a = offsetof(struct s, b.c[n]); }',
    'SYSCALL_DEFINE2(demo, int, a, char __user *, b) { return a; }',
    'struct s { struct_group(g, int a; int b;); DECLARE_BITMAP(m, 8); u8 __unused; u8 d[] __counted_by(a); };',
    'void f(void) {\n#ifdef A\n\tif (a) {\n#else\n\tif (b) {\n#endif\n\t}\n}',
  ])('%s', (text) => {
    const file = fileOf(text);
    expect(file.items).toHaveLength(1);
    expect(file.nodeCovering(file.items[0]!)?.hasError).toBe(false);
  });

  it('but broken C does not', () => {
    const file = fileOf('void f(void) { a = = 1; }');
    expect(file.nodeCovering(file.items[0]!)?.hasError).toBe(true);
  });

  it('in a function of more than 32,768 characters', () => {
    const file = fileOf(`void f(void) {\n${'\tstep(1);\n'.repeat(5000)}\tlast();\n}`);
    const start = file.text.indexOf('last');
    expect(file.nodeCovering({ start, end: start + 6 })?.type).toBe('call_expression');
  });
});

it('finds calls, and not declarations, members or macro names', () => {
  const file = fileOf(
    [
      'void *take(size_t n);',
      'static item_t *take(count_t n) { return ops->take(1); }',
      '#define take(n) other(n)',
      '#define WRAP(n) take(n, g(1, 2))',
      'void f(void) { x = a * take (2); }',
    ].join('\n'),
  );
  const calls = findCalls(file, new Set(['take']));
  expect(calls.map((call) => call.args.map((arg) => file.slice(arg)))).toEqual([['n', 'g(1, 2)'], ['2']]);
});
