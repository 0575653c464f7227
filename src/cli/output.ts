const CHUNK_CHARACTERS = 256 * 1024;

/** Resolves once the data has left the process, so a slow pipe gets all of it. A reader may stop early. */
export function write(data: string | Uint8Array): Promise<void> {
  if (process.stdout.listenerCount('error') === 0) process.stdout.on('error', () => undefined);
  return new Promise((resolve, reject) => {
    process.stdout.write(data, (error?: NodeJS.ErrnoException | null) => {
      if (!error || error.code === 'EPIPE' || error.code === 'ERR_STREAM_DESTROYED') resolve();
      else reject(error);
    });
  });
}

/** Writes a long output as it is made, without holding all of it. */
export async function writePieces(pieces: Iterable<string>): Promise<void> {
  let chunk = '';
  for (const piece of pieces) {
    chunk += piece;
    if (chunk.length < CHUNK_CHARACTERS) continue;
    await write(chunk);
    chunk = '';
  }
  await write(chunk);
}

/** Code and paths come from anyone, and must not steer the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\t -~\u00a0-\u2029\u202f-\u2065\u206a-\uffff]/g, '\uFFFD');
}

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${count} ${count === 1 ? noun : plural}`;
}

const STYLES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 };

export type Paint = (style: keyof typeof STYLES, text: string) => string;

export function painter(): Paint {
  const hasColours = process.stdout.isTTY && process.stdout.hasColors();
  return (style, text) => (hasColours ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text);
}
