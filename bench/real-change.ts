import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { check, type Finding } from './accuracy/findings.js';
import type { Inputs } from './benchmark.js';
import { commitAll, inScratchFolder, writeFiles } from './scratch.js';

export interface RealChange {
  readonly description: string;
  /** It holds all the changed files. */
  readonly folder: string;
  /** The changed files, by path. */
  readonly before: ReadonlyMap<string, Buffer>;
  readonly after: ReadonlyMap<string, Buffer>;
}

const contents = (tree: string, paths: readonly string[]): Map<string, Buffer> =>
  new Map(paths.map((path) => [path, readFileSync(join(tree, path))]));

/** The first C files of fs/nfsd going to the newer tree. Without one, some of their own lines count as added. */
export function realChange({ tree, newerTree }: Inputs): RealChange {
  const folder = 'fs/nfsd';
  const inNewer = sourcesIn(newerTree ?? tree, folder);
  const paths = sourcesIn(tree, folder)
    .filter((path) => inNewer.includes(path))
    .slice(0, 14);
  const description = `${paths.length} files of ${folder}`;
  if (newerTree)
    return { description, folder, before: contents(tree, paths), after: contents(newerTree, paths) };
  return rewriting(tree, folder, paths, `${description}, a made-up change`, (_, line) => line % 100 > 91);
}

/** Two lines in a hundred of the first C files of fs/. */
export function wideChange({ tree }: Inputs, files: number): RealChange {
  const paths = sourcesIn(tree, 'fs').slice(0, files);
  return rewriting(tree, 'fs', paths, `${paths.length} files of fs`, (_, line) => line % 500 < 10);
}

/** Adds ten statements of fs/, in ten files, whose fixes are lost or lowered when the headers are taken away. */
export async function changeNeedingHeaders({ tree }: Inputs): Promise<RealChange> {
  const rules = ['--kernel', '6.1', '--rule', 'strcpy,strncpy,alloc-struct-size'];
  const safe = check(tree, [...rules, 'fs']).findings.filter(
    ({ fix, severity }) => fix?.safety === 'safe' && severity !== 'notice',
  );
  const alone = await inScratchFolder((folder) => {
    writeFiles(
      folder,
      contents(
        tree,
        safe.map(({ path }) => path),
      ),
    );
    return check(folder, rules).findings;
  });
  const isSafeAlone = ({ path, line }: Finding): boolean =>
    alone.some((other) => other.path === path && other.line === line && other.fix?.safety === 'safe');
  const chosen = new Map(safe.filter((finding) => !isSafeAlone(finding)).map((each) => [each.path, each]));
  const paths = [...chosen.keys()].slice(0, 10);
  return rewriting(tree, 'fs', paths, `${paths.length} findings that need headers`, (path, line) => {
    const finding = chosen.get(path)!;
    return finding.line <= line && line <= finding.endLine;
  });
}

/** A change that ends in the tree's own files, from a base that lacks some of their lines. */
function rewriting(
  tree: string,
  folder: string,
  paths: readonly string[],
  description: string,
  isAdded: (path: string, line: number) => boolean,
): RealChange {
  const after = contents(tree, paths);
  const earlier = [...after].map(([path, bytes]) => {
    const lines = bytes.toString('latin1').split(/(?<=\n)/);
    return [
      path,
      Buffer.from(lines.filter((_, index) => !isAdded(path, index + 1)).join(''), 'latin1'),
    ] as const;
  });
  return { description, folder, before: new Map(earlier), after };
}

function sourcesIn(tree: string, folder: string): string[] {
  return readdirSync(join(tree, folder), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.c'))
    .map((name) => `${folder}/${name}`)
    .sort();
}

/** Makes a repository of what the change starts from, with all that a check of it may read. */
export function commitBase(repository: string, { tree }: Inputs, { folder, before }: RealChange): void {
  for (const path of ['Makefile', 'LICENSES', 'include', folder]) {
    cpSync(join(tree, path), join(repository, path), { recursive: true, verbatimSymlinks: true });
  }
  writeFiles(repository, before);
  commitAll(repository);
}
