import { spawn } from 'node:child_process';
import { stripVTControlCharacters } from 'node:util';
import { CommandError } from '../exit-status.js';

const MAX_KEPT_CHARACTERS = 1024 * 1024;
const MAX_QUOTED_LINES = 12;
const MAX_LINE_CHARACTERS = 300;
/** How long an interrupted build has to clean up, and a finished one's stragglers to close their output. */
const GRACE_MS = 2000;

const COMPLAINT = /\berror\b|undefined reference|undefined!/i;

/**
 * Runs the user's command in a shell. Gives undefined if it passes, and else the part of its output that says why.
 *
 * @throws The reason of `interrupt`, once the command has stopped.
 */
export async function runBuild(command: string, interrupt: AbortSignal): Promise<string[] | undefined> {
  interrupt.throwIfAborted();
  // In a process group of its own, all that it starts can be stopped before the files are put back.
  const child = spawn(command, { shell: true, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text: string) => {
      output += text;
      if (output.length > 2 * MAX_KEPT_CHARACTERS) output = output.slice(-MAX_KEPT_CHARACTERS);
    });
  }
  const signalAll = (signal: NodeJS.Signals): void => {
    try {
      if (child.pid !== undefined) process.kill(-child.pid, signal);
    } catch {
      // They have all ended.
    }
  };
  const timers: NodeJS.Timeout[] = [];
  const stop = (): void => {
    signalAll('SIGTERM');
    timers.push(setTimeout(signalAll, GRACE_MS, 'SIGKILL'));
  };
  interrupt.addEventListener('abort', stop);
  // A daemon that the build started, such as a compiler cache, may hold the pipes open.
  child.on('exit', () =>
    timers.push(setTimeout(() => child.stdio.forEach((pipe) => pipe?.destroy()), GRACE_MS)),
  );
  const ending = await new Promise<number | string | null>((resolve, reject) => {
    child.on('error', (error) => reject(new CommandError(`--verify could not be run: ${error.message}`)));
    child.on('close', (status, signal) => resolve(status ?? signal));
  }).finally(() => {
    interrupt.removeEventListener('abort', stop);
    timers.forEach(clearTimeout);
  });
  if (interrupt.aborted) signalAll('SIGKILL');
  interrupt.throwIfAborted();
  return ending === 0 ? undefined : excerptOf(output, `It printed nothing, and ended with ${ending}.`);
}

/** From the first complaint on, since what follows is mostly `make` giving up; with none, the end. */
function excerptOf(output: string, otherwise: string): string[] {
  const lines = stripVTControlCharacters(output)
    .split(/[\r\n]+/)
    .filter((line) => line.trim() !== '');
  const located = lines.findIndex((line) => /:\d+: (?:fatal )?error\b/.test(line));
  const first =
    located >= 0
      ? located
      : lines.findIndex((line) => COMPLAINT.test(line) && !/^g?make\b|-Wno-error/.test(line));
  const excerpt = first < 0 ? lines.slice(-MAX_QUOTED_LINES) : lines.slice(first, first + MAX_QUOTED_LINES);
  return excerpt.length > 0 ? excerpt.map((line) => line.slice(0, MAX_LINE_CHARACTERS)) : [otherwise];
}
