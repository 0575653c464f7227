import { Buffer } from 'node:buffer';
import { accessSync, constants, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import writeFileAtomic from 'write-file-atomic';
import { remembered } from '../../c/once.js';
import { asBuffer } from '../../check/files/encoding.js';
import { CommandError } from '../exit-status.js';

export type Contents = ReadonlyMap<string, Uint8Array>;

export class NotWritten extends CommandError {
  constructor(
    readonly path: string,
    readonly reason: string,
  ) {
    super(`${path} was not written: ${reason}`);
  }
}

/** The files that are being fixed. It writes over nothing but what it has itself read or written. */
export class WorkTree {
  readonly #originals = new Map<string, Uint8Array>();
  readonly #written = new Map<string, Uint8Array>();

  constructor(readonly root: string) {}

  /** The file as it was found. */
  original(path: string): Uint8Array {
    return remembered(this.#originals, path, () => readFileSync(join(this.root, path)));
  }

  /** The files that now differ from how they were found. */
  get written(): Contents {
    return this.#written;
  }

  /** Why the file cannot be written, where that shows beforehand. */
  obstacleTo(path: string): string | undefined {
    const file = join(this.root, path);
    try {
      if (realpathSync.native(file) !== file) return 'it is reached through a symbolic link';
      // Replacing a file takes no permission on it, and root has them all, so the mode is asked too.
      if ((statSync(file).mode & 0o222) === 0) return 'it is read-only';
      for (const place of [file, dirname(file)]) accessSync(place, constants.W_OK);
      return undefined;
    } catch (error) {
      return `it or its folder is not writable (${(error as NodeJS.ErrnoException).code})`;
    }
  }

  /**
   * Writes all of the files or none.
   *
   * @throws NotWritten
   */
  write(contents: Contents): void {
    const replaced = new Map<string, Uint8Array>();
    try {
      for (const [path, bytes] of contents) replaced.set(path, this.replace(path, bytes));
    } catch (error) {
      for (const [path, bytes] of replaced) this.replace(path, bytes);
      throw error;
    }
  }

  /** Puts back an earlier value of `written`, as far as it can. Returns what stood in the way. */
  restore(earlier: Contents): NotWritten[] {
    return [...new Set([...this.#written.keys(), ...earlier.keys()])].flatMap((path) => {
      try {
        this.replace(path, earlier.get(path) ?? this.original(path));
        return [];
      } catch (error) {
        if (!(error instanceof NotWritten)) throw error;
        return error;
      }
    });
  }

  /** A reader sees the old file or the new one, never a part. The mode and the owner stay. Returns the old. */
  private replace(path: string, bytes: Uint8Array): Uint8Array {
    const known = asBuffer(this.#written.get(path) ?? this.original(path));
    if (known.equals(bytes)) return known;
    try {
      if (!readFileSync(join(this.root, path)).equals(known)) throw new Error('it changed in the meantime');
      writeFileAtomic.sync(join(this.root, path), Buffer.from(bytes));
    } catch (error) {
      throw new NotWritten(path, (error as Error).message);
    }
    if (asBuffer(bytes).equals(this.original(path))) this.#written.delete(path);
    else this.#written.set(path, bytes);
    return known;
  }
}
