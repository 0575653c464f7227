import { readdirSync, realpathSync, statSync } from 'node:fs';
import { join, sep } from 'node:path';
import { LRUCache } from 'lru-cache';
import { remembered } from '../../c/once.js';
import type { RepoEntry, RepoReader } from '../../c/reader.js';
import { MAX_CACHED_TEXT, MAX_FILE_BYTES } from '../limits.js';
import { decode } from './encoding.js';
import { IncludeIndex } from './include-index.js';
import { readBriefly } from './read-briefly.js';
import { isRepoPath } from './repo-path.js';

/** Most are guesses at where a header might be. */
const MAX_CACHED_PATHS = 20_000;

/** Errors that mean "there is no such file" rather than "it could not be read". */
const ABSENT = new Set(['ENOENT', 'ENOTDIR', 'ELOOP', 'ENAMETOOLONG']);

export function isAbsence(error: unknown): boolean {
  return ABSENT.has((error as NodeJS.ErrnoException).code ?? '');
}

/** The files below a folder. A symbolic link is followed only as long as it stays below it. */
export class DiskReader implements RepoReader {
  readonly #root: string;
  readonly #includers = new Map<string, IncludeIndex>();
  readonly #entries = new LRUCache<string, RepoEntry | false>({
    // With `max` it would set all that room aside at once.
    maxSize: MAX_CACHED_PATHS,
    sizeCalculation: () => 1,
    memoMethod: (path) => this.load(path) ?? false,
  });
  readonly #texts = new LRUCache<string, string>({
    maxSize: MAX_CACHED_TEXT,
    sizeCalculation: (text) => text.length + 100,
    memoMethod: (path) => decode(readBriefly(path)).text,
  });

  constructor(root: string) {
    this.#root = join(realpathSync.native(root), sep);
  }

  read(paths: readonly string[]): (RepoEntry | null)[] {
    return paths.map((path) => this.#entries.memo(path) || null);
  }

  including(name: string, folder: string): readonly string[] {
    if (this.read([folder])[0]?.kind !== 'folder') return [];
    return remembered(this.#includers, folder, () => new IncludeIndex(this.#root, folder)).including(name);
  }

  private load(path: string): RepoEntry | null {
    if (!isRepoPath(path)) return null;
    try {
      // This way a miss costs no exception.
      const stats = statSync(this.#root + path, { throwIfNoEntry: false });
      if (!stats) return null;
      const real = realpathSync.native(this.#root + path);
      if (!(real + sep).startsWith(this.#root)) return null;
      if (stats.isDirectory()) {
        return { kind: 'folder', names: readdirSync(real).filter(isRepoPath).sort() };
      }
      if (!stats.isFile() || stats.size > MAX_FILE_BYTES) return null;
      const id = `${real}:${stats.ino}:${stats.size}:${stats.mtimeMs}`;
      return new DiskFile(id, real, this.#texts);
    } catch (error) {
      if (isAbsence(error)) return null;
      throw error;
    }
  }
}

/** Read only if wanted: what is derived from a file is usually cached by its id. */
class DiskFile {
  readonly kind = 'file';

  constructor(
    readonly id: string,
    private readonly path: string,
    private readonly texts: LRUCache<string, string>,
  ) {}

  get text(): string {
    return this.texts.memo(this.path);
  }
}
