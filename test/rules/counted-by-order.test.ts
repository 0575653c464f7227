import { expect, it } from 'vitest';
import { countedByOrder } from '../../src/rules/counted-by-order/counted-by-order.js';
import { body, fixedFiles, struct } from './common/array-cases.js';
import { runRule, testRule } from './rule-tester.js';

const MSG = struct('u32 count;', 'u32 slots[] __counted_by(count);');
const BARE = MSG.replace(' __counted_by(count)', '');
const SET = 'm->count = n;';
const FILL = 'for (i = 0; i < n; i++) m->slots[i] = i;';
const made = (...statements: string[]) =>
  body(
    'int i;',
    'm = kzalloc(struct_size(m, slots, n), GFP_KERNEL);',
    'if (!m) return -ENOMEM;',
    ...statements,
  );
const boxed = (between: string) =>
  body(
    'struct { struct msg *m; } box;',
    'box.m = kzalloc(struct_size(box.m, slots, n), GFP_KERNEL);',
    between,
    'box.m->slots[1] = n;',
  );
const fine = (...statements: string[]) => ({ name: statements.join(' '), code: MSG + made(...statements) });
const early = (statements: string[], fixed?: string[]) => ({
  ...fine(...statements),
  findings: [
    {
      line: 10 + statements.findIndex((one) => one.includes('slots')),
      fix: fixed ? ('review' as const) : null,
    },
  ],
  output: fixed && MSG + made(...fixed),
});

testRule(countedByOrder, {
  valid: [
    fine(SET, FILL),
    fine('init(m);', FILL),
    fine('*m = *model;', FILL),
    fine('read_count(&m->count);', FILL),
    fine('next = &m->slots[0];', 'i = sizeof(m->slots[0]);', SET),
    fine('m->count++;', 'm->slots[m->count - 1] = n;'),
    {
      name: 'what holds the pointer is handed on',
      code: MSG + boxed('init(&box);'),
    },
    { name: 'no annotation', code: BARE + made(FILL, SET) },
    { name: 'untouched', code: `${MSG}${made(FILL, SET)}int x;\n`, base: MSG + made(FILL, SET) },
  ],
  invalid: [
    early([FILL, SET], [SET, FILL]),
    early(['memcpy(m->slots, from, n * 4);', SET], [SET, 'memcpy(m->slots, from, n * 4);']),
    early(['/* Fill it. */', FILL, SET], [SET, '/* Fill it. */', FILL]),
    early([FILL, 'm->count = i;'], [SET, FILL, 'm->count = i;']),
    early([FILL]),
    early(['m->count = 0;', FILL, SET], ['m->count = 0;', SET, FILL]),
    early([FILL, 'n--;', SET]),
    early(['for (i = 0; i < n; i++) { m->slots[i] = i; m->count++; }']),
    early(['m->slots[m->count] = n;', 'm->count++;']),
    { name: 'a pointer in a struct', code: MSG + boxed('n++;'), findings: [{ line: 10, fix: null }] },
    {
      name: 'an append',
      code: MSG + body('m->slots[m->count] = n;', 'm->count++;'),
      findings: [{ line: 7, fix: null, message: 'just past' }],
    },
    { ...early([FILL, SET], [SET, FILL]), name: 'a new annotation', base: BARE + made(FILL, SET) },
    ...['*m = *model;', 'memset(m, 0, sizeof(*m));'].map((wipe) =>
      early([FILL, wipe, SET], [SET, FILL, wipe, SET]),
    ),
  ],
});

it('checks the users of a header that gains the annotation', () => {
  const files = { 'new.c': `#include "demo.h"\n${made(FILL, SET)}` };
  const [finding] = runRule(countedByOrder, { path: 'demo.h', code: MSG, base: BARE, files });
  expect(finding).toMatchObject({ line: 3, message: expect.stringContaining('`new.c`, line 7') });
  expect(fixedFiles(finding, files)).toEqual({ 'new.c': `#include "demo.h"\n${made(SET, FILL)}` });
});
