import { expect, it } from 'vitest';
import { staleSizeof } from '../../src/rules/stale-sizeof.js';
import { body, fixedFiles, marked, struct } from './common/array-cases.js';
import { runRule, testRule } from './rule-tester.js';

const WORDS = struct('u32 count;', 'u32 slots[«»];');
const BYTES = struct('u32 len;', 'char text[«»];');
const before = (text: string) => text.replace('«»', '1').replace(/«([^→»]*)→?[^»]*»/g, '$1');
const stale = (name: string, text: string, fix: 'review' | null, message?: string) =>
  marked(name, text, fix, { base: before(text), message });
const fine = (name: string, text: string) => ({ name, code: text.replace('«»', ''), base: before(text) });

testRule(staleSizeof, {
  valid: [
    fine('a size for every element', WORDS + body('return sizeof(*m) + n * sizeof(u32);')),
    fine('the size alone', WORDS + body('return sizeof(*m);')),
    fine('another struct', WORDS + body('struct other *o;', 'return sizeof(*o) - 4;')),
    fine('something else subtracted', WORDS + body('return sizeof(*m) - 2;')),
    fine(
      'room for the terminator',
      BYTES + body('m = kmalloc(sizeof(*m) + strlen(s) + 1, gfp);', 'strcpy(m->text, s);'),
    ),
    {
      name: 'an array that was flexible before',
      code: WORDS.replace('«»', '') + body('return sizeof(*m) - 4;'),
    },
    {
      name: 'a member that makes up for the element',
      code: struct('u32 count;', 'u32 first;', 'u32 slots[];') + body('return sizeof(*m) - 4;'),
      base: before(WORDS) + body('return sizeof(*m) - 4;'),
    },
  ],
  invalid: [
    ...[
      'return sizeof(*m)« - 4→» + n;',
      'return n - sizeof(struct msg)« + sizeof(u32)→»;',
      'return struct_size(m, slots, «n - 1→n»);',
      'm = kzalloc(«sizeof(*m) + (n - 1) * sizeof(u32)→struct_size(m, slots, n)», gfp);',
    ].map((use) => stale(use, WORDS + body(use), 'review', 'line 7')),
    stale(
      'through a macro',
      `${WORDS}#define HEAD sizeof(struct msg)\n${body('return HEAD« - 4→» + n;')}`,
      'review',
    ),
    stale(
      'through a variable',
      WORDS + body('int more = (n - 1) * sizeof(u32);', 'return sizeof(*m) + more;'),
      null,
    ),
    stale('a length with padding', BYTES + body('return sizeof(*m) - 1 + n;'), null),
    stale(
      'a terminator',
      BYTES + body('m = kmalloc(sizeof(*m) + strlen(s), gfp);', 'strcpy(m->text, s);'),
      null,
    ),
    stale('a variable', WORDS + body('struct msg one;', 'one.slots[0] = n;'), null, '`one.slots[0]`'),
    marked(
      'declared by the macro',
      struct('DECLARE_FLEX_ARRAY(u32, «»slots);') + body('return sizeof(*m)« - sizeof(u32)→»;'),
      'review',
      {
        base: struct('u32 slots[1];') + body('return sizeof(*m) - sizeof(u32);'),
      },
    ),
    marked('users out of reach', WORDS, null, {
      base: before(WORDS),
      path: 'drivers/demo/demo.h',
      severity: 'notice',
    }),
  ],
});

it('names and fixes a place in another file', () => {
  const user = (size: string) => `#include "demo.h"\n${body(`return ${size};`)}`;
  const files = { 'tx.c': user('sizeof(*m) - 4 + n') };
  const [finding] = runRule(staleSizeof, {
    path: 'demo.h',
    code: WORDS.replace('«»', ''),
    base: before(WORDS),
    files,
  });
  expect(finding).toMatchObject({ line: 3, message: expect.stringContaining('`tx.c`, line 4') });
  expect(fixedFiles(finding, files)).toEqual({ 'tx.c': user('sizeof(*m) + n') });
});
