/** The way from a size to an allocator, and what else happens to the size. */

import { block, underOption, type Draft } from '../program.js';
import { call, hideOneOf, inArm, place, redirect } from '../surroundings.js';
import { member, variable } from './operands.js';

/** The arguments of each allocator, and the two-factor form that a fix may take. */
const ALLOCATORS: Record<string, [values: string, twoFactors?: string]> = {
  kzalloc: ['SIZE, GFP_KERNEL', 'kcalloc'],
  kmalloc: ['SIZE, GFP_ATOMIC', 'kmalloc_array'],
  kvzalloc: ['SIZE, GFP_KERNEL', 'kvcalloc'],
  kvmalloc: ['SIZE, GFP_KERNEL', 'kvmalloc_array'],
  kzalloc_node: ['SIZE, GFP_KERNEL, 1', 'kcalloc_node'],
  kmalloc_node: ['SIZE, GFP_KERNEL, 1', 'kmalloc_array_node'],
  kvzalloc_node: ['SIZE, GFP_KERNEL, 1', 'kvcalloc_node'],
  kvmalloc_node: ['SIZE, GFP_KERNEL, 1'],
  vmalloc: ['SIZE', 'vmalloc_array'],
  vzalloc: ['SIZE', 'vcalloc'],
  vzalloc_node: ['SIZE, 1'],
  devm_kzalloc: ['NULL, SIZE, GFP_KERNEL', 'devm_kcalloc'],
  devm_kmalloc: ['NULL, SIZE, GFP_KERNEL', 'devm_kmalloc_array'],
  krealloc: ['NULL, SIZE, GFP_KERNEL', 'krealloc_array'],
  kmemdup: ['"", SIZE, GFP_KERNEL', 'kmemdup_array'],
  memdup_user: ['"", SIZE', 'memdup_array_user'],
  sock_kmalloc: ['NULL, SIZE, GFP_KERNEL'],
  dma_alloc_coherent: ['NULL, SIZE, NULL, GFP_KERNEL'],
};

/** Writes statements that give the pointer `p` a block of that size, or return. */
export function allocate(draft: Draft, size: string, helpers: readonly string[]): void {
  const { choose } = draft;
  const name = choose.vary('allocator', Object.keys(ALLOCATORS), 2);
  const [values, twoFactors] = ALLOCATORS[name]!;
  const allocator = (bytes: string) =>
    call(
      draft,
      name,
      values.split(', ').map((value) => (value === 'SIZE' ? bytes : value)),
    );
  hideOneOf(draft, [...(twoFactors ? [twoFactors] : []), ...helpers]);
  if (/^SIZE, \w+$/.test(values)) {
    redirect(draft, name, 'void *', 'size_t size, gfp_t flags', 'return allocate("own", size, flags, -1);');
  }

  const wrapped = choose.vary(
    'size',
    {
      'as it is': () => size,
      parenthesised: () => `(${size})`,
      cast: () => `(${choose.any('cast of size', ['size_t', 'u32', 'int', 'u16'])})(${size})`,
      'one of two': () => `${variable(draft, 'c')} & 1 ? ${size} : 16`,
      aligned: () => `ALIGN(${size}, 8)`,
      halved: () => `(${size}) / 2`,
      capped: () => `min_t(size_t, ${size}, 64)`,
      'with a signed offset': () =>
        `${size} + 64 + ${draft.parameter('int offset', '-(in->b & 7)', 'offset')}`,
    },
    0.6,
  )();
  if (choose.sometimes('in a variable', 2)) throughVariable(draft, wrapped, allocator);
  else draft.body.push(receive(draft, allocator(wrapped)));
  draft.body.push('if (!p)\n\treturn -ENOMEM;');
}

function receive(draft: Draft, allocation: string): string {
  return draft.choose.vary(
    'received',
    {
      directly: () => place(draft, `p = ${allocation};`),
      'through a cast': () => place(draft, `p = (void *)${allocation};`),
      'by a chain': () => place(draft, `p = ${member(draft, 'rows')}[0] = ${allocation};`),
      'by a void pointer': () => block([`void *block = ${allocation};`, '', 'p = block;']),
      'by a copy': () => block([`typeof(p) fresh = ${allocation};`, '', 'p = fresh;']),
      'in a test': () => `if (!(p = ${allocation}))\n\treturn -EBUSY;`,
      'where the struct is another': () =>
        block(['struct $table {\n\tu64 key[3];\n\tu16 items[];\n};', '', `p = ${allocation};`]),
    },
    0.7,
  )();
}

function throughVariable(draft: Draft, size: string, allocator: (size: string) => string): void {
  const { choose, body } = draft;
  const type = choose.any('type of the variable', [
    'size_t',
    'int',
    'unsigned int',
    'unsigned long',
    'u16',
    'long',
  ]);
  const name = choose.vary(
    'name of the variable',
    ['bytes', 'array_size', 'size_mul', 'struct_size', 'size_add'],
    0.4,
  );
  const assignment = `${name} = ${size};`;
  const assign = (statement = assignment) => body.push(inArm(draft, statement));
  const declare = (declaration = `${type} ${name};`) => draft.local(declaration);
  const a = () => variable(draft, 'a');
  choose.vary<() => unknown>(
    'variable',
    {
      assigned: () => (declare(), assign()),
      initialised: () => declare(`${type} ${assignment}`),
      const: () => declare(`const ${type} ${assignment}`),
      'first of two': () => (declare(`${type} ${name}, spare = -1;`), assign(), body.push('note(spare);')),
      'last of two': () => (declare(`${type} spare = -1, ${assignment}`), body.push('note(spare);')),
      'beside a pointer': () => (
        declare(`${type} ${name}, *spare = NULL;`),
        assign(),
        body.push('note(sizeof(*spare));')
      ),
      parameter: () => (draft.parameter(`${type} ${name}`, '0'), assign()),
      global: () => (
        draft.helper(`${type} $${name};`),
        draft.setUp.add(`${name} = 0;`),
        draft.inspect.add(`note(${name});`),
        assign()
      ),
      'typed by an option': () => (declare(underOption(`u16 ${name};`, `${type} ${name};`)), assign()),
      typedef: () => (draft.define(`typedef ${type} $length_t;`), declare(`$length_t ${name};`), assign()),
      'used before': () => (declare(), body.push(`${name} = -3;`, `note(${name} / 2);`), assign()),
      'set in one branch': () => (
        declare(`${type} ${name} = 16;`),
        assign(`if (${a()} & 1)\n\t${assignment}`)
      ),
      'set under an option': () => (declare(`${type} ${name} = 16;`), body.push(underOption(assignment))),
      static: () => (declare(`static ${type} ${name};`), assign()),
      'declared by a macro': () => (
        declare(draft.define(`#define $SIZE(name) ${type} name`, `$SIZE(${name});`)),
        assign()
      ),
      'declared with a side effect': () => (declare(`${type} ${name} = (note(9), 0);`), assign()),
      'set in a block of its own': () => (
        declare(),
        body.push(block([`typeof(${a()}) a = 2;`, '', 'note(a);', assignment]))
      ),
      'set in a test': () => (declare(), body.push(`if ((${name} = ${size}) > 100)\n\treturn -E2BIG;`)),
      'set unless skipped': () => (
        declare(`${type} ${name} = 16;`),
        body.push(`if (${a()} & 1)\n\tgoto sized;`, assignment, 'sized:')
      ),
      'set in both branches': () => (
        declare(),
        body.push(`if (${a()} & 1)\n\t${assignment}\nelse\n\t${name} = -(int)a + 9;`)
      ),
      'read in the next turn': () => (
        declare(`${type} ${name} = 1;`),
        body.push('again:', `note(${name});`, assignment)
      ),
      'set twice': () => (declare(), body.push(`${name} = ${size};`, `${name} += ${variable(draft, 'c')};`)),
      chained: () => (
        declare(),
        assign(`${member(draft, 'bytes')} = ${assignment}`),
        draft.inspect.add('note(state_.bytes);')
      ),
    },
    1.5,
  )();

  const refuse = (test: string) => `if (${test})\n\treturn -EINVAL;`;
  const between = choose.vary(
    'between',
    {
      nothing: () => '',
      'a limit': () => refuse(`${name} > 100`),
      'a test for wrapping': () => refuse(`${name} < ${a()}`),
      'a test for wrapping, turned round': () => refuse(`unlikely(${a()} > ${name})`),
      'a test for wrapping in a macro': () =>
        refuse(draft.define('#define $WRAPPED(sum, part) ((sum) < (part))', `$WRAPPED(${name}, ${a()})`)),
      'a test for wrapping on a copy': () =>
        `${draft.local(`${type} copy;`, 'copy')} = ${name};\n${refuse(`copy < ${a()}`)}`,
      'a test of the sign': () => refuse(`${name} < 0`),
      'a test by division': () => refuse(`${a()} && ${name} / ${a()} < ${variable(draft, 'b')}`),
      'a factor changes': () => `${a()}++;`,
      'a member changes': () => `${member(draft, 'a')} += 2;`,
      'a call changes a member': () => (
        member(draft, 'a'),
        draft.helper('static void $grow(struct $state *st)\n{\n\tst->a++;\n}', '$grow(st);')
      ),
      'an alias changes a factor': () => `${draft.local(`typeof(${a()}) *alias = &a;`, '*alias')} += 1;`,
      'a macro changes a factor': () => draft.define(`#define $BUMP() (${a()}++)`, '$BUMP();'),
      'a macro is redefined': () => (size.includes('$NA') ? '#undef $NA\n#define $NA 1' : ''),
      'a factor changes under an option': () => underOption(`${a()}++;`),
      'a factor changes in an else': () => `if (toss())\n\tnote(1);\nelse\n\t${a()} = 1;`,
      'a call changes a factor': () => `memset(&${a()}, 0, sizeof(a));`,
      'a test for wrapping under an option': () => underOption(refuse(`${name} < ${a()}`)),
      'a test for wrapping in a function': () =>
        refuse(
          draft.helper(
            'static bool $wrapped(size_t sum, size_t part)\n{\n\treturn sum < part;\n}',
            `$wrapped(${name}, ${a()})`,
          ),
        ),
      'rounding up': () => `${name} = ALIGN(${name}, 8);`,
      'adding one': () => `${name}++;`,
    },
    1.5,
  )();
  if (between) body.push(between);

  const allocation = `p = ${allocator(name)};`;
  body.push(
    choose.vary('allocation', {
      next: () => allocation,
      'beside a side effect': () =>
        `p = ${member(draft, 'rows')}[${member(draft, 'a')}++ & 7] = ${allocator(name)};`,
      'after a comma': () => `${a()}++, ${allocation}`,
      'in a condition': () => `if (${a()}++ && !(p = ${allocator(name)}))\n\treturn -EBUSY;`,
      'in a loop': () =>
        draft.local('int turn;', `for (turn = 0; turn < 2; turn++, ${a()}++)\n\t${allocation}`),
      'where a factor is hidden': () => block(['int a = 2;', '', 'note(a);', allocation]),
      'with a second try': () => `${allocation}\nif (!p)\n\tp = vzalloc(${name});`,
      'under an option': () => underOption(allocation, `p = vmalloc(${name});`),
      'in a macro': () =>
        draft.define(`#define $GET() ${allocator(name).replaceAll('\n', ' ')}`, 'p = $GET();'),
      'one more': () => `p = ${allocator(`${name} + 1`)};`,
    })(),
  );

  const later = choose.vary(
    'later',
    {
      nothing: () => '',
      read: () => `note(${name});`,
      cleared: () => `if (p)\n\tmemset(p, 0, ${name});`,
      'read by a macro': () => draft.define(`#define $REPORT() note(${name})`, '$REPORT();'),
      'read by pasting': () =>
        draft.define(`#define $REPORT(end) note(${name[0]}##end)`, `$REPORT(${name.slice(1)});`),
      'read under an option': () => underOption(`note(${name});`),
      measured: () => `note(sizeof(${name}));`,
      'compared with a negative': () => `note(${name} > -1);`,
      'taken from': () => `note(${name} - 200 < 0);`,
      divided: () => `note((4 - ${name}) / 2);`,
      'in min()': () => `note(min(${name}, (${type})9));`,
      'by address': () =>
        draft.helper(`static void $peek(const ${type} *value)\n{\n\tnote(*value);\n}`, `$peek(&${name});`),
      printed: () =>
        draft.define(
          '__attribute__((format(printf, 1, 2))) static inline void $log_it(const char *format, ...) { }',
          `$log_it("%${CONVERSIONS[type]}", ${name});`,
        ),
      'counted down': () => `for (${name} = 2; ${name} > -1 && toss() < 9; ${name}--)\n\tnote(1);`,
    },
    1.5,
  )();
  if (later)
    body.push(
      choose.vary('later, within', {
        nothing: later,
        'an option': later.startsWith('#') ? later : underOption(later),
        'a block': block([later]),
        'a loop': `while (toss()) ${block([later])}`,
      }),
    );
  if (body.includes('again:')) body.push('if (toss())\n\tgoto again;');
}

const CONVERSIONS: Record<string, string> = {
  size_t: 'zu',
  int: 'd',
  'unsigned int': 'u',
  'unsigned long': 'lu',
  u16: 'u',
  long: 'ld',
};
