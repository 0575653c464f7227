/** What can surround any construct, whichever rule it is for. */

import { block, indent, underOption, versionCode, type Draft } from './program.js';

/** Gives one of the names that a fix may write another meaning. */
export function hideOneOf(draft: Draft, helpers: readonly string[]): void {
  const name = () => draft.choose.any('hidden name', helpers);
  const use = (text: string) => draft.body.push(`note(${text});`);
  const own = () => `#undef ${name()}\n${ownMacro(name())}`;
  draft.choose.vary<() => unknown>(
    'hidden by',
    {
      nothing: () => {},
      local: () => use(draft.local(`int ${name()} = 1;`, name())),
      parameter: () => draft.parameter(`int ${name()}`, '1'),
      enumerator: () => draft.local(`enum { ${name()} = 1 };`),
      'local of a macro': () =>
        use(draft.local(draft.define(`#define $STATE int ${name()} = 1`, '$STATE;'), name())),
      'local under an option': () => draft.local(underOption(`int ${name()} __maybe_unused;`)),
      macro: () => draft.define(own()),
      'macro under an option': () => draft.define(underOption(own())),
      'macro for older kernels': () =>
        draft.define(`#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 2, 0)\n${own()}\n#endif`),
      'macro for newer kernels': () => {
        if (!draft.has('6.6') && versionCode(draft.newest) >= versionCode('6.6')) draft.releases.add('6.6');
        draft.define(`#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 2, 0)\n${own()}\n#endif`);
      },
      'macro unless defined': () => draft.define(`#ifndef ${name()}\n${ownMacro(name())}\n#endif`),
      'macro within the function': () => draft.local(own()),
      'second declarator': () =>
        use(draft.local(`int other __maybe_unused, *${name()} = NULL;`, `!${name()}`)),
      'function pointer': () => draft.parameter(`void (*${name()})(void)`, 'NULL'),
      'local type': () => draft.local(`typedef int ${name()} __maybe_unused;`),
      'plain macro': () => draft.define(`#undef ${name()}\n#define ${name()} 4`),
    },
    0.5,
  )();
}

/** It compiles wherever the kernel's would, and does something else. */
function ownMacro(name: string): string {
  if (name === 'struct_size') return '#define struct_size(p, member, n) (sizeof(*(p)) + (n))';
  if (/_(objs?|flex)$/.test(name)) return `#define ${name}(...) object(64)`;
  const type = /alloc|dup|_page$/.test(name) ? 'void *' : 'size_t';
  return `#define ${name}(...) ({ (${type})something_else(__VA_ARGS__); })`;
}

/** Makes the kernel's `name` lead to the driver's own function, which has this signature and body. */
export function redirect(
  draft: Draft,
  name: string,
  returns: string,
  parameters: string,
  body: string,
): void {
  const own = `static inline ${returns} $own_${name}(${parameters})\n${block([body])}`;
  const macro = (text: string) => `${own}\n#undef ${name}\n#define ${text}`;
  const forward = macro(`${name}(...) $own_${name}(__VA_ARGS__)`);
  draft.choose.vary<() => unknown>(
    'redirected by',
    {
      nothing: () => {},
      macro: () => draft.define(forward),
      'plain macro': () => draft.define(macro(`${name} $own_${name}`)),
      'macro under an option': () => draft.define(underOption(forward)),
      'macro that adds a step': () =>
        draft.define(`#ifndef ${name}\n#define ${name}(...) (note(6), ${name}(__VA_ARGS__))\n#endif`),
      parameter: () =>
        draft.parameter(`${returns} (*${name})(${parameters})`, draft.define(own, `$own_${name}`)),
    },
    0.4,
  )();
}

/** Puts one statement under a condition, into a loop, a macro or an arm of `#if`. */
export function place(draft: Draft, statement: string): string {
  const { choose } = draft;
  const flag = () => draft.parameter('int flag', 'in->b & 1', 'flag');
  const bare = statement.replace(/;$/, '').replaceAll('\n', ' \\\n');
  const placed = choose.vary('statement', {
    alone: () => statement,
    'under if': () => `if (${flag()})\n${indent([statement])}`,
    'before else': () => `if (${flag()})\n${indent([statement])}\nelse\n\tnote(7);`,
    'after else': () => `if (${flag()})\n\tnote(7);\nelse\n${indent([statement])}`,
    'in a block': () => block([statement]),
    'in a loop': () => draft.local('int turn;', `for (turn = 0; turn < 2; turn++)\n${indent([statement])}`),
    'after a label': () => `if (${flag()})\n\tgoto here;\nnote(7);\nhere:\n${statement}`,
    'in a case': () => `switch (${flag()}) {\ncase 1:\n${indent([statement, 'break;'])}\n}`,
    'in a macro': () => draft.define(`#define $STEP() ${bare}`, '$STEP();'),
    'in a macro with do': () => draft.define(`#define $STEP() do { ${bare}; } while (0)`, '$STEP();'),
    'in an argument': () =>
      draft.define('#define $TRACED(step) do { note(8); step; } while (0)', `$TRACED(${bare});`),
    'in a statement expression': () => `({ ${statement} note(7); });`,
    'after a directive': () => `if (${flag()})\n${underOption('\tnote(7);\nelse')}\n${indent([statement])}`,
    'before another': () => `${statement} note(7);`,
    'before a comment': () => `${statement} // and so on`,
  })();
  return inArm(draft, placed);
}

/** The other arm holds the same text, so that both are reported and each has to get its own fix. */
export function inArm(draft: Draft, text: string): string {
  if (/^\w+:$/m.test(text)) return text;
  const split = (test: (version: string) => string) => {
    const release = draft.choose.any('arm from', ['6.1', '5.4', '5.15', '6.6']);
    if (!draft.has(release) && versionCode(release) <= versionCode(draft.newest)) draft.releases.add(release);
    return `#if ${test(`KERNEL_VERSION(${release.replace('.', ', ')}, 0)`)}\n${text}\n#else\n${text}\n#endif`;
  };
  const byOwnMacro = (version: string) =>
    draft.define(`#if LINUX_VERSION_CODE >= ${version}\n#define $HAVE_NEW\n#endif`, 'defined($HAVE_NEW)');
  return draft.choose.vary(
    'arm',
    {
      none: () => text,
      option: () => underOption(text, text),
      newer: () => split((version) => `LINUX_VERSION_CODE >= ${version}`),
      older: () => split((version) => `LINUX_VERSION_CODE < ${version}`),
      'not newer': () => split((version) => `!(LINUX_VERSION_CODE >= ${version})`),
      'newer or option': () =>
        split((version) => `LINUX_VERSION_CODE >= ${version} || defined(CONFIG_EXTRA)`),
      'newer and option': () =>
        split((version) => `LINUX_VERSION_CODE >= ${version} && defined(CONFIG_EXTRA)`),
      'own macro': () => split(byOwnMacro),
      'own macro or option': () => split((version) => byOwnMacro(`${version} || defined(CONFIG_EXTRA)`)),
    },
    0.4,
  )();
}

/** A call, laid out in one of the ways that a rewrite must survive. */
export function call(draft: Draft, name: string, values: readonly string[]): string {
  const separator = draft.choose.vary(
    'layout',
    { plain: ', ', tight: ',', wrapped: ',\n\t\t', commented: ' /* so, */, ' },
    0.5,
  );
  return `${name}(${values.join(separator)})`;
}
