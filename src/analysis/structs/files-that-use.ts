/** The files in which a struct can be used, as far as they can be found without reading the whole repository. */
import { posix } from 'node:path';

import { once } from '../../c/once.js';
import { folderOf } from '../../c/paths.js';
import { neighboursOf } from '../../c/source-cache.js';
import type { SourceFile } from '../../c/source-file.js';
import { typesOf } from '../../c/type-resolver.js';
import { placesOf } from '../../c/word-index.js';
import type { FileContext } from '../context.js';

export const HEADER_DEPTH = 2;
export interface Sight {
  /** The checked file comes first. */
  readonly files: readonly SourceFile[];
  /** `file`: no other can use the struct. `folder`: a driver's own header, with all of the driver. */
  readonly reach: 'file' | 'folder' | 'partial';
}

export function sightOf(context: FileContext, tags: readonly string[]): Sight {
  const { file } = context;
  if (file.path.endsWith('.c')) {
    // A header can hold a pointer to a struct that only this file defines.
    const mentions = (header: SourceFile): SourceFile[] =>
      header !== file && tags.some((tag) => placesOf(header, tag).length > 0) ? [header] : [];
    const headers = tags.length > 0 ? typesOf(context).headers.nearest(mentions, HEADER_DEPTH) : [];
    return { files: [file, ...headers], reach: 'file' };
  }
  return folderSightOf(context);
}

const folderSightOf = once(folderSight);

function folderSight({ file, repository }: FileContext): Sight {
  const alone: Sight = { files: [file], reach: 'partial' };
  if (/(?:^|\/)(?:include|uapi)\//.test(file.path)) return alone;
  const folder = folderOf(file.path);
  const [listing] = repository.read([folder]);
  const names = listing?.kind === 'folder' ? listing.names : [];
  const neighbours = neighboursOf(file, repository);
  if (!neighbours) return alone;

  // A name without an extension may be a folder that holds more of the driver.
  const isLeaf = names.every((name) => name.includes('.') || /^(?:Makefile|K[a-z]+|[A-Z]+)$/.test(name));
  const isBuiltHere = names.includes('Makefile') || names.includes('Kbuild');
  const isIncluded = neighbours.some(({ text }) => text.includes(`"${posix.basename(file.path)}"`));
  const isAllRead = neighbours.length + 1 >= names.filter((name) => /(?<!\.mod)\.[ch]$/.test(name)).length;
  const isWhole = isLeaf && isBuiltHere && isIncluded && isAllRead && !servesOthers(file, neighbours);
  return { files: [file, ...neighbours], reach: isWhole ? 'folder' : 'partial' };
}

/** The header declares an exported function that the folder itself has no use for. */
function servesOthers(header: SourceFile, neighbours: readonly SourceFile[]): boolean {
  return neighbours.some((exporter) =>
    Array.from(exporter.text.matchAll(/^EXPORT_SYMBOL\w*\((\w+)/gm)).some(
      ([, name = '']) =>
        placesOf(header, name).length > 0 &&
        !neighbours.some((other) => other !== exporter && other.text.includes(name)),
    ),
  );
}
