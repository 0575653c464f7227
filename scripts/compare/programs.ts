import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';

/** Its message is all that the user needs to see. */
export class CompareError extends Error {}

/** Runs a program to its end, and gives what it printed. */
export function run(cwd: string, program: string, args: readonly string[], env = process.env): string {
  const { status, error, stdout, stderr } = spawnSync(program, args, {
    cwd,
    env,
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  if (status === 0) return stdout;
  throw new CompareError(`${[program, ...args].join(' ')} failed in ${cwd}:\n${error?.message ?? stderr}`);
}

/** The files that git tracks or would add. */
export function gitFiles(folder: string): string[] {
  const listing = run(folder, 'git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard']);
  return listing.split('\0').filter(Boolean);
}

export function digest(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 32);
}
