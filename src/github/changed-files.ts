import type { LineRange } from '../analysis/change.js';
import { changeBetween, changeFromPatch, hunksOf, UNTOUCHED, WHOLE_FILE } from '../check/change/change.js';
import type { ChangedFile } from '../check/files/repository.js';
import type { SkippedFile } from '../check/findings/finding.js';
import { MAX_FILE_BYTES, TOO_LARGE } from '../check/limits.js';
import { inBatches, together } from '../check/run/together.js';
import type { BlobCache } from './blobs.js';
import type { GitHub, Repo } from './client.js';
import { CommitTree, type FileMode, type TreeFile } from './commit-tree.js';
import { readMergeBase, type DiffEntry } from './diffs.js';
import { GitHubError } from './errors.js';
import { FILES_PER_QUERY } from './limits.js';

export interface FetchedFile extends ChangedFile {
  readonly mode: FileMode;
  /** Where GitHub accepts a comment. None if it shows no diff for the file. */
  readonly hunks: readonly LineRange[];
}

export interface CommitRange {
  readonly repo: Repo;
  readonly baseSha: string;
  readonly headSha: string;
}

interface Located {
  readonly entry: DiffEntry;
  readonly file: TreeFile;
  /** The version at the merge base, where GitHub gave no patch. */
  readonly old?: TreeFile | null | undefined;
}

const MEBIBYTE = 1024 * 1024;

/** Of one change, all of which is in memory while it is checked. */
const MAX_CHANGE_BYTES = 256 * MEBIBYTE;

/** How many files are looked up at a time, which bounds what is downloaded past `MAX_CHANGE_BYTES`. */
const FILES_AT_A_TIME = 4 * FILES_PER_QUERY;

/** The exact bytes and touched lines of each entry. Symbolic links and submodules are left out. */
export async function fetchChangedFiles(
  github: GitHub,
  cache: BlobCache,
  { repo, baseSha, headSha }: CommitRange,
  head: CommitTree,
  entries: readonly DiffEntry[],
): Promise<{ files: FetchedFile[]; skipped: SkippedFile[] }> {
  const mergeBase = entries.some(needsOldVersion) && (await readMergeBase(github, repo, baseSha, headSha));
  const base = new CommitTree(github, repo, mergeBase || baseSha, cache);
  const files: FetchedFile[] = [];
  const skipped: SkippedFile[] = [];
  let bytesLeft = MAX_CHANGE_BYTES;
  for (const batch of inBatches(entries, FILES_AT_A_TIME)) {
    const accepted: Located[] = [];
    const { found, missing } = await locate(head, base, cache, batch);
    skipped.push(...missing.map(({ path }) => ({ path, reason: 'GitHub could not find it by that name' })));
    for (const located of found) {
      const size = Math.max(located.file.blob.byteSize, located.old?.blob.byteSize ?? 0);
      const reason = reasonToSkip(size, bytesLeft);
      if (reason === undefined) {
        bytesLeft -= size;
        accepted.push(located);
      } else {
        skipped.push({ path: located.entry.path, reason });
      }
    }
    files.push(...(await together(accepted.map((located) => download(head, located)))));
  }
  return { files, skipped };
}

/** Files that the change leaves alone and a fix edits. What is no regular file is left out. */
export async function fetchUntouchedFiles(
  head: CommitTree,
  paths: readonly string[],
): Promise<FetchedFile[]> {
  if (paths.length === 0) return [];
  // The rule that made the fix has read them, so only their modes are still unknown.
  const files = await head.files(paths.map((path) => ({ path, withText: false })));
  return together(
    paths.flatMap((path, n) => {
      const file = files[n];
      if (!file) return [];
      return head
        .read(file.blob)
        .then((bytes) => ({ path, bytes, mode: file.mode, hunks: [], change: UNTOUCHED }));
    }),
  );
}

function needsOldVersion(entry: DiffEntry): entry is DiffEntry & { oldPath: string } {
  return entry.patch === undefined && entry.oldPath !== undefined;
}

function reasonToSkip(size: number, bytesLeft: number): string | undefined {
  if (size > MAX_FILE_BYTES) return TOO_LARGE;
  if (size > bytesLeft)
    return `the changed files together exceed the limit of ${MAX_CHANGE_BYTES / MEBIBYTE} MiB`;
  return undefined;
}

/** Drops what is no regular file, and what was only renamed or given another mode. */
async function locate(
  head: CommitTree,
  base: CommitTree,
  cache: BlobCache,
  entries: readonly DiffEntry[],
): Promise<{ found: Located[]; missing: DiffEntry[] }> {
  const patchless = entries.filter(needsOldVersion);
  const [files, oldFiles] = await together([
    head.files(
      entries.map((entry) => ({
        path: entry.path,
        withText: !needsOldVersion(entry) && !cache.has(entry.sha ?? ''),
      })),
    ),
    base.files(patchless.map(({ oldPath }) => ({ path: oldPath, withText: false }))),
  ]);
  const oldFileOf = new Map<DiffEntry, Located['old']>(patchless.map((entry, n) => [entry, oldFiles[n]]));
  const found = entries.flatMap((entry, n): Located[] => {
    const file = files[n];
    if (!file) return [];
    if (entry.sha !== null && entry.sha !== file.blob.oid) {
      throw new GitHubError('stale', "GitHub's list of changed files does not match the head commit");
    }
    const old = oldFileOf.get(entry);
    return old?.blob.oid === file.blob.oid ? [] : [{ entry, file, old }];
  });
  // A name that is not UTF-8 does not survive the way through JSON.
  return { found, missing: entries.filter((_, n) => files[n] === undefined) };
}

async function download(tree: CommitTree, { entry, file, old }: Located): Promise<FetchedFile> {
  const [bytes, oldBytes] = await together([tree.read(file.blob), old && tree.read(old.blob)]);
  const { path, patch, oldPath } = entry;
  const fetched = { path, bytes, mode: file.mode };
  return patch === undefined
    ? { ...fetched, hunks: [], change: oldBytes ? changeBetween(oldBytes, bytes) : WHOLE_FILE }
    : { ...fetched, hunks: hunksOf(patch), change: changeFromPatch(patch, oldPath === undefined) };
}
