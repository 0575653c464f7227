import { closeSync, existsSync, openSync, readdirSync, readSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { WHOLE_FILE } from '../../check/change/change.js';
import { fileSelector } from '../../check/config/select-files.js';
import { formOf } from '../../check/files/encoding.js';
import { overlaid } from '../../check/files/overlay.js';
import { CommandError } from '../exit-status.js';
import { hintFor, type Hint } from './hint.js';
import { openAndList, unreadAmong, type FileList } from './list-files.js';
import { openWorkspace, STDIN, type ScopeOptions, type Workspace } from './workspace.js';

const PATCH_NAME = /\.(?:patch|diff|mbox|mbx|eml)$/i;
const PATCH_START =
  /^(?:From \S+ .*\d{4}|commit [\da-f]{40}|diff -|Index: |--- \S.*\r?\n\+\+\+ |(?:[\w-]+:.*\r?\n(?:[ \t].*\r?\n)*)*Subject: )/i;
const SNIFFED_BYTES = 16 * 1024;

export interface InputOptions extends ScopeOptions {
  readonly stdinFilename?: string;
}

export interface Inputs {
  readonly workspace: Workspace;
  /** At least one. */
  readonly lists: readonly FileList[];
  readonly hint?: Hint | undefined;
}

/** Sorts what `check` was given into sources, patches and standard input. */
export async function gatherInputs(paths: readonly string[], options: InputOptions): Promise<Inputs> {
  if (options.stdinFilename !== undefined) return sourceOnStdin(paths, options.stdinFilename, options);
  const isChange = options.diff !== undefined || options.staged;
  if (isChange && paths.includes(STDIN))
    throw new CommandError('a patch is a change of its own, and takes neither --diff nor --staged');
  const named = paths.map((path) => ({ path, patches: isChange ? [] : patchesAt(path) }));
  const patches = [...new Set(named.flatMap((one) => one.patches))];
  const sources = named.filter((one) => one.patches.length === 0).map(({ path }) => path);
  if (patches.length === 0) {
    const { workspace, list } = await openAndList(sources, options);
    return { workspace, lists: [list], hint: hintFor(paths, options) };
  }
  const { listPatches } = await import('../patches/list-patches.js');
  if (sources.length === 0) {
    // With patches alone, the tree is the one that holds the working directory, wherever they are kept.
    const workspace = await openWorkspace([], options);
    return { workspace, lists: await listPatches(workspace, patches) };
  }
  const { workspace, list } = await openAndList(sources, options);
  return { workspace, lists: [list, ...(await listPatches(workspace, patches))] };
}

/** The path itself if it is a patch, or what `git format-patch -o` has left in a folder. */
function patchesAt(path: string): string[] {
  if (path === STDIN) return [path];
  if (/\.[ch]$/.test(path) || !existsSync(path)) return [];
  const stats = statSync(path);
  if (!stats.isDirectory())
    return stats.isFile() && (PATCH_NAME.test(path) || startsLikePatch(path)) ? [path] : [];
  try {
    const names = readdirSync(path)
      .filter((name) => !/^(?:series$|README|\.git\w)/.test(name))
      .sort();
    return names.every((name) => PATCH_NAME.test(name)) ? names.map((name) => join(path, name)) : [];
  } catch {
    // Whoever lists the folder's sources will say why that fails.
    return [];
  }
}

function startsLikePatch(path: string): boolean {
  const head = Buffer.alloc(SNIFFED_BYTES);
  try {
    const descriptor = openSync(path, 'r');
    const size = readSync(descriptor, head);
    closeSync(descriptor);
    const form = formOf(head.subarray(0, size));
    const text = new TextDecoder(form.startsWith('utf-16') ? form : 'utf-8').decode(head.subarray(0, size));
    return (
      PATCH_START.test(text) ||
      (/^diff --git .*\r?\n(?:index|new file|deleted file|old mode|similarity) /m.test(text) &&
        !text.startsWith('#!'))
    );
  } catch {
    return false;
  }
}

/** An editor's buffer, of a file that need not exist yet. */
async function sourceOnStdin(paths: readonly string[], name: string, options: InputOptions): Promise<Inputs> {
  if (paths.some((path) => path !== STDIN))
    throw new CommandError('--stdin-filename checks standard input, and takes no other path');
  if (name === '' || (existsSync(name) && statSync(name).isDirectory()))
    throw new CommandError('--stdin-filename needs the path of a file');
  let folder = dirname(resolve(name));
  while (!existsSync(folder)) folder = dirname(folder);
  const workspace = await openWorkspace([folder], options);
  const path = relative(workspace.root, join(realpathSync.native(folder), relative(folder, name))).replaceAll(
    sep,
    '/',
  );
  const bytes = await buffer(process.stdin);
  const list: FileList = (await fileSelector(workspace.config))(path)
    ? {
        files: [{ path, change: WHOLE_FILE }],
        skipped: [],
        named: new Set([path]),
        overlay: overlaid(undefined, new Map([[path, bytes]])),
      }
    : { files: [], skipped: await unreadAmong([path]) };
  return { workspace, lists: [list], hint: hintFor([name], options) };
}
