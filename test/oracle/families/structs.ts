/** Allocations of a struct: alone, as an array, and with a trailing array. */

import { Draft, underOption, type Family } from '../program.js';
import { hideOneOf, place, redirect } from '../surroundings.js';
import { allocate } from './allocation.js';
import { operand, variable } from './operands.js';

export const trailing: Family = (choose) => {
  const draft = new Draft(choose, 'sizes');
  const type = choose.any('element', {
    u32: () => 'u32',
    u8: () => 'u8',
    struct: () => draft.define('struct $lane {\n\tu32 id;\n\tu16 speed;\n};', 'struct $lane'),
  })();
  const head = choose.vary('head', { even: 'u32 count;', padded: 'u64 stamp;\n\tu8 count;' }, 2);
  const tail = choose.vary('tail', {
    flexible: () => `${type} items[];`,
    zero: () => `${type} items[0];`,
    one: () => `${type} items[1];`,
    fixed: () => `${type} items[4];`,
    pointer: () => `${type} *items;`,
    pointers: () => `${type} *items[];`,
    rows: () => `${type} items[][2];`,
    'in an inner struct': () => `struct {\n\t\tu8 kind;\n\t\t${type} items[];\n\t};`,
    'beside a wider one': () => `union {\n\t\t${type} items[0];\n\t\tu64 words[0];\n\t};`,
    'before a macro': () => draft.define('#define $REST u64 rest[];', `${type} items[0];\n\t$REST`),
    'of pairs': () => draft.define(`typedef ${type} $pair_t[2];`, '$pair_t items[];'),
    wider: () => 'u64 items[];',
    'typed by an option': () => `\n${underOption('\tu64 items[];', `\t${type} items[];`)}`,
    'typedef under an option': () =>
      draft.define(underOption('typedef u64 $item_t;', `typedef ${type} $item_t;`), '$item_t items[];'),
    'only under an option': () => `\n${underOption(`\t${type} items[];`)}`,
  })();
  draft.define(`struct $table {\n\t${head}\n\t${tail}\n};`.replace('\t\n', ''));
  draft.local(
    choose.vary('pointer', {
      'to the struct': () => 'struct $table *p = NULL;',
      void: () => 'void *p = NULL;',
      bytes: () => 'u8 *p = NULL;',
      'to another struct': () =>
        draft.define(`struct $outer {\n\tu64 key[3];\n\t${type} items[];\n};`, 'struct $outer *p = NULL;'),
      'to pointers': () => 'struct $table **p = NULL;',
      'typed by an option': () => underOption('void *p = NULL;', 'struct $table *p = NULL;'),
      'hiding another': () => (draft.helper('struct $table *$p;'), 'u64 *p = NULL;'),
    })(),
  );
  const header = choose.vary(
    'header',
    {
      pointee: () => 'sizeof(*p)',
      type: () => 'sizeof(struct $table)',
      offset: () => 'offsetof(struct $table, items)',
      'of a pointer': () => 'sizeof(p)',
      'of a local': () => draft.local('struct $table *model;', 'sizeof(*model)'),
      signed: () => '(int)sizeof(struct $table)',
    },
    2.5,
  )();
  const each = choose.vary(
    'each',
    {
      type: () => `sizeof(${type})`,
      member: () => 'sizeof(p->items[0])',
      'of a local': () => draft.local(`${type} *item;`, 'sizeof(*item)'),
      'of a static': () => draft.helper(`static ${type} $sample;`, 'sizeof($sample)'),
      'of a local type': () => draft.local(`typedef ${type} cell_t;`, 'sizeof(cell_t)'),
      'of a local that is set': () => (
        draft.body.push('item = NULL;'),
        draft.local(`${type} *item;`, 'sizeof(*item)')
      ),
      'of a local with a side effect': () => draft.local(`${type} *item = (note(9), NULL);`, 'sizeof(*item)'),
      'of a local among others': () => (
        draft.body.push('note(!spare);'),
        draft.local(`${type} *item, *spare = NULL;`, 'sizeof(*item)')
      ),
      'of a local that needs another': () => (
        draft.local('void *base = NULL;'),
        draft.local(`${type} *item = base;`, 'sizeof(*item)')
      ),
      'of a local that a macro uses': () => (
        draft.body.push(draft.define('#define $SHOW() note(sizeof(*item))', '$SHOW();')),
        draft.local(`${type} *item;`, 'sizeof(*item)')
      ),
      'of a local that an option uses': () => (
        draft.body.push(underOption('note(sizeof(*item));')),
        draft.local(`${type} *item;`, 'sizeof(*item)')
      ),
      'of another type': () => 'sizeof(u16)',
      'of a pointer': () => `sizeof(${type} *)`,
      literal: () => '4',
    },
    2,
  )();
  const count = operand(draft, 'a');
  const elements =
    type === 'u8' && !choose.traits.has('each')
      ? count
      : choose.any('factors', { 'count first': `${count} * ${each}`, 'size first': `${each} * ${count}` });
  const size = choose.vary(
    'sum',
    {
      'header first': () => `${header} + ${elements}`,
      'header last': () => `${elements} + ${header}`,
      'with a terminator': () => `${header} + ${elements} + 1`,
      'with a trailer': () => `${header} + ${elements} + ${operand(draft, 'b')}`,
      'less one': () => `${header} + ${elements} - 1`,
      'two counts': () => `${header} + ${operand(draft, 'b')} * ${elements}`,
    },
    1.5,
  )();
  allocate(draft, size, ['struct_size', 'size_add', 'size_mul']);
  draft.body.push('return 0;');
  return draft;
};

/** For the kernels that have `kmalloc_obj()`. */
export const objects: Family = (choose) => {
  const draft = new Draft(choose, 'counts', { from: '6.12', usual: '7.0' });
  const form = choose.any('form', ['obj', 'objs', 'flex']);
  const isCounted = form === 'flex' && choose.any('counted', [false, true]);
  const counted = () =>
    choose.vary('annotation', {
      direct: () => '__counted_by(used)',
      'through a macro': () =>
        draft.define('#define $SIZED_BY(member) __counted_by(member)', '$SIZED_BY(used)'),
    })();
  const ops = form === 'flex' ? `ops[]${isCounted ? ` ${counted()}` : ''}` : 'ops[8]';
  draft.define(`struct $script {\n\tunsigned int used;\n\tu16 ${ops};\n};`);
  if (isCounted) draft.setUp.add('declare_counter(0, sizeof(unsigned int));');
  draft.local(
    choose.vary('pointer', {
      'to the struct': () => 'struct $script *p = NULL;',
      void: () => 'void *p = NULL;',
      bytes: () => 'u8 *p = NULL;',
      typedef: () => draft.define('typedef struct $script *$script_p;', '$script_p p = NULL;'),
      'to pointers': () => 'struct $script **p = NULL;',
      'to another struct': () =>
        draft.define('struct $base {\n\tunsigned int used;\n};', 'struct $base *p = NULL;'),
      'typed by an option': () => underOption('u8 *p = NULL;', 'struct $script *p = NULL;'),
    })(),
  );
  const model = (type: string) => draft.parameter(`${type} model`, 'NULL', '*model');
  const what = choose.vary(
    'measured',
    {
      pointee: () => '*p',
      type: () => 'struct $script',
      'another pointer': () => model('struct $script *'),
      const: () => model('const struct $script *'),
      'const behind': () => model('struct $script const *'),
      volatile: () => model('volatile struct $script *'),
      'const in a typedef': () => model(draft.define('typedef const struct $script $fixed_t;', '$fixed_t *')),
      'const type': () => 'const struct $script',
      'member of a const': () => (
        model(draft.define('struct $holder {\n\tstruct $script inner;\n};', 'const struct $holder *')),
        'model->inner'
      ),
      array: () => draft.helper('struct $script $pair[2];', '$pair'),
    },
    2,
  )();
  const name = choose.any('allocator', ['kzalloc', 'kmalloc', 'kvzalloc']);
  const count = () => operand(draft, 'a');
  const allocation = {
    obj: () => `${name}(sizeof(${what}), GFP_KERNEL)`,
    objs: () =>
      `${{ kzalloc: 'kcalloc', kmalloc: 'kmalloc_array', kvzalloc: 'kvcalloc' }[name]}(${count()}, sizeof(${what}), GFP_KERNEL)`,
    flex: () =>
      `${name}(struct_size(${what.startsWith('*') ? what.slice(1) : 'p'}, ops, ${count()}), GFP_KERNEL)`,
  }[form]!();
  hideOneOf(draft, [`${name}_${form}`]);
  redirect(draft, name, 'void *', 'size_t size, gfp_t flags', 'return allocate("own", size, flags, -1);');
  draft.body.push(place(draft, `p = ${allocation};`), 'if (!p)\n\treturn -ENOMEM;');
  const script = choose.traits.has('pointer') ? '((struct $script *)p)' : 'p';
  const set = () => `${script}->used = ${variable(draft, 'a')};`;
  draft.body.push(
    ...choose.any('counter', {
      'left alone': () => [],
      set: () => [set()],
      'counted up': () => [`${script}->used++;`],
      'set in one branch': () => [`if (${variable(draft, 'b')} & 1)\n\t${set()}`],
      'set under an option': () => [underOption(set())],
      'read, then set': () => [`note(${script}->used);`, set()],
      'shown, then set': () => ['wire_send(p, 4);', set()],
      'set after the elements': () => [`if (${variable(draft, 'a')})\n\t${script}->ops[0] = 1;`, set()],
    })(),
    'wire_send(p, 4);',
    'return 0;',
  );
  return draft;
};
