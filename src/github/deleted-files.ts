import { changeFromPatch } from '../check/change/change.js';
import { splitLines } from '../check/change/line-diff.js';
import { decode } from '../check/files/encoding.js';
import { together } from '../check/run/together.js';
import type { DeletedFile } from '../check/set-aside/moved-between-files.js';
import type { BlobCache } from './blobs.js';
import type { CommitRange } from './changed-files.js';
import type { GitHub } from './client.js';
import { CommitTree } from './commit-tree.js';
import { readMergeBase, type DiffEntry } from './diffs.js';

/** Code from a file that does not fit counts as new. */
const MAX_DOWNLOADED_BYTES = 32 * 1024 * 1024;

/** Those that GitHub's list has brought whole. */
export function deletedFilesIn(removed: readonly DiffEntry[]): DeletedFile[] {
  return removed.flatMap(({ path, patch }) =>
    patch === undefined
      ? []
      : { path, lines: changeFromPatch(patch, false).deletions.flatMap(({ lines }) => lines) },
  );
}

/** For those that are too large to come with a patch. */
export async function fetchDeletedFiles(
  github: GitHub,
  cache: BlobCache,
  { repo, baseSha, headSha }: CommitRange,
  removed: readonly DiffEntry[],
): Promise<DeletedFile[]> {
  const base = new CommitTree(github, repo, await readMergeBase(github, repo, baseSha, headSha), cache);
  const files = await base.files(removed.map(({ path }) => ({ path, withText: false })));
  let bytesLeft = MAX_DOWNLOADED_BYTES;
  const downloads = removed.flatMap(({ path }, n) => {
    const blob = files[n]?.blob;
    if (!blob || blob.byteSize > bytesLeft) return [];
    bytesLeft -= blob.byteSize;
    return base.read(blob).then((bytes) => ({ path, lines: splitLines(decode(bytes).text) }));
  });
  return together(downloads);
}
