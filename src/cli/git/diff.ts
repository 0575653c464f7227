import { Buffer } from 'node:buffer';
import { changeFromPatch, WHOLE_FILE } from '../../check/change/change.js';
import { decode } from '../../check/files/encoding.js';
import { overlaid, type Overlay } from '../../check/files/overlay.js';
import type { DiskFile } from '../../check/run/batch.js';
import type { DeletedFile } from '../../check/set-aside/moved-between-files.js';
import { git, gitBlobs, GitFailed, gitFiles } from './git.js';
import { commitNamed, emptyTree, mergeBase, type Range } from './revisions.js';
import { overlayOfCommit, overlayOfIndex } from './versions.js';

export type IsWanted = (path: string) => boolean;

interface DiffedFile extends DiskFile {
  readonly blob: string;
}

export interface Diff<File = DiskFile> {
  readonly files: readonly File[];
  readonly deleted: readonly DeletedFile[];
  /** Where the new version is not the one on disk. */
  readonly overlay?: Overlay;
}

/**
 * For a plumbing command, which the user's diff settings and external tools do not reach: GitHub's own
 * options. It is given no paths, since those would hide where a file was renamed from.
 */
const PATCH = [
  ...['--patch', '--unified=3', '--text', '--full-index', '--find-renames', '-l10000'],
  ...[
    '--diff-algorithm=myers',
    '--indent-heuristic',
    '--no-ext-diff',
    '--no-textconv',
    '--ignore-submodules',
  ],
];

const NEXT_FILE = '\ndiff --git ';
const ESCAPES: Partial<Record<string, string>> = {
  a: '\x07',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
};

/** What changed in the work tree since the merge base with `base`, untracked files included. */
export async function changedInWorkTree(
  root: string,
  base: string,
  wanted: Promise<IsWanted>,
): Promise<Diff> {
  const [isWanted, diff, untracked] = await Promise.all([
    wanted,
    diffSinceMergeBase(root, base, []),
    gitFiles(root, 'untracked', ['']),
  ]);
  const { files, deleted } = parseDiff(diff, isWanted);
  const newFiles = untracked.filter(isWanted).map((path) => ({ path, change: WHOLE_FILE }));
  return { files: [...files.map(({ path, change }) => ({ path, change })), ...newFiles], deleted };
}

/** What is staged, against the merge base with `base` or else against HEAD. */
export async function changedInIndex(
  root: string,
  base: string | undefined,
  wanted: Promise<IsWanted>,
): Promise<Diff> {
  const againstHead = async (): Promise<Buffer> =>
    git(root, [
      'diff-index',
      ...PATCH,
      '--cached',
      (await commitNamed(root, 'HEAD')) ?? (await emptyTree(root)),
      '--',
    ]);
  const [isWanted, diff, overlay] = await Promise.all([
    wanted,
    base === undefined ? againstHead() : diffSinceMergeBase(root, base, ['--cached']),
    overlayOfIndex(root),
  ]);
  return withContents(root, parseDiff(diff, isWanted), overlay);
}

export async function changedInRange(
  root: string,
  { base, head }: Range,
  wanted: Promise<IsWanted>,
): Promise<Diff> {
  const [isWanted, diff, overlay] = await Promise.all([
    wanted,
    git(root, ['diff-tree', '-r', ...PATCH, base ?? (await emptyTree(root)), head, '--']),
    overlayOfCommit(root, head),
  ]);
  return withContents(root, parseDiff(diff, isWanted), overlay);
}

async function withContents(
  root: string,
  { files, deleted }: Diff<DiffedFile>,
  below: Overlay,
): Promise<Diff> {
  const blobs = await gitBlobs(
    root,
    files.map(({ blob }) => blob),
  );
  const contents = new Map(files.map(({ path }, index) => [path, blobs[index] ?? Buffer.alloc(0)]));
  return {
    files,
    deleted,
    overlay: overlaid(
      below,
      contents,
      deleted.map(({ path }) => path),
    ),
  };
}

async function diffSinceMergeBase(root: string, base: string, flags: readonly string[]): Promise<Buffer> {
  const diff = ['diff-index', ...PATCH, ...flags];
  try {
    return await git(root, [...diff, '--merge-base', '--end-of-options', base, '--']);
  } catch (error) {
    if (!(error instanceof GitFailed)) throw error;
    // That saves a process, but refuses a criss-cross merge and, in older gits, an annotated tag.
    return git(root, [...diff, await mergeBase(root, base, 'HEAD', base), '--']);
  }
}

/** Each line of a file's content has a sign before it, so none can pass for the start of the next file. */
function parseDiff(diff: Buffer, isWanted: IsWanted): Diff<DiffedFile> {
  const files: DiffedFile[] = [];
  const deleted: DeletedFile[] = [];
  for (let start = 0; start < diff.length;) {
    const end = diff.indexOf(NEXT_FILE, start) + 1 || diff.length;
    const file = parseFileDiff(diff.subarray(start, end), isWanted);
    if (file && 'change' in file) files.push(file);
    else if (file) deleted.push(file);
    start = end;
  }
  return { files, deleted };
}

function parseFileDiff(diff: Buffer, isWanted: IsWanted): DiffedFile | DeletedFile | undefined {
  const hunksStart = diff.indexOf('\n@@ ');
  // A pure rename, a change of mode or an empty file.
  if (hunksStart < 0) return undefined;
  const header = diff.toString('utf8', 0, hunksStart);
  const isDeleted = header.endsWith('\n+++ /dev/null');
  const name = header.split('\n').at(isDeleted ? -2 : -1) ?? '';
  const path = unquote(name.slice('+++ '.length).replace(/\t$/, '')).slice('b/'.length);
  const isLink = /\n((new|deleted) file mode|new mode|index \S+) 1[26]0000\n/.test(header);
  if (isLink || !isWanted(path)) return undefined;
  const change = changeFromPatch(decode(diff.subarray(hunksStart)).text, header.includes('\nnew file mode '));
  if (isDeleted) return { path, lines: change.deletions.flatMap(({ lines }) => lines) };
  return { path, change, blob: /\nindex \w+\.\.(\w+)/.exec(header)?.[1] ?? '' };
}

/** With `core.quotePath` off, only ASCII characters are escaped. */
function unquote(name: string): string {
  if (!name.startsWith('"')) return name;
  return name
    .slice(1, -1)
    .replace(/\\([0-7]{3}|.)/g, (_, escape: string) =>
      escape.length === 3 ? String.fromCharCode(parseInt(escape, 8)) : (ESCAPES[escape] ?? escape),
    );
}
