/** String copies into what the same function allocated. */

import { Draft, underOption, type Family } from '../program.js';
import { hideOneOf, inArm, redirect } from '../surroundings.js';

export const duplicates: Family = (choose) => {
  const draft = new Draft(choose, 'texts', { from: '4.19' });
  const { body } = draft;
  draft.parameter('const char *text', 'in->text');
  const other = () => draft.parameter('const char *other', '"0123456789"', 'other');
  const isMember = choose.any('into', { block: false, 'flexible member': true });
  const to = isMember ? 'p->name' : 'p';
  if (isMember)
    draft.define(
      `struct $alias {\n\t${choose.any('head', ['u16 flags;', 'u64 key;\n\tu8 flags;'])}\n\tchar name[];\n};`,
    );
  draft.local(isMember ? 'struct $alias *p;' : `${choose.vary('pointee', ['char', 'u8', 'void'])} *p;`);

  const kept = (value: string) => {
    body.push(`len = ${value};`);
    return draft.local(`${choose.vary('type of len', ['size_t', 'int', 'u8'], 2)} len;`, 'len');
  };
  const room = choose.vary(
    'room',
    {
      exact: () => 'strlen(text) + 1',
      'one first': () => '1 + strlen(text)',
      'in a variable': () => kept('strlen(text) + 1'),
      'length in a variable': () => `${kept('strlen(text)')} + 1`,
      'one short': () => 'strlen(text)',
      generous: () => 'strlen(text) + 5',
      'of another string': () => `strlen(${other()}) + 1`,
      'of both strings': () => `strlen(text) + strlen(${other()}) + 1`,
      constant: () => '16',
      parameter: () => draft.parameter('size_t room', 'in->a', 'room'),
      'loose constant': () => draft.define('#define $ROOM 1 << 3', '$ROOM'),
      'side effect': () => draft.local('size_t len = 8;', 'len++'),
    },
    3,
  )();
  const size = isMember
    ? choose.any('size', { helper: `struct_size(p, name, ${room})`, sum: `sizeof(*p) + ${room}` })
    : room;
  const name = choose.vary(
    'allocator',
    ['kmalloc', 'kzalloc', 'kvmalloc', 'devm_kzalloc', 'devm_kmalloc'],
    2,
  );
  hideOneOf(draft, ['kstrdup', 'strscpy', 'memcpy']);
  if (name.startsWith('k'))
    redirect(draft, name, 'void *', 'size_t size, gfp_t flags', 'return allocate("own", size, flags, -1);');
  body.push(
    inArm(
      draft,
      `p = ${name}(${name.startsWith('devm') ? 'NULL, ' : ''}${size}, ${choose.any('flags', ['GFP_KERNEL', 'GFP_ATOMIC'])});`,
    ),
  );

  const copy = choose.vary(
    'copy',
    {
      strcpy: `strcpy(${to}, text);`,
      strncpy: `strncpy(${to}, text, ${room});`,
      'at an offset': `strcpy(${to} + 1, text);`,
      'in one branch': `if (*text == 'a')\n\tstrcpy(${to}, text);`,
      'under an option': underOption(`strcpy(${to}, text);`),
    },
    1.5,
  );
  const between = choose.vary(
    'between',
    {
      nothing: () => [],
      'the source moves on': () => ['if (*text)\n\ttext++;'],
      'the source is another': () => [`text = ${other()};`],
      'a macro moves the source': () => [draft.define('#define $SKIP() (text += !!*text)', '$SKIP();')],
      'the length shrinks': () =>
        /\blen\b/.test(room) ? ['len /= 2;'] : room === 'room' ? ['room /= 2;'] : [],
      'the length shrinks by an alias': () =>
        /\blen\b/.test(room) ? [draft.local('typeof(len) *alias = &len;', '*alias /= 2;')] : [],
      'the block is another': () => ['if (toss())\n\tp = object(64);'],
      'the block is read': () => [`wire_send(${to}, 1);`],
      'the block is written': () => [`memset(${to}, 'x', 1);`],
    },
    1.5,
  )();
  body.push(
    ...choose.vary('failure', {
      returns: () => ['if (!p)\n\treturn -ENOMEM;', ...between, copy],
      'is logged': () => ['if (!p) {\n\tnote(5);\n\treturn -ENOMEM;\n}', ...between, copy],
      'skips the copy': () => [
        `if (p) {\n\t${[...between, copy].join('\n')}\n}`,
        'if (!p)\n\treturn -ENOMEM;',
      ],
      'falls back': () => ['if (!p)\n\tp = object(64);', ...between, copy],
    })(),
  );
  body.push(
    choose.vary(
      'later',
      {
        read: () => `show_text(${to});`,
        'sent whole': () => `wire_send(${to}, ${room});`,
        'appended to': () => `memmove(${to} + strlen(${to}), "+", 2);`,
        freed: () =>
          `show_text(${to});${/^k.alloc/.test(name) && !draft.choose.traits.has('redirected by') ? '\nkfree(p);' : ''}`,
      },
      2,
    )(),
    'return 0;',
  );
  return draft;
};
