export { counted } from '../check/findings/counts.js';

const CHUNK_CHARACTERS = 256 * 1024;

// The runner of GitHub Actions takes a line of output as a command if it starts with `::`, or holds `##[`.
// Its comparisons may pass over invisible characters, so those neither hide a command nor disarm one.
const COMMAND_AT_START = /^([\s\p{Cf}]*:\p{Cf}*):/u;
const COMMAND_ANYWHERE = /(#\p{Cf}*#\p{Cf}*)\[/gu;

const isInActions = (): boolean => process.env.GITHUB_ACTIONS === 'true';

/** Resolves once the data has left the process, so a slow pipe gets all of it. A reader may stop early. */
export function write(data: string | Uint8Array): Promise<void> {
  if (process.stdout.listenerCount('error') === 0) process.stdout.on('error', () => undefined);
  return new Promise((resolve, reject) => {
    process.stdout.write(
      typeof data === 'string' ? data : withCommandsStopped(data),
      (error?: NodeJS.ErrnoException | null) => {
        if (!error || error.code === 'EPIPE' || error.code === 'ERR_STREAM_DESTROYED') resolve();
        else reject(error);
      },
    );
  });
}

/** A patch has to keep its bytes, and `git apply` and `patch` pass over the lines around it. */
function withCommandsStopped(patch: Uint8Array): Uint8Array {
  if (!isInActions()) return patch;
  const lines = Buffer.from(patch)
    .toString()
    .split(/[\r\n]/);
  if (lines.every((line) => disarmed(line) === line)) return patch;
  const token = crypto.randomUUID();
  return Buffer.concat([Buffer.from(`::stop-commands::${token}\n`), patch, Buffer.from(`::${token}::\n`)]);
}

/** Writes a long output as it is made, without holding all of it. */
export async function writePieces(pieces: Iterable<string>): Promise<void> {
  let chunk = '';
  for (const piece of pieces) {
    // Text has been made printable by now, so this is in a string of JSON, which reads the same escaped.
    chunk += isInActions() ? piece.replace(COMMAND_ANYWHERE, '$1\\u005b') : piece;
    if (chunk.length < CHUNK_CHARACTERS) continue;
    await write(chunk);
    chunk = '';
  }
  await write(chunk);
}

/** Code and paths come from anyone, and must steer neither the terminal nor the runner. */
export function printable(text: string): string {
  const plain = text.replace(/[^\t -~\u00a0-\u2029\u202f-\u2065\u206a-\uffff]/g, '\uFFFD');
  return isInActions() ? disarmed(plain) : plain;
}

/** For a path at the start of a line, in a form that still names the file. */
export function printablePath(path: string): string {
  return printable(isInActions() && COMMAND_AT_START.test(path) ? `./${path}` : path);
}

export function warn(message: string): void {
  console.error(printable(`allocfix: ${message}`));
}

function disarmed(line: string): string {
  return line.replace(COMMAND_AT_START, '$1 :').replace(COMMAND_ANYWHERE, '$1 [');
}

const STYLES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 };

export type Paint = (style: keyof typeof STYLES, text: string) => string;

export function painter(): Paint {
  const forced = process.env.FORCE_COLOR;
  const hasColours = forced
    ? !['0', 'false'].includes(forced)
    : process.stdout.isTTY && process.stdout.hasColors();
  return (style, text) => (hasColours ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text);
}
