/** `BUG_ON()`, `simple_strtoul()`, `%p`, mappings and the other retired calls. */

import { block, Draft, underOption, type Family } from '../program.js';
import { hideOneOf, inArm, place, redirect } from '../surroundings.js';

/** Writes a function that can fail, around statements to which a fix may add a `return`. */
function failing(draft: Draft, statements: () => string[]): Draft {
  const { choose } = draft;
  draft.define(
    'struct $pump {\n\tstruct mutex lock;\n\tatomic_t busy;\n\tint speed;\n\tunsigned int gear : 4;\n};',
  );
  draft.parameter('struct $pump *pump', 'object(sizeof(struct $pump))');
  const [failure, success, returns] = choose.vary('returns', {
    error: ['return -EBUSY;', 'return 0;', 'int'],
    ssize_t: ['return -EBUSY;', 'return 1;', 'ssize_t'],
    pointer: ['return NULL;', 'return pump;', 'void *'],
    'error pointer': ['return ERR_PTR(-EBUSY);', 'return pump;', 'void *'],
    bool: ['return false;', 'return true;', 'bool'],
    nothing: ['return;', '', 'void'],
  }) as [string, string, string];
  draft.returns = returns;
  const pair = (take: string, give: string) => () => [take, give];
  const lock = ['mutex_lock(&pump->lock);', 'mutex_unlock(&pump->lock);'] as const;
  const own = (name: string, statement: string) =>
    draft.helper(`static void $${name}(struct $pump *pump)\n${block([statement])}`, `$${name}(pump);`);
  const [take = '', give = ''] = choose.vary(
    'holding',
    {
      nothing: () => [],
      'a mutex': pair(...lock),
      'a reader': pair('rcu_read_lock();', 'rcu_read_unlock();'),
      'a flag': pair(`if (atomic_xchg(&pump->busy, 1))\n\t${failure}`, 'atomic_set(&pump->busy, 0);'),
      'a count': pair('atomic_inc(&pump->busy);', 'atomic_dec(&pump->busy);'),
      'through functions': () => [own('begin', lock[0]), own('finish', lock[1])],
      'through macros': () => [
        draft.define(`#define $ENTER ${lock[0]}`, '$ENTER'),
        draft.define(`#define $EXIT ${lock[1]}`, '$EXIT'),
      ],
      'through an initialiser': () => [
        draft.local('int was = atomic_xchg(&pump->busy, 1);', 'pump->speed = was;'),
        'atomic_set(&pump->busy, was);',
      ],
      'under an option': () => lock.map((statement) => underOption(statement)),
      'for the caller': () => (draft.setUp.add('take(NULL);'), ['', 'rcu_read_unlock();']),
    },
    1.5,
  )();
  const early =
    draft.setUp.size > 0 || choose.traits.get('holding')?.includes('initialiser')
      ? block([give, failure])
      : `\n\t${failure}`;
  draft.body.push(
    ...[`if (!pump) ${early}`.replace(' \n', '\n'), take, ...statements(), give, success].filter(Boolean),
  );
  return draft;
}

export const assertions: Family = (choose) => {
  const draft = new Draft(choose, 'counts');
  draft.parameter('int a', 'in->a');
  hideOneOf(draft, ['WARN_ON_ONCE']);
  const test = choose.any('test', ['a < 2', '!a', 'a-- == 1', 'a == 1 || !pump', 'unlikely(a < 2)']);
  const statement = choose.vary(
    'form',
    { 'BUG_ON()': `BUG_ON(${test});`, 'BUG()': `if (${test})\n\tBUG();` },
    2,
  );
  return failing(draft, () => [
    statement.startsWith('if') ? inArm(draft, statement) : place(draft, statement),
    'note(a);',
  ]);
};

export const numbers: Family = (choose) => {
  const draft = new Draft(choose, 'numerals');
  draft.parameter('const char *text', 'in->text');
  const name = choose.vary(
    'call',
    ['simple_strtoul', 'simple_strtol', 'simple_strtoull', 'simple_strtoll'],
    2,
  );
  const type = choose.vary('type', [
    'unsigned long',
    'int',
    'unsigned int',
    'long',
    'u8',
    's16',
    'u64',
    'size_t',
    'bool',
    'char',
  ]);
  hideOneOf(draft, ['kstrtoul', 'kstrtoint', 'kstrtouint']);
  redirect(draft, name, 'long', 'const char *text, char **end, unsigned int base', 'return 42;');
  const target = choose.vary(
    'target',
    {
      local: () => draft.local(`${type} value = 0;`, 'value'),
      register: () => draft.local(`register ${type} value = 0;`, 'value'),
      volatile: () => draft.local(`volatile ${type} value = 0;`, 'value'),
      member: () => 'pump->speed',
      'bit field': () => 'pump->gear',
      'typed by an option': () => draft.local(underOption('u16 value = 0;', `${type} value = 0;`), 'value'),
      'typedef under an option': () =>
        draft.local(
          draft.define(
            underOption('typedef u16 $value_t;', `typedef ${type} $value_t;`),
            '$value_t value = 0;',
          ),
          'value',
        ),
      enum: () =>
        draft.local(draft.define('enum $mode { $SLOW, $FAST };', 'enum $mode value = $SLOW;'), 'value'),
    },
    1.5,
  )();
  const end = choose.vary('end', {
    none: () => 'NULL',
    unused: () => draft.local('char *end;', '&end'),
    used: () => draft.local('char *end = "";', '&end'),
  })();
  const status = choose.vary(
    'status',
    {
      none: () => [],
      free: () => [draft.local('int ret;', 'ret = toss();'), 'note(ret);'],
      live: () => [draft.local('int ret = 9;', 'note(ret);')],
      unsigned: () => [draft.local('unsigned int ret;', 'ret = toss();'), 'note(ret);'],
      'a pointer': () => [draft.local('const char *ret = text, *err = text;', 'note(ret == err);')],
      'under an option': () => [
        draft.local(underOption('int ret;'), underOption('ret = toss();\nnote(ret);')),
      ],
    },
    2,
  )();
  return failing(draft, () => [
    place(draft, `${target} = ${name}(text, ${end}, ${choose.any('base', ['10', '0', '16'])});`),
    ...(choose.traits.get('end') === 'used' ? ['note(*end);'] : []),
    `note(${target});`,
    ...(choose.sometimes('as an index', 2) ? [`if (${target} <= 3)\n\tuse_index(${target});`] : []),
    ...status,
  ]);
};

export const mappings: Family = (choose) => {
  const draft = new Draft(choose, 'counts');
  draft.setUp.add('static struct page pages_[2];');
  draft.parameter('struct page *page', 'pages_');
  draft.parameter('int a', 'in->a');
  draft.local(`${choose.any('pointee', ['char', 'void'])} *data;`);
  hideOneOf(draft, ['kmap_local_page', 'kunmap_local']);
  const isAtomic = choose.any('call', { kmap: false, kmap_atomic: true });
  const map = (page = 'page', to = 'data') => `${to} = ${isAtomic ? 'kmap_atomic' : 'kmap'}(${page});`;
  const unmap = (page = 'page') =>
    (isAtomic
      ? `kunmap_atomic((void *)${page === 'page' && !choose.traits.has('use') ? 'data' : `(${page})`});`
      : `kunmap(${page});`
    ).replace('(void *)data', 'data');
  const read = 'wire_send(data, 1);';
  const loop = (...statements: string[]) =>
    draft.local('int i;', `for (i = 0; i < 2; i++) ${block(statements)}`);
  draft.body.push(
    ...choose.vary(
      'use',
      {
        paired: () => [map(), read, unmap()],
        'in a loop': () => [loop(map('page + i'), read, unmap('page + i'))],
        'in two loops': () => [loop(map('page + i'), read), loop(unmap('page + i'))],
        'pointer moved': () => [map(), read, 'data += 64;', unmap()],
        'pointer cleared': () => [map(), read, 'data = NULL;', unmap()],
        'pointer moved by a macro': () => [
          map(),
          read,
          draft.define('#define $ADVANCE() (data += 64)', '$ADVANCE();'),
          unmap(),
        ],
        'pointer moved by an alias': () => [
          draft.local('typeof(data) *cursor = &data;', map()),
          read,
          '*cursor += 64;',
          unmap(),
        ],
        'pointer hidden': () => [map(), read, block(['int data = 1;', '', 'note(data);', unmap()])],
        'pointer reused': () => [map(), read, map('page + 1'), read, unmap('page + 1'), unmap()],
        'two pointers': () => [
          map(),
          draft.local('char *more;', map('page + 1', 'more')),
          read,
          'wire_send(more, 1);',
          unmap('page + 1'),
          unmap(),
        ],
        'page with a side effect': () => [map(), read, unmap('page++'), 'note((long)page & 64);'],
        'two ways out': () => [map(), `if (a & 1) ${block([unmap(), 'return 1;'])}`, read, unmap()],
        'one way out in a macro': () => [
          map(),
          `if (a & 1) ${block([draft.define(`#define $DROP() ${unmap()}`, '$DROP()'), 'return 1;'])}`,
          read,
          unmap(),
        ],
        'one way out in a function': () => [
          map(),
          `if (a & 1) ${block([draft.helper(`static void $drop(struct page *page)\n${block([unmap()])}`, '$drop(page);'), 'return 1;'])}`,
          read,
          unmap(),
        ],
        'one way out by another name': () => [
          draft.local('struct page *same = page;', map()),
          `if (a & 1) ${block([unmap('same'), 'return 1;'])}`,
          read,
          unmap(),
        ],
        'mapped in one branch': () => [
          'data = NULL;',
          `if (a & 1)\n\t${map()}`,
          'note(!data);',
          `if (a & 1)\n\t${unmap()}`,
        ],
        'mapped in two ways': () => [underOption(map(), 'data = (void *)page;'), read, underOption(unmap())],
      },
      3,
    )(),
    'return 0;',
  );
  return draft;
};

export const retired: Family = (choose) => {
  const draft = new Draft(choose, 'counts', { to: '5.0', usual: '5.0' });
  const name = choose.any('call', ['synchronize_sched', 'rcu_barrier_bh', 'uninitialized_var']);
  if (name === 'uninitialized_var') {
    draft.local(
      choose.any('declaration', [
        'int uninitialized_var(x);',
        'int y __maybe_unused, uninitialized_var(x);',
        'long uninitialized_var(x), y __maybe_unused;',
      ]),
    );
    draft.body.push(place(draft, 'x = 3;'), 'x = 4;', 'return x;');
    return draft;
  }
  hideOneOf(draft, ['synchronize_rcu', 'rcu_barrier']);
  redirect(draft, name, 'void', 'void', 'note(6);');
  draft.body.push(place(draft, `${name}();`), 'return 0;');
  return draft;
};

export const formats: Family = (choose) => {
  const draft = new Draft(choose, 'counts');
  const handler = choose.any('pointer', {
    parameter: () => draft.parameter('void (*handler)(void)', 'NULL', 'handler'),
    function: () => draft.helper('static void $handler(void)\n{\n}', '$handler'),
    'return address': () => '__builtin_return_address(0)',
  })();
  const values = choose.any('format', {
    last: `"job-%p", ${handler}`,
    second: `"%d:%p", 1, ${handler}`,
    'after a percent sign': `"%%%p.", ${handler}`,
    joined: `"job" "-%p", ${handler}`,
  });
  const buffer = (statement: string) => draft.local('char name[24];', statement);
  const statement = choose.any('printed by', {
    'pr_info()': () => `pr_info(${values});`,
    'snprintf()': () => buffer(`snprintf(name, sizeof(name), ${values});`),
    'sprintf()': () => buffer(`sprintf(name, ${values});`),
    'sprintf() at an offset': () => buffer(`sprintf(name + 1, ${values});`),
    'a macro around sprintf()': () =>
      buffer(draft.define('#define $LABEL(...) sprintf(name, __VA_ARGS__)', `$LABEL(${values});`)),
    'another name for sprintf()': () =>
      buffer(draft.define('#define $os_print sprintf', `$os_print(name, ${values});`)),
  })();
  draft.body.push(place(draft, statement), 'return 0;');
  return draft;
};
