import { together } from '../check/run/together.js';
import type { GitHub, PullRef, Repo } from './client.js';
import { MAX_COMPARED_FILES, MAX_PULL_REQUEST_FILES, PAGE_SIZE } from './limits.js';

export interface DiffEntry {
  readonly path: string;
  /** Undefined for a new file. */
  readonly oldPath: string | undefined;
  readonly isRemoved: boolean;
  readonly sha: string | null;
  /** GitHub leaves it out for a large diff, a binary file, and a file whose content did not change. */
  readonly patch: string | undefined;
}

export interface Diff {
  readonly entries: readonly DiffEntry[];
  /** GitHub has more files than it will list. */
  readonly isPartial: boolean;
}

export interface FileNode {
  readonly filename: string;
  readonly previous_filename?: string;
  readonly status: 'added' | 'removed' | 'modified' | 'renamed' | 'copied' | 'changed' | 'unchanged';
  readonly sha: string | null;
  readonly additions: number;
  readonly deletions: number;
  readonly patch?: string;
}

interface Comparison {
  readonly merge_base_commit: { readonly sha: string };
  readonly files?: readonly FileNode[];
}

export function readFilePage(
  github: GitHub,
  { number, ...repo }: PullRef,
  page: number,
): Promise<FileNode[]> {
  const route = 'GET /repos/{owner}/{repo}/pulls/{pull_number}/files';
  return github.rest<FileNode[]>(route, { ...repo, pull_number: number, per_page: PAGE_SIZE, page });
}

/** The route takes no commit, so the caller must make sure afterwards that the head has not moved. */
export async function readPullRequestDiff(
  github: GitHub,
  ref: PullRef,
  changedFiles: number,
  firstPage?: readonly FileNode[],
): Promise<Diff> {
  const lastPage = MAX_PULL_REQUEST_FILES / PAGE_SIZE;
  const expected = Math.min(Math.max(Math.ceil(changedFiles / PAGE_SIZE), 1), lastPage);
  const pages = await together(
    Array.from(
      { length: expected },
      async (_, n) => (n === 0 && firstPage) || readFilePage(github, ref, n + 1),
    ),
  );
  // The count is worked out in the background, and may be too low just after a push.
  while (pages.at(-1)?.length === PAGE_SIZE && pages.length < lastPage) {
    pages.push(await readFilePage(github, ref, pages.length + 1));
  }
  const files = pages.flat();
  const mayBeCut = files.length === MAX_PULL_REQUEST_FILES && changedFiles !== files.length;
  return { entries: files.map(toEntry), isPartial: files.length < changedFiles || mayBeCut };
}

export async function readCommitDiff(github: GitHub, repo: Repo, base: string, head: string): Promise<Diff> {
  const { files = [] } = await compare(github, repo, base, head);
  return { entries: files.map(toEntry), isPartial: files.length >= MAX_COMPARED_FILES };
}

export async function readMergeBase(github: GitHub, repo: Repo, base: string, head: string): Promise<string> {
  return (await compare(github, repo, base, head)).merge_base_commit.sha;
}

/** The page size applies to commits only, which we do not need. */
function compare(github: GitHub, repo: Repo, base: string, head: string): Promise<Comparison> {
  const route = 'GET /repos/{owner}/{repo}/compare/{basehead}';
  return github.rest<Comparison>(route, { ...repo, basehead: `${base}...${head}`, per_page: 1 });
}

function toEntry(file: FileNode): DiffEntry {
  return {
    path: file.filename,
    oldPath: file.status === 'added' ? undefined : (file.previous_filename ?? file.filename),
    isRemoved: file.status === 'removed',
    sha: file.sha,
    patch: isWhole(file) ? file.patch : undefined,
  };
}

/** A patch that was cut short would hide touched lines, so it is held against GitHub's own count. */
function isWhole({ patch, additions, deletions }: FileNode): boolean {
  return !!patch && patch.split('\n+').length > additions && patch.split('\n-').length > deletions;
}
