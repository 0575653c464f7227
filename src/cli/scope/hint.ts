import type { ScopeOptions } from './workspace.js';

/** Gives a command, such as `fix --all`, that covers just what this run covered. */
export type Hint = (command: string) => string;

export function hintFor(paths: readonly string[], options: ScopeOptions): Hint {
  const { diff, staged, kernel, rule, config } = options;
  const valued = Object.entries({ diff, kernel, rule: rule?.join(','), config }).flatMap(([flag, value]) =>
    value === undefined ? [] : [`--${flag}`, value],
  );
  const words = [
    ...(staged ? ['--staged'] : []),
    ...valued,
    ...paths.map((path) => path.replace(/^-/, './-')),
  ];
  return (command) => ['allocfix', command, ...words.map(shellWord)].join(' ');
}

function shellWord(word: string): string {
  return /^[\w@%+:,./-][\w@%+=:,./~-]*$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
