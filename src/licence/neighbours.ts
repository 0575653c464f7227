import { LRUCache } from 'lru-cache';
import type { Language } from '../c/comments.js';
import { folderOf } from '../c/paths.js';
import type { FileEntry, RepoReader } from '../c/reader.js';
import { copyOf, SourceText } from '../c/text.js';
import { kindByName, kindOf, type FileKind } from './file-kind.js';
import { foldersAmong, foldersUpFrom, pathsIn } from '../c/folders.js';
import { headTags, type Tag } from './tag.js';

export interface Neighbour {
  /** Only its beginning. */
  readonly file: SourceText;
  readonly entry: FileEntry;
  readonly kind: FileKind;
  readonly tag: Tag | undefined;
}

/** Which files to ask. */
export interface Search {
  /** The file whose neighbours they are. */
  readonly path: string;
  /** The search goes no higher than this folder. */
  readonly top: string;
  /** Tried in turn, until one finds a file. */
  readonly likenesses: readonly ((path: string) => boolean)[];
}

const ENOUGH = 3;
const MOST_FILES = 8;
const MOST_FOLDERS = 8;
const HEAD_LENGTH = 16 * 1024;
/** What so many of the files do is a habit. */
const HABIT = 0.8;

/**
 * A sample of the nearest files: those of the same folder, then of the folders above, then of the folders beside.
 * It takes three reads at most, and the files of one folder ask for the same ones.
 */
export function sampleAround(repository: RepoReader, { path, top, likenesses }: Search): Neighbour[] {
  const above = foldersUpFrom(repository, folderOf(path))
    .filter((folder) => folder.path.length >= top.length)
    .map(pathsIn);
  const mayBeFolders = (): string[] =>
    above.flat().filter((each) => /(?:^|\/)[a-z][\w-]*$/.test(each) && !path.startsWith(`${each}/`));
  for (const isAlike of likenesses) {
    const found: string[] = [];
    const take = (paths: readonly string[]): void => {
      if (found.filter((each) => each !== path).length >= ENOUGH) return;
      found.push(...spread(paths.filter(isAlike), MOST_FILES + 1 - found.length));
    };
    above.forEach(take);
    if (found.every((each) => each === path))
      take(foldersAmong(repository, mayBeFolders().slice(0, MOST_FOLDERS)).flatMap(pathsIn));
    const neighbours = readSources(
      repository,
      found.filter((each) => each !== path),
    );
    if (neighbours.length > 0) return neighbours;
  }
  return [];
}

export function inLanguage(...languages: (Language | undefined)[]): (path: string) => boolean {
  return (path) =>
    languages.some((language) => language !== undefined && language === kindByName(path)?.language);
}

export function isHabit<Each>(files: readonly Each[], holds: (each: Each) => boolean): boolean {
  return files.length > 0 && files.filter(holds).length >= HABIT * files.length;
}

export function expressionsOf(neighbours: readonly Neighbour[]): string[] {
  return neighbours.flatMap(({ tag }) => (tag ? [tag.expression] : []));
}

export function commonestOf(expressions: readonly string[]): string | undefined {
  const count = (one: string): number => expressions.filter((each) => each === one).length;
  return expressions.toSorted((one, other) => count(other) - count(one))[0];
}

export function readSources(repository: RepoReader, paths: readonly string[]): Neighbour[] {
  if (paths.length === 0) return [];
  return repository.read(paths).flatMap((entry, at) => {
    if (entry?.kind !== 'file') return [];
    const file = new SourceText(paths[at] ?? '', heads.memo(entry.id, { context: entry }));
    const kind = file.text === '' ? undefined : kindOf(file);
    if (!kind) return [];
    const [tag] = headTags(file.text, kind);
    return [{ file, entry, kind, tag }];
  });
}

/** Empty for a blank file. */
const heads = new LRUCache<string, string, FileEntry>({
  max: 64,
  memoMethod: (_id, _old, { context: { text } }) =>
    /\S/.test(text) ? copyOf(text.slice(0, HEAD_LENGTH)) : '',
});

/** At most so many, from all over the list. */
function spread(paths: readonly string[], most: number): string[] {
  const count = Math.min(paths.length, most);
  return Array.from({ length: count }, (_, at) => paths[Math.floor((at * paths.length) / count)] ?? '');
}
