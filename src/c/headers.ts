import {
  folderOf,
  foldersFromMakefiles,
  pathWithin,
  standardFolders,
  type Include,
} from './include-paths.js';
import { MAX_HEADERS, MAX_INCLUDE_DEPTH } from './limits.js';
import { once } from './once.js';
import type { RepoReader } from './reader.js';
import { sourceOf } from './source-cache.js';
import type { SourceFile } from './source-file.js';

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

  /** All that `find` yields at the nearest level where it yields anything. Level 0 is the file itself. */
  nearest<T>(find: (file: SourceFile) => readonly T[], maxDepth = MAX_INCLUDE_DEPTH): T[] {
    for (let depth = 0; depth <= maxDepth; depth++) {
      const level = (this.#levels[depth] ??= this.includedBy(this.#levels[depth - 1] ?? []));
      const found = level.flatMap(find);
      if (found.length > 0 || level.length === 0) return found;
    }
    return [];
  }

  private includedBy(files: readonly SourceFile[]): SourceFile[] {
    const wanted = this.unseenIncludes(files).slice(0, MAX_HEADERS + 1 - this.#seen.size);
    const found = this.firstFound(wanted, ({ isQuoted, from }) =>
      isQuoted ? [from, ...this.#standardFolders] : this.#standardFolders,
    );
    const missing = wanted.filter(
      ({ name }, index) => !found[index] && !/^(?:linux|asm|uapi|generated)\b/.test(name),
    );
    if (missing.length > 0) {
      const folders = foldersFromMakefiles(this.file.path, this.repository);
      found.push(...this.firstFound(missing, () => folders));
    }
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
    for (const include of files.flatMap(includesOf)) {
      const { name, from, isQuoted } = include;
      if (isQuoted) {
        const path = pathWithin(from, name);
        if (path !== undefined && !this.#seen.has(path)) quoted.set(path, include);
      } else if (!angled.has(name) && (knowsArch || !/^(?:uapi\/)?asm\b/.test(name))) {
        if (!this.#seen.has(`include/${name}`)) angled.set(name, include);
      }
    }
    return [...quoted.values(), ...angled.values()];
  }

  private firstFound(
    includes: readonly Include[],
    foldersFor: (include: Include) => readonly string[],
  ): (SourceFile | undefined)[] {
    const candidates = includes.map((include) =>
      foldersFor(include).flatMap((folder) => pathWithin(folder, include.name) ?? []),
    );
    const entries = this.repository.read(candidates.flat());
    let next = 0;
    return candidates.map((paths) => {
      const first = next;
      next += paths.length;
      for (const [index, path] of paths.entries()) {
        const entry = entries[first + index];
        if (entry?.kind === 'file') return sourceOf(path, entry);
      }
      return undefined;
    });
  }
}

const includesOf = once((file: SourceFile): Include[] => {
  const from = folderOf(file.path);
  const matches = [...file.text.matchAll(/#[ \t]*include[ \t]*(["<])([^">\n]+)[">]/g)];
  // Scanning is needed only to see whether a quoted include is commented out or under `#if 0`.
  return matches
    .filter((match) => match[1] === '<' || file.directiveAt(match.index))
    .map(([, opener, name = '']) => ({ name, from, isQuoted: opener === '"' }));
});
