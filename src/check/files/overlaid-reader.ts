import { posix } from 'node:path';
import { includesOf } from '../../c/includes.js';
import { remembered } from '../../c/once.js';
import { folderOf, pathWithin } from '../../c/paths.js';
import type { RepoEntry, RepoReader } from '../../c/reader.js';
import { sourceOf } from '../../c/source-cache.js';
import { DiskReader } from './disk-reader.js';
import { decode } from './encoding.js';
import type { Overlay } from './overlay.js';

/** Tells apart the versions of a file that never reached the disk. */
let versions = 0;

/** Reads a version that is not on disk: a commit's, the index's, a patch's, or one with fixes. */
export class OverlaidReader implements RepoReader {
  readonly #disk: DiskReader;
  readonly #paths: ReadonlySet<string>;
  /** For each folder, the names in it that the overlay speaks of. */
  readonly #names = new Map<string, Set<string>>();
  readonly #entries = new Map<string, RepoEntry | null>();

  constructor(
    root: string,
    private readonly overlay: Overlay,
  ) {
    this.#disk = new DiskReader(root);
    this.#paths = new Set([...overlay.contents.keys(), ...overlay.absent]);
    for (let path of this.#paths) {
      for (; path !== ''; path = folderOf(path))
        remembered(this.#names, folderOf(path), () => new Set()).add(posix.basename(path));
    }
  }

  read(paths: readonly string[]): (RepoEntry | null)[] {
    return paths.map((path) =>
      this.#paths.has(path) || this.#names.has(path)
        ? remembered(this.#entries, path, () => this.load(path))
        : (this.#disk.read([path])[0] ?? null),
    );
  }

  including(name: string, folder: string): readonly string[] {
    const includes = (path: string): boolean => {
      const isBelow = (folder === '' || path.startsWith(`${folder}/`)) && /\.[chS]$/.test(path);
      const [entry] = isBelow ? this.read([path]) : [];
      if (entry?.kind !== 'file' || !entry.text.includes(name)) return false;
      return includesOf(sourceOf(path, entry)).some((include) => posix.basename(include.name) === name);
    };
    const onDisk = this.#disk.including(name, folder).filter((path) => !this.#paths.has(path));
    return [...onDisk, ...[...this.#paths].filter(includes)].sort();
  }

  private load(path: string): RepoEntry | null {
    const bytes = this.overlay.contents.get(path)?.();
    if (bytes) return { kind: 'file', id: `overlay:${++versions}`, text: decode(bytes).text };
    const spokenOf = this.#names.get(path);
    if (!spokenOf) return null;
    const [listing] = this.#disk.read([path]);
    const names = [...new Set([...(listing?.kind === 'folder' ? listing.names : []), ...spokenOf])];
    return {
      kind: 'folder',
      names: names.filter((name) => !this.overlay.absent.has(pathWithin(path, name) ?? '')).sort(),
    };
  }
}
