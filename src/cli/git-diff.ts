import { Buffer } from 'node:buffer';
import { changeFromPatch, WHOLE_FILE } from '../check/change/change.js';
import { decode } from '../check/files/encoding.js';
import type { DiskFile } from '../check/run/batch.js';
import { CommandError } from './exit-status.js';
import { git, gitBlobs, GitFailed, gitFiles } from './git.js';

export type IsWanted = (path: string) => boolean;

interface DiffedFile extends DiskFile {
  readonly blob: string;
}

/**
 * A plumbing command, which the user's diff settings and external tools do not reach, with GitHub's own
 * options. It is given no paths, since those would hide where a file was renamed from.
 */
const DIFF = [
  ...['diff-index', '--patch', '--unified=3', '--text', '--full-index', '--find-renames', '-l10000'],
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
): Promise<DiskFile[]> {
  const [isWanted, diff, untracked] = await Promise.all([
    wanted,
    diffSinceMergeBase(root, base, []),
    gitFiles(root, 'untracked', ['']),
  ]);
  const newFiles = untracked.filter(isWanted).map((path) => ({ path, change: WHOLE_FILE }));
  return [...parseDiff(diff, isWanted).map(({ path, change }) => ({ path, change })), ...newFiles];
}

/** What is staged, against the merge base with `base` or else against HEAD, and the staged contents. */
export async function changedInIndex(
  root: string,
  base: string | undefined,
  wanted: Promise<IsWanted>,
): Promise<{ files: DiskFile[]; overlay: Map<string, Uint8Array> }> {
  const diff = await (base === undefined
    ? git(root, [...DIFF, '--cached', await headOrEmptyTree(root), '--'])
    : diffSinceMergeBase(root, base, ['--cached']));
  const files = parseDiff(diff, await wanted);
  const blobs = await gitBlobs(
    root,
    files.map(({ blob }) => blob),
  );
  return { files, overlay: new Map(files.map(({ path }, index) => [path, blobs[index] ?? Buffer.alloc(0)])) };
}

async function diffSinceMergeBase(root: string, base: string, flags: readonly string[]): Promise<Buffer> {
  try {
    return await git(root, [...DIFF, ...flags, '--merge-base', '--end-of-options', base, '--']);
  } catch (error) {
    if (!(error instanceof GitFailed)) throw error;
    // That saves a process, but refuses a criss-cross merge and, in older gits, an annotated tag.
    return git(root, [...DIFF, ...flags, await mergeBase(root, base), '--']);
  }
}

async function mergeBase(root: string, base: string): Promise<string> {
  try {
    return (await git(root, ['merge-base', '--end-of-options', base, 'HEAD'])).toString().trim();
  } catch (error) {
    if (!(error instanceof GitFailed)) throw error;
    const cause =
      error.status === 1 ? 'it shares no history with HEAD; is this a shallow clone?' : error.stderr;
    throw new CommandError(`--diff ${base}: ${cause}`);
  }
}

async function headOrEmptyTree(root: string): Promise<string> {
  const id = await git(root, ['rev-parse', '--quiet', '--verify', 'HEAD']).catch((error: unknown) => {
    const isBeforeFirstCommit = error instanceof GitFailed && error.status === 1;
    if (!isBeforeFirstCommit) throw error;
    return git(root, ['hash-object', '-t', 'tree', '--stdin']);
  });
  return id.toString().trim();
}

/** Each line of a file's content has a sign before it, so none can pass for the start of the next file. */
function parseDiff(diff: Buffer, isWanted: IsWanted): DiffedFile[] {
  const files: DiffedFile[] = [];
  for (let start = 0; start < diff.length;) {
    const end = diff.indexOf(NEXT_FILE, start) + 1 || diff.length;
    const file = parseFileDiff(diff.subarray(start, end), isWanted);
    if (file) files.push(file);
    start = end;
  }
  return files;
}

function parseFileDiff(diff: Buffer, isWanted: IsWanted): DiffedFile | undefined {
  const hunksStart = diff.indexOf('\n@@ ');
  // A pure rename, a change of mode or an empty file.
  if (hunksStart < 0) return undefined;
  const header = diff.toString('utf8', 0, hunksStart);
  const name = header.slice(header.lastIndexOf('\n+++ ') + '\n+++ '.length).replace(/\t$/, '');
  const isLink = /\n(new file mode|new mode|index \S+) 1[26]0000\n/.test(header);
  const path = unquote(name).slice('b/'.length);
  if (name === '/dev/null' || isLink || !isWanted(path)) return undefined;
  const change = changeFromPatch(decode(diff.subarray(hunksStart)).text, header.includes('\nnew file mode '));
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
