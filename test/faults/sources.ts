import type { Repository } from '../stand-in/index.js';

// The C of a fault run. Each statement has a name of its own and a known verdict, so what the app should
// have said is worked out here without the app.

export const PATHS = ['drivers/demo/core.c', 'drivers/demo/ring.c'];

export const STATEMENTS = {
  error: (name: string) => `\t${name} = kmalloc(n * sizeof(*${name}), GFP_KERNEL);`,
  fixed: (name: string) => `\t${name} = kmalloc_array(n, sizeof(*${name}), GFP_KERNEL);`,
  warning: (name: string) => `\tstrcpy(${name}, text);`,
  clean: (name: string) => `\tstep(${name});`,
};

export type Kind = keyof typeof STATEMENTS;

export interface Statement {
  kind: Kind;
  name: string;
  path: string;
  line: number;
}

const OPENING = [
  '// SPDX-License-Identifier: GPL-2.0',
  '#include <linux/slab.h>',
  'void setup(size_t n, const char *text)',
  '{',
];

/** Each pull request deletes this line, which has the number of its first statement. */
export const DELETED_LINE = { path: PATHS[0], line: OPENING.length + 1 };
export const BASE_FILES = { [PATHS[0]]: [...OPENING, '\tretire();', '}', ''].join('\n') };

export function toFiles(statements: Omit<Statement, 'line'>[]) {
  const linesOf = (path: string) =>
    statements.filter((each) => each.path === path).map(({ kind, name }) => STATEMENTS[kind](name));
  return Object.fromEntries(PATHS.map((path) => [path, [...OPENING, ...linesOf(path), '}', ''].join('\n')]));
}

/** Throws on a line that nobody should have written. */
export async function statementsAt(repository: Repository, sha: string) {
  const statements: Statement[] = [];
  for (const path of PATHS) {
    const lines = String(await repository.read(path, sha)).split('\n');
    for (const [index, text] of lines.slice(OPENING.length, -2).entries()) {
      const name = /\bv\d+/.exec(text)?.[0] ?? '';
      const kind = (Object.keys(STATEMENTS) as Kind[]).find((each) => STATEMENTS[each](name) === text);
      if (!kind) throw new Error(`${path} at ${sha} has the line ${JSON.stringify(text)}`);
      statements.push({ kind, name, path, line: OPENING.length + index + 1 });
    }
  }
  return statements;
}

export const isFinding = ({ kind }: Statement) => kind === 'error' || kind === 'warning';

export function conclusionFor(statements: Statement[]) {
  if (statements.some(({ kind }) => kind === 'error')) return 'failure';
  return statements.some(isFinding) ? 'neutral' : 'success';
}
