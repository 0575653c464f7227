import { readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { join, sep } from 'node:path';
import { LRUCache } from 'lru-cache';
import { remembered } from '../../c/once.js';
import { pathWithin } from '../../c/paths.js';
import type { RepoEntry, RepoReader } from '../../c/reader.js';
import { MAX_CACHED_TEXT, MAX_FILE_BYTES } from '../limits.js';
import { decode } from './encoding.js';
import { briefReader } from './read-briefly.js';
import { isRepoPath } from './repo-path.js';

/** What a cached path costs beside its text. */
const ENTRY_OVERHEAD = 200;

const LONGEST_INCLUDE = 4096;

/** Errors that mean "there is no such file" rather than "it could not be read". */
const ABSENT = new Set(['ENOENT', 'ENOTDIR', 'ELOOP', 'ENAMETOOLONG']);

export function isAbsence(error: unknown): boolean {
  return ABSENT.has((error as NodeJS.ErrnoException).code ?? '');
}

/** The files below a folder. A symbolic link is followed only as long as it stays below it. */
export class DiskReader implements RepoReader {
  readonly #root: string;
  readonly #includers = new Map<string, Map<string, string[]>>();
  readonly #cache = new LRUCache<string, { entry: RepoEntry | null }>({
    maxSize: MAX_CACHED_TEXT,
    sizeCalculation: ({ entry }) => ENTRY_OVERHEAD + (entry?.kind === 'file' ? entry.text.length : 0),
    memoMethod: (path) => ({ entry: this.load(path) }),
  });

  constructor(root: string) {
    this.#root = join(realpathSync.native(root), sep);
  }

  read(paths: readonly string[]): (RepoEntry | null)[] {
    return paths.map((path) => this.#cache.memo(path).entry);
  }

  including(name: string, folder: string): readonly string[] {
    return remembered(this.#includers, folder, () => this.indexIncludes(folder)).get(name) ?? [];
  }

  private indexIncludes(folder: string): Map<string, string[]> {
    const includers = new Map<string, string[]>();
    const folders = isRepoPath(folder) && this.read([folder])[0]?.kind === 'folder' ? [folder] : [];
    for (const parent of folders) {
      for (const entry of readdirSync(this.#root + parent, { withFileTypes: true })) {
        const path = pathWithin(parent, entry.name) ?? '';
        if (entry.isDirectory() && isRepoPath(path)) folders.push(path);
        if (!entry.isFile() || !/\.[chS]$/.test(path)) continue;
        for (const name of includedNames(this.#root + path)) {
          remembered(includers, name, () => []).push(path);
        }
      }
    }
    for (const paths of includers.values()) paths.sort();
    return includers;
  }

  private load(path: string): RepoEntry | null {
    if (!isRepoPath(path)) return null;
    try {
      // Most paths are guesses at where a header might be, and this way a miss costs no exception.
      const stats = statSync(this.#root + path, { throwIfNoEntry: false });
      if (!stats) return null;
      const real = realpathSync.native(this.#root + path);
      if (!(real + sep).startsWith(this.#root)) return null;
      if (stats.isDirectory()) {
        return { kind: 'folder', names: readdirSync(real).filter(isRepoPath).sort() };
      }
      if (!stats.isFile() || stats.size > MAX_FILE_BYTES) return null;
      const id = `${real}:${stats.ino}:${stats.size}:${stats.mtimeMs}`;
      return { kind: 'file', id, text: decode(readFileSync(real)).text };
    } catch (error) {
      if (isAbsence(error)) return null;
      throw error;
    }
  }
}

const readBriefly = briefReader();

/** The last parts of what a file includes. Only those lines become strings, since a kernel has a gigabyte of others. */
function includedNames(path: string): Set<string> {
  const bytes = readBriefly(path);
  const names = new Set<string>();
  for (let at = bytes.indexOf('include'); at >= 0; at = bytes.indexOf('include', at + 1)) {
    const lineEnd = bytes.indexOf('\n', at);
    const line = bytes.toString(
      'latin1',
      at,
      Math.min(lineEnd < 0 ? Infinity : lineEnd, at + LONGEST_INCLUDE),
    );
    const name = /^include[ \t]*["<](?:[^">]*\/)?([^">/]+)[">]/.exec(line)?.[1];
    if (name) names.add(name);
  }
  return names;
}
