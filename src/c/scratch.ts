export const KEPT_BYTES = 1024 * 1024;

/** Memory that is used over and over, since a fresh buffer for every file costs more than scanning the file. */
export class Scratch {
  #kept: Buffer | undefined;

  /** Uninitialised, and valid until the next call. */
  take(length: number): Buffer {
    if (length > KEPT_BYTES) return Buffer.allocUnsafe(length);
    return (this.#kept ??= Buffer.allocUnsafe(KEPT_BYTES)).subarray(0, length);
  }
}
