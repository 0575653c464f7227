/** The index and commits, as overlays on the work tree, so that neither has to be checked out. */

import type { Overlay } from '../../check/files/overlay.js';
import { gitBlobNow, gitFields, gitFiles } from './git.js';

const RAW = ['--raw', '-z', '--no-renames', '--no-abbrev', '--ignore-submodules'];

/** Untracked files stay in sight: looking for them would slow every commit. */
export async function overlayOfIndex(root: string): Promise<Overlay> {
  return oldSideOf(root, await gitFields(root, ['diff-files', ...RAW]), []);
}

export async function overlayOfCommit(root: string, commit: string): Promise<Overlay> {
  const [fields, untracked] = await Promise.all([
    gitFields(root, ['diff-index', ...RAW, commit, '--']),
    gitFiles(root, 'untracked', ['']),
  ]);
  return oldSideOf(root, fields, untracked);
}

function oldSideOf(root: string, fields: readonly string[], untracked: readonly string[]): Overlay {
  const contents = new Map<string, () => Uint8Array>();
  const absent = new Set(untracked);
  for (let at = 0; at < fields.length; at += 2) {
    const [mode = '', , blob = '', , status] = fields[at]?.split(' ') ?? [];
    const path = fields[at + 1] ?? '';
    if (status === 'A') absent.add(path);
    else if (mode.startsWith(':100')) {
      contents.set(path, () => gitBlobNow(root, blob));
      absent.delete(path);
    }
  }
  return { contents, absent };
}
