import { readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import { WHOLE_FILE } from '../check/change/change.js';
import type { SkippedFile } from '../check/findings/finding.js';
import type { DiskFile } from '../check/run/batch.js';
import { CommandError } from './exit-status.js';
import { changedInIndex, changedInWorkTree, type IsWanted } from './git-diff.js';
import { gitFiles } from './git.js';
import type { ScopeOptions, Workspace } from './workspace.js';

export interface FileList {
  readonly files: readonly DiskFile[];
  /** What is known to be out of reach before any file is read. */
  readonly skipped: readonly SkippedFile[];
  /** The contents to check, where they are not those on disk. */
  readonly overlay?: ReadonlyMap<string, Uint8Array>;
}

export async function listFiles(workspace: Workspace, scope: ScopeOptions): Promise<FileList> {
  // Selecting needs the rules, which take as long to load as git takes to answer. So both happen at once.
  const selector = import('../check/config/select-files.js').then(({ fileSelector }) =>
    fileSelector(workspace.config),
  );
  const isChange = scope.diff !== undefined || scope.staged;
  const [isSelected, list] = await Promise.all([
    selector,
    isChange ? listChanged(workspace, scope, selector) : listWhole(workspace, selector),
  ]);
  const strayLinks = workspace.strayLinks
    .filter(isSelected)
    .map((path) => ({ path, reason: 'it is a symbolic link that leads out of the repository' }));
  return { ...list, skipped: [...strayLinks, ...list.skipped] };
}

async function listWhole(workspace: Workspace, selector: Promise<IsWanted>): Promise<FileList> {
  const skipped: SkippedFile[] = [];
  const paths = new Set([...workspace.files, ...(await filesInFolders(workspace, skipped))]);
  return { files: [...paths].filter(await selector).map((path) => ({ path, change: WHOLE_FILE })), skipped };
}

async function listChanged(
  { root, isGit, files, folders }: Workspace,
  { diff, staged }: ScopeOptions,
  selector: Promise<IsWanted>,
): Promise<FileList> {
  if (!isGit)
    throw new CommandError(`${staged ? '--staged' : '--diff'} needs git, and ${root} is in no work tree`);
  const named = new Set([...files, ...folders]);
  const wanted = selector.then(
    (isSelected): IsWanted =>
      (path) =>
        isSelected(path) && isAtOrBelow(named, path),
  );
  if (staged || diff === undefined) return { ...(await changedInIndex(root, diff, wanted)), skipped: [] };
  return { files: await changedInWorkTree(root, diff, wanted), skipped: [] };
}

function isAtOrBelow(named: ReadonlySet<string>, path: string): boolean {
  return (
    named.has(path) || (path !== '' && isAtOrBelow(named, path.slice(0, Math.max(0, path.lastIndexOf('/')))))
  );
}

/** In git, not what it ignores, such as build products, unless that is all there is in a folder that was named. */
async function filesInFolders(
  { root, isGit, folders }: Workspace,
  skipped: SkippedFile[],
): Promise<string[]> {
  const known = isGit && folders.length > 0 ? await gitFiles(root, 'all', folders) : [];
  const knownFolders = new Set<string>();
  for (const path of known) {
    for (let up = posix.dirname(path); !knownFolders.has(up); up = posix.dirname(up)) knownFolders.add(up);
  }
  const unknown = folders.filter((folder) => !knownFolders.has(folder || '.'));
  return [...known, ...unknown.flatMap((folder) => [...walk(root, folder, skipped)])];
}

function* walk(root: string, folder: string, skipped: SkippedFile[]): Generator<string> {
  let entries;
  try {
    entries = readdirSync(join(root, folder), { withFileTypes: true });
  } catch (error) {
    skipped.push({
      path: folder || '.',
      reason: `it could not be listed (${(error as NodeJS.ErrnoException).code})`,
    });
    return;
  }
  for (const entry of entries) {
    const path = folder === '' ? entry.name : `${folder}/${entry.name}`;
    if (entry.isFile()) yield path;
    else if (entry.isDirectory() && entry.name !== '.git') yield* walk(root, path, skipped);
  }
}
