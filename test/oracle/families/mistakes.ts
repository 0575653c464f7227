/** What goes wrong when sizes and arrays are converted by hand. */

import { block, Draft, underOption, type Family } from '../program.js';
import { inArm } from '../surroundings.js';
import { allocate } from './allocation.js';
import { operand, variable } from './operands.js';

/** A size that a helper has saturated, on its way to an allocator. */
export const saturated: Family = (choose) => {
  const draft = new Draft(choose, 'sizes', { from: '4.19' });
  draft.define('struct $table {\n\tu32 count;\n\tu32 items[];\n};');
  draft.local('struct $table *p = NULL;');
  const count = variable(draft, 'a');
  const helper = choose.any('helper', {
    struct_size: `struct_size(p, items, ${count})`,
    array_size: `array_size(${count}, sizeof(u32))`,
  });
  const size = choose.any('then', {
    added: () => `${helper} + ${operand(draft, 'b')}`,
    'added in front': () => `${operand(draft, 'b')} + ${helper}`,
    'added and taken': () => `${helper} + 64 - ${operand(draft, 'b')}`,
    doubled: () => `2 * ${helper}`,
    nothing: () => helper,
  })();
  allocate(draft, size, ['size_add', 'size_mul']);
  draft.body.push('return 0;');
  return draft;
};

/** A `__counted_by` array that is filled before its counter is set. */
export const counters: Family = (choose) => {
  const draft = new Draft(choose, 'counts', { from: '6.1', usual: '6.6' });
  draft.define('struct $bank {\n\tunsigned int count;\n\tu32 cells[] __counted_by(count);\n};');
  draft.local('struct $bank *p;');
  draft.local('unsigned int i;');
  const count = variable(draft, 'a');
  const fill = choose.vary(
    'filled',
    {
      'in a loop': `for (i = 0; i < ${count}; i++)\n\tp->cells[i] = i;`,
      'at once': `i = 7;\nmemset(p->cells, i, ${count} * sizeof(u32));`,
      'until one fails': `for (i = 0; i < ${count}; i++) ${block(['p->cells[i] = i;', `if (toss() == 1) ${block(['note(p->count);', 'return -EBUSY;'])}`])}`,
      'while the count falls': `for (i = 0; ${count} > 0; ${count}--)\n\tp->cells[i++] = 1;`,
    },
    2,
  );
  const set = (value: string) => `p->count = ${value};`;
  const counted = choose.vary(
    'counter',
    {
      'the count': () => inArm(draft, set(count)),
      'the index': () => set('i'),
      'a later local': () => block([`unsigned int total = ${count};`, '', set('total')]),
      'a local that is set later': () =>
        draft.local('unsigned int total;', `total = ${count};\n${set('total')}`),
      'a side effect': () => set(`${count}++`),
      'added to': () => `p->count += ${count};`,
      'in one branch': () => `if (${count} & 1)\n\t${set(count)}`,
      'in an else': () => `if (!${count})\n\tnote(1);\nelse\n\t${set(count)}`,
      'under an option': () => underOption(set(count)),
      'after a label': () => `if (toss())\n\tgoto done;\nnote(2);\ndone:\n${set(count)}`,
      chained: () => `i = ${set(count)}\nnote(i);`,
    },
    2.5,
  )();
  const allocation = `p = kzalloc(struct_size(p, cells, ${count}), GFP_KERNEL);`;
  draft.body.push(
    allocation,
    ...choose.vary('tested', {
      'at once': ['if (!p)\n\treturn -ENOMEM;', fill, counted],
      'around the use': [`if (p) ${block([fill, counted])}`, 'if (!p)\n\treturn -ENOMEM;'],
      'with a jump': ['if (!p)\n\tgoto out;', fill, counted, 'out:', 'if (!p)\n\treturn -ENOMEM;'],
    }),
    'note(p->count);',
    'return 0;',
  );
  return draft;
};

/** The change made a `[1]` member flexible, and the sizes still allow for its element. */
export const stale: Family = (choose) => {
  const draft = new Draft(choose, 'counts', { from: '4.19' });
  const type = choose.any('element', ['u16', 'u8', 'u64']);
  draft.define(
    `struct $reply {\n\tu32 length;\n\t${type} text[];\n}${choose.any('packing', [' __packed', ''])};`,
  );
  draft.change = { from: 'text[1];', to: 'text[];' };
  const count = operand(draft, 'a');
  const size = choose.any('size', [
    `sizeof(struct $reply) + (${count} - 1) * sizeof(${type})`,
    `sizeof(struct $reply) - sizeof(${type}) + ${count}`,
    `sizeof(struct $reply) - 1 + ${count}`,
    `${count} + sizeof(struct $reply) - 2`,
  ]);
  const statement = choose.vary(
    'used',
    {
      directly: () => `note(${size});`,
      'in an allocation': () => `note(!kzalloc(${size}, GFP_KERNEL));`,
      'in a macro': () => draft.define(`#define $BYTES (${size})`, 'note($BYTES);'),
      'with a local': () =>
        draft.local(`${type} *unit;`, `note(sizeof(struct $reply) - sizeof(*unit) + ${count});`),
    },
    2,
  )();
  draft.body.push(inArm(draft, statement), 'return 0;');
  return draft;
};
