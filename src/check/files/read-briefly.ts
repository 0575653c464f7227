import { closeSync, openSync, readFileSync, readSync } from 'node:fs';
import { scratch } from '../../c/scratch.js';

/** The bytes are valid until the next file is read or masked. */
export function readBriefly(path: string): Buffer {
  const buffer = scratch();
  const descriptor = openSync(path, 'r');
  try {
    let size = 0;
    for (let count = 1; count > 0 && size < buffer.length; size += count)
      count = readSync(descriptor, buffer, size, buffer.length - size, null);
    return size < buffer.length ? buffer.subarray(0, size) : readFileSync(path);
  } finally {
    closeSync(descriptor);
  }
}
