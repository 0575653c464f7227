import { LRUCache } from 'lru-cache';
import { standardFolders, type Include } from './include-paths.js';
import { folderOf } from './paths.js';
import type { FileEntry } from './reader.js';

/** Not the source itself, of which the headers of one folder can come to hundreds of megabytes. */
export interface Found {
  readonly path: string;
  readonly entry: FileEntry;
}

const KEPT_SEARCH_PATHS = 16;

/** The sources of a folder share their search path and most of their headers, and are checked one after another. */
export class KnownIncludes {
  #folder: string | undefined;
  #searchPath: string | undefined;
  readonly #ofFolder = new Map<Include, Found | undefined>();
  /** By name. These lead to the same header from any folder with the same standard folders. */
  readonly #standard = new Map<string, Found | undefined>();
  readonly #holders = new LRUCache<string, Map<string, string[]>>({
    max: KEPT_SEARCH_PATHS,
    memoMethod: () => new Map(),
  });

  enter(sourcePath: string): this {
    const folder = folderOf(sourcePath);
    if (folder === this.#folder) return this;
    const searchPath = standardFolders(sourcePath).join();
    if (searchPath !== this.#searchPath) this.#standard.clear();
    this.#ofFolder.clear();
    [this.#folder, this.#searchPath] = [folder, searchPath];
    return this;
  }

  /** By name, which of the `-I` folders a header was found in, if any. A large driver has dozens for all its sources. */
  holdersAmong(folders: readonly string[]): Map<string, string[]> {
    return this.#holders.memo(folders.join('\0'));
  }

  has(include: Include): boolean {
    return include.isStandard ? this.#standard.has(include.name) : this.#ofFolder.has(include);
  }

  get(include: Include): Found | undefined {
    return include.isStandard ? this.#standard.get(include.name) : this.#ofFolder.get(include);
  }

  set(include: Include, found: Found | undefined): void {
    if (include.isStandard) this.#standard.set(include.name, found);
    else this.#ofFolder.set(include, found);
  }
}
