import { readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { WHOLE_FILE } from '../../check/change/change.js';
import { DEFAULT_CONFIG, type Config } from '../../check/config/config.js';
import { fileSelector } from '../../check/config/select-files.js';
import { NO_RULE_READS } from '../../check/files/unread.js';
import type { Finding, SkippedFile } from '../../check/findings/finding.js';
import type { DiskCheck } from '../../check/run/check-disk.js';
import { CommandError } from '../exit-status.js';
import type { CommandResult, ReportedFinding } from '../formats/result.js';
import { changedInIndex, changedInRange, changedInWorkTree, type IsWanted } from '../git/diff.js';
import { gitFiles } from '../git/git.js';
import { rangeNamed } from '../git/revisions.js';
import { warn } from '../output.js';
import { configFor } from './configuration.js';
import { siteOf, type ScopeOptions, type Site, type Workspace } from './workspace.js';

/** One version of the repository, and what to check in it. */
export interface FileList extends Pick<DiskCheck, 'files' | 'overlay' | 'deleted' | 'bystanders' | 'named'> {
  /** What is known to be out of reach before any file is read. */
  readonly skipped: readonly SkippedFile[];
  /** The names of the patches that make this version. */
  readonly patches?: readonly string[];
  readonly hunksOnly?: CommandResult['hunksOnly'];
  /** The commit that a range ends in. */
  readonly head?: string | undefined;
  /** Adds what is known of where the findings' lines came from. */
  readonly amend?: (findings: readonly Finding[]) => Promise<readonly ReportedFinding[]>;
}

/** Reads the configuration while git answers, which takes about as long. */
export async function openAndList(
  paths: readonly string[],
  scope: ScopeOptions,
): Promise<{ workspace: Workspace; list: FileList }> {
  const site = siteOf(paths, scope);
  const reading = setImmediate().then(() => configFor(site.root, scope));
  const [config, list] = await Promise.all([reading, listFiles(site, reading, scope)]);
  return { workspace: { ...site, config }, list };
}

async function listFiles(site: Site, config: Promise<Config>, scope: ScopeOptions): Promise<FileList> {
  const selector = config.then(fileSelector);
  const isChange = scope.diff !== undefined || scope.staged;
  const [isSelected, list] = await Promise.all([
    selector,
    isChange ? listChanged(site, config, scope, selector) : listWhole(site, selector),
  ]);
  const strayLinks = site.strayLinks
    .filter(isSelected)
    .map((path) => ({ path, reason: 'it is a symbolic link that leads out of the repository' }));
  return { ...list, skipped: [...strayLinks, ...list.skipped] };
}

async function listWhole(site: Site, selector: Promise<IsWanted>): Promise<FileList> {
  const skipped: SkippedFile[] = [];
  const paths = new Set([...site.files, ...(await filesInFolders(site, skipped))]);
  const isSelected = await selector;
  return {
    files: [...paths].filter(isSelected).map((path) => ({ path, change: WHOLE_FILE })),
    skipped: [...skipped, ...(await unreadAmong(site.files.filter((path) => !isSelected(path))))],
    named: new Set(site.files),
  };
}

/** Of named files that were not selected. One that the user's own settings leave out is no failure. */
export async function unreadAmong(paths: readonly string[]): Promise<SkippedFile[]> {
  const isRead = await fileSelector(DEFAULT_CONFIG);
  for (const path of paths.filter(isRead))
    warn(`${path}: not checked: it is ignored, or the rules that read it are off`);
  return paths.filter((path) => !isRead(path)).map((path) => ({ path, reason: NO_RULE_READS }));
}

async function listChanged(
  { root, isGit, files, folders }: Site,
  config: Promise<Config>,
  { diff: name, staged }: ScopeOptions,
  selector: Promise<IsWanted>,
): Promise<FileList> {
  if (!isGit)
    throw new CommandError(`${staged ? '--staged' : '--diff'} needs git, and ${root} is in no work tree`);
  const range = name === undefined ? undefined : await rangeNamed(root, name);
  if (range && staged) throw new CommandError(`--staged takes a base, not the range ${name}`);
  const diff = await (range
    ? changedInRange(root, range, selector)
    : staged || name === undefined
      ? changedInIndex(root, name, selector)
      : changedInWorkTree(root, name, selector));
  const named = new Set([...files, ...folders]);
  const amend: FileList['amend'] = async (findings) => {
    if ((await config).imported === 'check' || findings.length === 0) return findings;
    const { withImportedSetAside } = await import('../git/imported.js');
    return withImportedSetAside(root, range ?? name ?? 'HEAD', diff, findings);
  };
  return {
    ...diff,
    files: diff.files.filter(({ path }) => isAtOrBelow(named, path)),
    bystanders: diff.files.filter(({ path }) => !isAtOrBelow(named, path)),
    skipped: [],
    head: range?.head,
    amend,
  };
}

function isAtOrBelow(named: ReadonlySet<string>, path: string): boolean {
  return (
    named.has(path) || (path !== '' && isAtOrBelow(named, path.slice(0, Math.max(0, path.lastIndexOf('/')))))
  );
}

/** In git, not what it ignores, such as build products, unless that is all there is in a folder that was named. */
export async function filesInFolders(
  { root, isGit, folders }: Pick<Site, 'root' | 'isGit' | 'folders'>,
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
