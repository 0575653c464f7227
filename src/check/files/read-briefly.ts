import { closeSync, openSync, readFileSync, readSync } from 'node:fs';
import { KEPT_BYTES, Scratch } from '../../c/scratch.js';

/** Reads files into one buffer. The bytes are valid until the reader's next call. */
export function briefReader(): (path: string) => Buffer {
  const scratch = new Scratch();
  return (path) => {
    const buffer = scratch.take(KEPT_BYTES);
    const descriptor = openSync(path, 'r');
    try {
      let size = 0;
      for (let count = 1; count > 0 && size < buffer.length; size += count)
        count = readSync(descriptor, buffer, size, buffer.length - size, null);
      return size < buffer.length ? buffer.subarray(0, size) : readFileSync(path);
    } finally {
      closeSync(descriptor);
    }
  };
}
