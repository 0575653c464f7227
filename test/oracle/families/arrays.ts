/** Trailing `[0]` and `[1]` members, and the uses that depend on them. */

import { block, Draft, underOption, type Family } from '../program.js';
import { hideOneOf } from '../surroundings.js';
import { variable } from './operands.js';

export const arrays: Family = (choose) => {
  const draft = new Draft(choose, 'counts');
  const length = choose.any('length', ['0', '1']);
  const type = choose.any('element', ['u32', 'u8', 'u64']);
  const array = `${type} data[${length}];`;
  const members = choose.vary(
    'members',
    {
      last: () => ['u32 count;', array],
      padded: () => ['u64 stamp;', 'u8 count;', array],
      alone: () => [array],
      'after an unnamed field': () => ['u32 : 32;', array],
      'alone without an option': () => [underOption('u32 count;'), array],
      'last without an option': () => ['u32 count;', array, underOption('u32 after;')],
      'before a macro': () => ['u32 count;', array, draft.define('#define $MORE u32 after;', '$MORE')],
      'after an empty macro': () => [draft.define('#define $COMMON', '$COMMON'), array],
      'in a union': () => ['u32 count;', `union ${block(['u16 word;', array])};`],
      'in a union, under an option': () => [
        'u32 count;',
        `union ${block([underOption('u16 word;'), array])};`,
      ],
      'in an inner struct': () => ['u32 count;', `struct ${block(['u16 word;', array])};`, 'u32 after;'],
      'two of them': () => ['u32 count;', 'u8 bytes[0];', array],
      'two declarators': () => [`${type} count, data[${length}];`],
      aligned: () => ['u32 count;', array.replace(';', ' __aligned(16);')],
      'aligned in a union': () => [
        'u32 count;',
        `union ${block(['u16 word;', array.replace(';', ' __aligned(16);')])};`,
      ],
      'pointers in a union': () => [
        'u32 count;',
        `union ${block(['u16 word;', `${type} *data[${length}];`])};`,
      ],
      rows: () => ['u32 count;', `${type} data[${length}][2];`],
    },
    1.5,
  )();
  draft.define(`struct $record ${block(members)}${choose.vary('packing', ['', ' __packed'], 0.5)};`);
  const record = choose.vary('named', {
    'by its tag': () => 'struct $record',
    'by a typedef': () => draft.define('typedef struct $record $record_t;', '$record_t'),
    'by a macro': () => draft.define('#define $RECORD struct $record', '$RECORD'),
    'by typeof': () => 'typeof(*r)',
  })();
  hideOneOf(draft, ['struct_size']);

  const count = variable(draft, 'a');
  const each = choose.any('each', { type: `sizeof(${type})`, member: 'sizeof(r->data[0])' });
  const header = choose.any('header', { pointee: 'sizeof(*r)', type: `sizeof(${record})` });
  const size =
    length === '0'
      ? `${header} + 64`
      : choose.vary(
          'size',
          {
            'one fewer': `${header} + (${count} - 1) * ${each}`,
            'less one element': `${header} - ${each} + ${count} * ${each}`,
            'less one byte': `${header} + ${count} * ${each} - 1`,
            'one to spare': `${header} + ${count} * ${each}`,
            'by the offset': `offsetof(${record}, data) + ${count} * ${each}`,
            'by the helper': draft.has('4.19') ? `struct_size(r, data, ${count} - 1)` : `${header} + 64`,
          },
          2,
        );
  draft.local('struct $record *r;');
  draft.body.push(
    `if (!${count})\n\treturn -EINVAL;`,
    `r = kzalloc(${size}, GFP_KERNEL);`,
    'if (!r)\n\treturn -ENOMEM;',
  );
  draft.body.push(`note((char *)&r->data[${count} - 1] - (char *)r);`);

  const { outside = '', statement } = use(draft, record, type);
  const where = choose.vary('used in', ['the function', 'an option', 'a macro', 'another file'], 1.5);
  const inFunction = `void $other(struct $record *r)\n${block([statement])}`;
  if (where === 'another file') {
    draft.elsewhere.add(outside).add(inFunction);
    draft.body.push(draft.define('void $other(struct $record *r);', '$other(r);'));
  } else {
    if (outside) draft.helper(outside);
    if (where === 'a macro')
      draft.body.push(draft.define(`#define $USE() ${statement.replaceAll('\n', ' ')}`, '$USE()'));
    else draft.body.push(where === 'an option' ? underOption(statement) : statement);
  }
  draft.body.push('return 0;');
  return draft;
};

function use(draft: Draft, record: string, type: string): { outside?: string; statement: string } {
  const shown = (value: string, outside?: string) => ({ statement: `note(${value});`, outside });
  const distance = (pointer: string) => shown(`(char *)(${pointer}) - (char *)r`);
  const tag = record.startsWith('typeof') ? 'struct $record' : record;
  const nested = (members: string, kind = 'struct') =>
    shown(`sizeof(${kind} $outer)`, `${kind} $outer {\n\t${members}\n};`);
  return draft.choose.vary(
    'use',
    {
      none: () => shown('!r'),
      'size of the struct': () => shown(`sizeof(${record})`),
      'size of the pointee': () => shown('sizeof r[0]'),
      'size of the member': () => shown('sizeof(r->data)'),
      'size of the member, bare': () => shown('sizeof r->data'),
      'size of the member, in parentheses': () => shown('sizeof((*r).data)'),
      'size of the member by its address': () => shown('sizeof(*&r->data)'),
      'size of the field': () => shown(`sizeof_field(${record}, data)`),
      'length of the member': () => shown('ARRAY_SIZE(r->data)'),
      'size of the member under another name': () =>
        shown(draft.define('#define $payload data', 'sizeof(r->$payload)')),
      'size of the member in a macro': () =>
        shown(draft.define('#define $BYTES(x) sizeof(x)', '$BYTES(r->data)')),
      'size of the member that a macro gives': () =>
        shown(draft.define('#define $BODY(x) ((x)->data)', 'sizeof($BODY(r))')),
      'size of a member that is passed': () =>
        shown(draft.define('#define $BYTES(x, m) sizeof((x)->m)', '$BYTES(r, data)')),
      'size of a pasted member': () =>
        shown(draft.define('#define $BYTES(x, m) sizeof((x)->da##m)', '$BYTES(r, ta)')),
      'type of the member': () => ({
        statement: block(['typeof(r->data) copy;', '', 'note(sizeof(copy));']),
      }),
      'step over the member': () => distance('&r->data + 1'),
      'step over the struct': () => distance('r + 1'),
      'second struct': () => distance('&r[1]'),
      'step from a cast': () => distance(`(${record} *)(void *)r + 1`),
      'step from container_of()': () => distance(`container_of((void *)r->data, ${record}, data) + 1`),
      'step from a call': () => ({
        ...distance('$itself(r) + 1'),
        outside: `${tag} *$itself(void *p)\n{\n\treturn p;\n}`,
      }),
      'step of a copy': () => ({
        statement: block(['typeof(r) next = r;', '', 'next++;', 'note((char *)next - (char *)r);']),
      }),
      assigned: () => ({
        statement: block([`${record} *to = object(64);`, '', '*to = *r;', 'wire_send(to, 24);']),
      }),
      variable: () => ({ statement: block([`${record} one;`, '', 'note(sizeof(one));']) }),
      'initialised local': () => ({
        statement: block([`${record} one = { .data = { } };`, '', 'note(sizeof(one));']),
      }),
      'local initialised in order': () => ({
        statement: block([`${record} one = { 1, { } };`, '', 'note(sizeof(one));']),
      }),
      'compound literal': () => shown(`sizeof((${record}){ .data = { } })`),
      'initialised static': () => shown('sizeof($one)', `${tag} $one = { .data = { } };`),
      'initialised array': () => shown('sizeof($some)', `${tag} $some[2] = { { .data = { } } };`),
      'first in another': () => nested(`${tag} head;\n\t${type} room[4];`),
      'last in another': () => nested(`int kind;\n\t${tag} head;`),
      'in a union': () => nested(`int kind;\n\t${tag} head;`, 'union'),
      asserted: () => ({
        statement: `BUILD_BUG_ON(sizeof(${record}) == offsetof(${record}, data) && ARRAY_SIZE(r->data));`,
      }),
    },
    3,
  )();
}
