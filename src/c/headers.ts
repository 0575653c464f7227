import { standardFolders, type Include } from './include-paths.js';
import { includesOf, resolveIncludes } from './includes.js';
import { MAX_HEADERS, MAX_INCLUDE_DEPTH } from './limits.js';
import type { RepoReader } from './reader.js';
import type { SourceFile } from './source-file.js';
import { mayMention } from './word-index.js';

/** The headers that a file includes, read one level of includes at a time and only as far as a search goes. */
export class Headers {
  readonly #levels: SourceFile[][];
  readonly #seen: Set<string>;
  readonly #standardFolders: string[];

  constructor(
    private readonly file: SourceFile,
    private readonly repository: RepoReader,
  ) {
    this.#levels = [[file]];
    this.#seen = new Set([file.path]);
    this.#standardFolders = standardFolders(file.path);
  }

  /**
   * All that `find` yields at the nearest level where it yields anything. Level 0 is the file itself.
   * It is asked only of files that may have the name in their code.
   */
  nearest<T>(name: string, find: (file: SourceFile) => readonly T[], maxDepth = MAX_INCLUDE_DEPTH): T[] {
    for (let depth = 0; depth <= maxDepth; depth++) {
      const level = this.level(depth);
      const found: T[] = [];
      // Much quicker than `flatMap`, and nearly every answer is empty.
      for (const file of level) if (mayMention(file, name)) for (const one of find(file)) found.push(one);
      if (found.length > 0 || level.length === 0) return found;
    }
    return [];
  }

  level(depth: number): readonly SourceFile[] {
    return (this.#levels[depth] ??= this.includedBy(this.level(depth - 1)));
  }

  private includedBy(files: readonly SourceFile[]): SourceFile[] {
    const wanted = this.unseenIncludes(files).slice(0, MAX_HEADERS + 1 - this.#seen.size);
    const found = resolveIncludes(wanted, this.file.path, this.repository);
    // Only now, when no read can be put off any more, may anything be remembered.
    return found.filter((header): header is SourceFile => {
      if (!header || this.#seen.has(header.path)) return false;
      this.#seen.add(header.path);
      return true;
    });
  }

  /** Quoted ones first: a driver's own headers matter most when the budget runs out. */
  private unseenIncludes(files: readonly SourceFile[]): Include[] {
    const quoted = new Map<string, Include>();
    const angled = new Map<string, Include>();
    const knowsArch = this.#standardFolders.length > 2;
    for (const includer of files)
      for (const include of includesOf(includer)) {
        const { name, usualPath, isQuoted } = include;
        if (usualPath === undefined || this.#seen.has(usualPath)) continue;
        if (isQuoted) quoted.set(usualPath, include);
        else if (!angled.has(name) && (knowsArch || !/^(?:uapi\/)?asm\b/.test(name)))
          angled.set(name, include);
      }
    return [...quoted.values(), ...angled.values()];
  }
}
