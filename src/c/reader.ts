import type { SourceFile } from './source-file.js';

export interface FileEntry {
  readonly kind: 'file';
  /** Equal ids mean equal content: the blob hash on GitHub. What is derived from a file is cached by it. */
  readonly id: string;
  /** Each use may read or decode it anew. */
  readonly text: string;
}

export type RepoEntry = FileEntry | { readonly kind: 'folder'; readonly names: readonly string[] };

/** The other files of the repository, by normalised path from its root ('' is the root folder). */
export interface RepoReader {
  /**
   * One answer for each path, null where there is none. Ask for everything that may be needed at once:
   * through GitHub each call can cost a request.
   *
   * @throws FilesNeeded when the answer has to be fetched first. Let it pass, and leave no half-filled cache.
   */
  read(paths: readonly string[]): (RepoEntry | null)[];
  /**
   * The C files below a folder that include a header of this base name. Only a reader with the whole repository
   * at hand has it. The first question about a folder reads every C file in it.
   */
  including?(name: string, folder: string): readonly string[];
  /** Files that the asker keeps anyway, by path. Many at once would overflow the cache, and be read again. */
  readonly held?: ReadonlyMap<string, SourceFile>;
}

/** Rules are synchronous. The engine catches this, fetches the paths, and checks the file again. */
export class FilesNeeded extends Error {
  constructor(readonly paths: readonly string[]) {
    super(`${paths.length} files have to be fetched first`);
  }
}
