import type { Include } from '../c/include-paths.js';
import { includesOf, isStandardName, resolveIncludes } from '../c/includes.js';
import { MAX_HEADERS, MAX_INCLUDE_DEPTH } from '../c/limits.js';
import { once, oncePerPair, remembered } from '../c/once.js';
import { allOf, type Preprocessor, type Truth } from '../c/preprocessor.js';
import type { Macro, SourceFile } from '../c/source-file.js';
import { macrosIn } from '../c/symbols.js';
import { KERNEL_INCLUDE_FOLDERS } from './folders.js';
import { preludeOf } from './kbuild.js';
import type { Kernels } from './target.js';

/** A file with the headers that are the repository's own, as opposed to the kernel's or the C library's. */
export class OwnHeaders {
  /** The file itself comes first. */
  readonly files: SourceFile[];
  readonly #targets = new Map<Include, SourceFile>();
  readonly #roots: SourceFile[];
  readonly #macros = new Map<string, Macro[]>();

  constructor(file: SourceFile, kernels: Kernels) {
    const { repository } = kernels;
    const isTree = kernels.treeVersion !== undefined;
    this.#roots = [file, ...(isTree ? [] : preludeOf(file.path, repository))];
    const byPath = new Map(this.#roots.toReversed().map((root) => [root.path, root]));
    let level = this.#roots;
    for (let depth = 0; depth < MAX_INCLUDE_DEPTH && level.length > 0; depth++) {
      const includes = level
        .flatMap(liveIncludesOf)
        .filter((include) => !(isTree && isStandardName(include)));
      const headers = resolveIncludes(includes, file.path, repository);
      level = [];
      for (const [at, include] of includes.entries()) {
        const header = headers[at];
        if (!header || (isTree && KERNEL_INCLUDE_FOLDERS.test(header.path))) continue;
        if (!byPath.has(header.path) && byPath.size <= MAX_HEADERS) {
          byPath.set(header.path, header);
          level.push(header);
        }
        this.#targets.set(include, byPath.get(header.path) ?? header);
      }
    }
    this.files = [...new Set([file, ...byPath.values()])];
  }

  isOwn(include: Include): boolean {
    return this.#targets.has(include);
  }

  macros(name: string): Macro[] {
    return remembered(this.#macros, name, () => macrosIn(this.files, name));
  }

  /** Each file that may be included, before an offset of the file, and whether it surely is. */
  reachedBy(preprocessor: Preprocessor, before = Infinity): Map<SourceFile, Truth> {
    const reached = new Map<SourceFile, Truth>();
    const visit = (file: SourceFile, truth: Truth): void => {
      if (truth === false || (reached.has(file) && (reached.get(file) === true || truth === undefined)))
        return;
      reached.set(file, truth);
      for (const include of includesOf(file)) {
        const header = this.#targets.get(include);
        if (header && (file !== this.files[0] || include.offset < before))
          visit(header, allOf([truth, preprocessor.compiles(file, include.offset)]));
      }
    };
    for (const root of this.#roots) visit(root, true);
    return reached;
  }
}

const liveIncludesOf = once((file: SourceFile) =>
  includesOf(file).filter(({ offset }) => file.directiveAt(offset)),
);

export const ownHeadersOf = oncePerPair(
  (file: SourceFile, kernels: Kernels) => new OwnHeaders(file, kernels),
);
