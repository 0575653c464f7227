import { standardFolders, type Include } from './include-paths.js';
import { folderOf } from './paths.js';
import type { FileEntry } from './reader.js';

/** Not the source itself, of which the headers of one folder can come to hundreds of megabytes. */
export interface Found {
  readonly path: string;
  readonly entry: FileEntry;
}

/** The sources of a folder share their search path and most of their headers, and are checked one after another. */
export class KnownIncludes {
  #folder: string | undefined;
  #searchPath: string | undefined;
  readonly #ofFolder = new Map<Include, Found | undefined>();
  /** By name. These lead to the same header from any folder with the same standard folders. */
  readonly #standard = new Map<string, Found | undefined>();

  enter(sourcePath: string): this {
    const folder = folderOf(sourcePath);
    if (folder === this.#folder) return this;
    const searchPath = standardFolders(sourcePath).join();
    if (searchPath !== this.#searchPath) this.#standard.clear();
    this.#ofFolder.clear();
    [this.#folder, this.#searchPath] = [folder, searchPath];
    return this;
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
