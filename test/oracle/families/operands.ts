/** The values that a size is made of. */

import { underOption, type Draft } from '../program.js';

const TYPES = ['size_t', 'unsigned int', 'int', 'u16', 'u8', 'long', 'u64', 's16'];

/** One of the parameters `a`, `b` and `c`. */
export function variable(draft: Draft, name: string): string {
  return draft.parameter(`${draft.choose.any(`type of ${name}`, TYPES)} ${name}`, `in->${name}`, name);
}

/** A member of a struct that the caller looks at afterwards. */
export function member(draft: Draft, name: string): string {
  draft.define(
    'struct $state {\n\tunsigned int a, b, c;\n\tint slack;\n\tsize_t bytes;\n\tvoid *rows[8];\n};',
  );
  draft.setUp.add('struct $state state_ = { in->a, in->b, in->c };');
  draft.inspect.add('note(state_.a); note(state_.b);');
  return draft.parameter('struct $state *st', '&state_', `st->${name}`);
}

/** Something that reads as one operand, made from the input `name`. */
export function operand(draft: Draft, name: string): string {
  const { choose } = draft;
  const own = name.toUpperCase();
  const value = () => variable(draft, name);
  const other = () => variable(draft, name === 'c' ? 'a' : 'c');
  const constant = (body: string) => draft.define(`#define $N${own} ${body}`, `$N${own}`);
  const macro = (body: string) => draft.define(`#define $per_${name}(x) ${body}`, `$per_${name}(${value()})`);
  const local = (type: string, start: string) => draft.local(`${type} n${name} = ${start};`, `n${name}`);
  const loose = () => choose.any(`operator in ${name}`, ['+', '/', '-', '<<', '%', '*', '|', '>>']);
  const difference = () =>
    `(int)${value()} - ${choose.any(`taken from ${name}`, { one: () => '1', input: () => `(int)${other()}` })()}`;
  const later = (declaration: string, ...statements: string[]) => {
    draft.body.push(...statements);
    return draft.local(declaration, `n${name}`);
  };
  return choose.vary(
    `operand ${name}`,
    {
      variable: value,
      member: () => member(draft, name),
      literal: () => '12',
      parenthesised: () => `(${value()})`,
      cast: () => `(${choose.any(`cast of ${name}`, TYPES)})${value()}`,
      sum: () => `(${value()} + ${other()})`,
      'one more': () => `(${value()} + 1)`,
      choice: () => `(${value()} ? ${value()} : 2)`,
      comma: () => `(note(3), ${value()})`,
      increment: () => `${member(draft, name)}++`,
      call: () =>
        draft.helper(
          `static int $next_${name}(int from)\n{\n\tnote(4);\n\treturn from & 7;\n}`,
          `$next_${name}(${value()})`,
        ),
      constant: () => constant('(3 + 2)'),
      'loose constant': () => constant(`70 ${loose()} 2`),
      'loose constant, nested': () => (
        draft.define(`#define $INNER_${own} 70 ${loose()} 2`),
        constant(`$INNER_${own}`)
      ),
      'loose constant under an option': () =>
        draft.define(underOption(`#define $N${own} 70 ${loose()} 2`, `#define $N${own} 4`), `$N${own}`),
      'loose name': () => draft.define(`#define $width_${name} ${value()} ${loose()} 2`, `$width_${name}`),
      macro: () => macro(`((x) ${loose()} 2)`),
      'loose macro': () => macro(`(x) ${loose()} 2`),
      'loose macro in two parentheses': () => macro(`(x) ${loose()} (2)`),
      'loose argument': () => draft.define('#define $same(x) x', `$same(${value()} ${loose()} 2)`),
      'loose choice': () => macro('(x) ? 2 : 3'),
      difference: () => `(${value()} - 1)`,
      'signed difference': () => `(${difference()})`,
      'difference in a local': () =>
        local(choose.any(`type of n${name}`, ['int', 'long', 'size_t']), difference()),
      'difference assigned': () => later(`int n${name};`, `n${name} = ${difference()};`),
      'difference copied': () => (draft.local(`int d${name} = ${difference()};`), local('int', `d${name}`)),
      'difference in one branch': () =>
        later(`int n${name} = 1;`, `if (${other()})\n\tn${name} = ${difference()};`),
      'taken from': () => later(`int n${name} = ${value()};`, `n${name} -= 2;`),
      decremented: () => later(`int n${name} = ${value()};`, `n${name}--;`),
      'difference from a function': () =>
        draft.helper(
          `static int $rest_${name}(int from)\n{\n\treturn from - 2;\n}`,
          `$rest_${name}(${value()})`,
        ),
      'difference from a macro': () => macro('((int)(x) - 2)'),
      'difference set by a macro': () =>
        later(
          `int n${name} = 1;`,
          draft.define(`#define $TRIM_${own}(x) ((x) -= 2)`, `$TRIM_${own}(n${name});`),
        ),
      'difference of pointers': () => local('long', `(char *)(long)${value()} - (char *)2`),
      'difference, halved': () => local('int', `(${difference()}) / 2`),
      'difference, capped': () => local('int', `min_t(int, ${difference()}, 9)`),
      'difference in a parameter': () => (draft.body.push(`${value()} -= 2;`), value()),
      'difference in a member': () => (
        draft.body.push(`${member(draft, 'slack')} = ${difference()};`),
        'st->slack'
      ),
      'negative in one arm': () => `(${value()} ? ${value()} : -1)`,
      'negative literal in a local': () => local('int', '-2'),
      'negative by a cast': () => constant('((s8)0xfe)'),
      'negative under an option': () =>
        draft.define(underOption(`#define $N${own} (-2)`, `#define $N${own} 2`), `$N${own}`),
      'loose after a redefinition': () =>
        draft.define(`#define $N${own} 4\n#undef $N${own}\n#define $N${own} 70 ${loose()} 2`, `$N${own}`),
      'loose behind a cast': () => `(size_t)${constant(`70 ${loose()} 2`)}`,
      'loose member': () =>
        draft.define(`#define $depth_${name} ${name} ${loose()} 2`, member(draft, `$depth_${name}`)),
      negated: () => local('int', `-(int)${value()}`),
      'negative constant': () => constant('(-2)'),
      'negative constant, nested': () => (draft.define(`#define $CRC_${own} 2`), constant(`(-$CRC_${own})`)),
      'negative by difference': () => constant('(2 - 4)'),
      'negative complement': () => constant('(~1)'),
      'negative enumerator': () => draft.define(`enum { $LOW_${own} = -3, $E${own} };`, `$E${own}`),
      'negative const': () => draft.define(`static const int $trim_${name} = -2;`, `$trim_${name}`),
    },
    1.3,
  )();
}
