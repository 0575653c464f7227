import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const ALLOCFIX = fileURLToPath(new URL('../dist/allocfix.js', import.meta.url));

export interface Command {
  readonly argv: readonly string[];
  readonly cwd: string;
}

export interface Run {
  readonly seconds: number;
  readonly stdout: string;
  readonly stderr: string;
}

export function allocfix(cwd: string, ...args: string[]): Command {
  return { argv: [process.execPath, ALLOCFIX, ...args], cwd };
}

/** All the tools exit 1 when they have findings. Anything else means that the work was not done. */
export function run({ argv: [program = '', ...args], cwd }: Command): Run {
  const start = performance.now();
  const { status, stdout, stderr, error } = spawnSync(program, args, { cwd, maxBuffer: 2 ** 30 });
  const seconds = (performance.now() - start) / 1000;
  if (status !== 0 && status !== 1)
    throw new Error(`${program} failed: ${error?.message ?? stderr.toString()}`);
  return { seconds, stdout: stdout.toString(), stderr: stderr.toString() };
}

const REPORT_MEMORY = `data:text/javascript,process.on('exit', () => console.error(process.resourceUsage().maxRSS))`;

/** For a command of Node's. */
export function runForMemory({ argv: [node = '', ...args], cwd }: Command): Run & { megabytes: number } {
  const result = run({ argv: [node, '--import', REPORT_MEMORY, ...args], cwd });
  return { ...result, megabytes: (Number(result.stderr.trim().split('\n').at(-1)) * 1024) / 1e6 };
}

/** The median time of each command. They take turns, after one round that fills the page cache. */
export function race(commands: readonly Command[], rounds: number): number[] {
  commands.forEach(run);
  const times = Array.from({ length: rounds }, () => commands.map((command) => run(command).seconds));
  return commands.map((_, index) => median(times.map((round) => round[index] ?? NaN)));
}

export function median(values: readonly number[]): number {
  return values.toSorted((one, other) => one - other)[values.length >> 1] ?? NaN;
}

export function inSeconds(seconds: number): string {
  return `${seconds.toFixed(seconds < 10 ? 2 : 0)} s`;
}
