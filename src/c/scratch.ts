/** Room for the longest file that is checked. Only the pages that have been written take memory. */
const SCRATCH_BYTES = 33 * 1024 * 1024;

let kept: Buffer | undefined;

/**
 * Uninitialised memory of at least this length, valid until anybody's next call. A fresh buffer for every file costs
 * more than scanning the file, and the C library does not give the large ones back to the system.
 */
export function scratch(length = 0): Buffer {
  return length > SCRATCH_BYTES ? Buffer.allocUnsafe(length) : (kept ??= Buffer.allocUnsafe(SCRATCH_BYTES));
}
