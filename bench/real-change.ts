import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Trees } from './benchmark.js';
import { commitAll, writeFiles } from './scratch.js';

const FOLDER = 'fs/nfsd';
const FILES = 14;

export interface RealChange {
  readonly description: string;
  /** The changed files, by path. */
  readonly before: ReadonlyMap<string, Buffer>;
  readonly after: ReadonlyMap<string, Buffer>;
}

/** The first C files of fs/nfsd going to the newer tree. Without one, some of their own lines count as added. */
export function realChange({ tree, newerTree }: Trees): RealChange {
  const sources = (root: string): string[] =>
    readdirSync(join(root, FOLDER)).filter((name) => name.endsWith('.c'));
  const inNewer = sources(newerTree ?? tree);
  const names = sources(tree).filter((name) => inNewer.includes(name));
  const paths = names
    .sort()
    .slice(0, FILES)
    .map((name) => `${FOLDER}/${name}`);
  const contents = (root: string): Map<string, Buffer> =>
    new Map(paths.map((path) => [path, readFileSync(join(root, path))]));
  if (newerTree) {
    return {
      description: `${paths.length} files of ${FOLDER}`,
      before: contents(tree),
      after: contents(newerTree),
    };
  }
  const after = contents(tree);
  const before = new Map([...after].map(([path, bytes]) => [path, withoutSomeLines(bytes)]));
  return { description: `${paths.length} files of ${FOLDER}, a made-up change`, before, after };
}

/** Makes a repository of what the change starts from, with all that a check of it may read. */
export function commitBase(folder: string, { tree }: Trees, { before }: RealChange): void {
  for (const path of ['Makefile', 'LICENSES', 'include', FOLDER]) {
    cpSync(join(tree, path), join(folder, path), { recursive: true, verbatimSymlinks: true });
  }
  writeFiles(folder, before);
  commitAll(folder);
}

function withoutSomeLines(bytes: Buffer): Buffer {
  const lines = bytes.toString('latin1').split('\n');
  return Buffer.from(lines.filter((_, index) => index % 100 < 92).join('\n'), 'latin1');
}
