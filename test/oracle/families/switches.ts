/** Switches whose cases may run into the next. labels.ts knows the outer labels by their form. */

import { block, Draft, indent, underOption, type Family } from '../program.js';

export const switches: Family = (choose) => {
  const draft = new Draft(choose, 'tosses');
  let step = 0;
  const work = () => `work(${++step});`;
  const macro = (definition: string, use: string) => () => draft.define(`#define ${definition}`, use);

  /** No code follows a jump, since gcc warns of a fall from dead code too. */
  const ending = (name: string, depth: number): string => {
    const inner = (part: string) => [work(), ending(`${name}.${part}`, depth + 1)];
    const simple = {
      work,
      break: () => 'break;',
      continue: () => 'continue;',
      return: () => 'return 2;',
      goto: () => 'goto out;',
      'BUG()': () => 'BUG();',
      noreturn: () =>
        draft.define('static inline __noreturn void $halt(void)\n{\n\tgive_up();\n}', '$halt();'),
      'macro that leaves': macro('$LEAVE(value) do { return value; } while (0)', '$LEAVE(3);'),
      'macro that may leave': macro(
        '$LEAVE_IF(test) do { if (test) return 1; } while (0)',
        '$LEAVE_IF(toss());',
      ),
      'macro that breaks its own loop': macro('$DONE() do { break; } while (0)', '$DONE();'),
      'macro that leaves under an option': () =>
        draft.define(
          underOption('#define $FAIL() return 4', '#define $FAIL() work(99)', 'STRICT'),
          '$FAIL();',
        ),
    };
    const compound = {
      if: () => `if (toss()) ${block(inner('then'))}`,
      'if without braces': () => `if (toss())\n\t${work()}`,
      'if and else': () => `if (toss()) ${block(inner('then'))} else ${block(inner('else'))}`,
      block: () => block(inner('block')),
      while: () => `while (toss()) ${block(inner('loop'))}`,
      forever: () => `for (;;) ${block(inner('loop'))}`,
      switch: () =>
        `switch (toss()) {\n${choose.any(`${name} label`, ['case 0:', 'default:'])}\n${indent(inner('case'))}\n}`,
      arms: () =>
        underOption(inner('on').join('\n'), inner('off').join('\n'), depth === 0 ? 'EXTRA' : 'OTHER'),
    };
    return choose.any(name, depth < 2 ? { ...simple, ...compound } : simple)();
  };

  const cases = Array.from({ length: choose.any('cases', [1, 2, 3]) }, (_, index) => {
    const name = `case ${index}`;
    const label = choose.vary(`${name} label form`, {
      plain: () => `case ${10 + index}:`,
      macro: macro('$ON(number) case number', `$ON(${10 + index}):`),
    })();
    const last = ending(name, 0);
    // A comment where nothing falls is for the rule to leave alone.
    const comment = choose.vary(
      `${name} comment`,
      ['', '/* fall through */', '// FALLTHRU', '/* no break, since both need it */', '/* Falls through. */'],
      3,
    );
    const text = [label, indent([work(), last, ...(comment ? [comment] : [])])].join('\n');
    return choose.sometimes(`${name} under an option`) && !text.includes('#if') ? underOption(text) : text;
  });
  const outer = ['switch (10 + toss()) {', ...cases, 'default: /* outer */', `\t${work()}`, '}'];
  draft.body.push(
    `while (toss()) ${block(outer)}`,
    ...(outer.join().includes('goto out') ? ['if (toss())\n\tgoto out;', 'out:'] : []),
    'return 0;',
  );
  return draft;
};
