/** Products, sums and other arithmetic as the size of an allocation. */

import { Draft, type Family } from '../program.js';
import { call, place } from '../surroundings.js';
import { allocate } from './allocation.js';
import { operand } from './operands.js';

/** `A`, `B` and `C` stand for operands, and `S` for the size of an element. */
const SHAPES = [
  ...['A * S', 'S * A', 'A * B', 'A * B * S', 'A * S * B * C', '(A * B) * S', 'A * (B * S)'],
  ...[
    'A + B',
    'A + B + C',
    'A * S + B',
    'A + B * C',
    'A * S + B * S',
    '(A + B) * S',
    '64 + A * S',
    'A + B + C + S + 64 + 32',
  ],
  ...[
    'A - B',
    '64 + A - B',
    'A * S - B',
    'A * B / 2',
    'A / 2 * B',
    'A * S / 3 * B',
    'A % 7 * B',
    'A << 2',
    'A * B << 1',
    '-A * -B',
  ],
];

function element(draft: Draft): string {
  return draft.choose.vary(
    'element',
    {
      pointee: () => 'sizeof(*p)',
      type: () => 'sizeof(u64)',
      'no parentheses': () => 'sizeof *p',
      byte: () => 'sizeof(u8)',
      char: () => 'sizeof(char)',
      literal: () => '4',
      signed: () => '(int)sizeof(*p)',
      'byte of a local': () => draft.local('u8 *cursor;', 'sizeof(*cursor)'),
      'local named as a byte': () => draft.local('long __u8;', 'sizeof(__u8)'),
      'byte redefined': () => draft.define('#define __u8 u32', 'sizeof(__u8)'),
    },
    2,
  )();
}

function fill(draft: Draft, shape: string): string {
  const parts = new Map(
    [...new Set(shape.match(/[ABCS]/g))].map((part) => [
      part,
      part === 'S' ? element(draft) : operand(draft, part.toLowerCase()),
    ]),
  );
  return shape.replace(/[ABCS]/g, (part) => parts.get(part)!);
}

export const sizes: Family = (choose) => {
  const draft = new Draft(choose, 'sizes');
  draft.local('u32 *p = NULL;');
  allocate(draft, fill(draft, choose.vary('shape', SHAPES, 3)), [
    'array_size',
    'size_mul',
    'size_add',
    'array3_size',
  ]);
  draft.body.push('return 0;');
  return draft;
};

/** Calls that already use a two-factor allocator, and sizes within macros. */
export const factors: Family = (choose) => {
  const draft = new Draft(choose, 'sizes', { from: '4.19' });
  draft.local('u32 *p = NULL;');
  const twoFactors = (...shapes: string[]) => {
    const name = choose.any('allocator', ['kcalloc', 'kmalloc_array', 'kvcalloc']);
    draft.body.push(
      place(draft, `p = ${call(draft, name, [...shapes.map((shape) => fill(draft, shape)), 'GFP_KERNEL'])};`),
    );
  };
  const inMacro = (body: string) => {
    draft.define(`#define $NEW(n) kzalloc(${body}, GFP_KERNEL)`);
    draft.body.push(`p = $NEW(${fill(draft, choose.any('argument', ['A', 'A + B', 'A / 2']))});`);
  };
  choose.any('form', {
    swapped: () => twoFactors('S', 'A'),
    'product as count': () => twoFactors('A * B', 'S'),
    'sum as count': () => twoFactors('A + B', 'S'),
    'parameter of a macro': () => inMacro('(n) * sizeof(u32)'),
    'bare parameter of a macro': () =>
      inMacro(choose.any('body', ['n * sizeof(u32)', 'sizeof(u32) * n', 'n + sizeof(u32) * n'])),
  })();
  draft.body.push('return p ? 0 : -ENOMEM;');
  return draft;
};
