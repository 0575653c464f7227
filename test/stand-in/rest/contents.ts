import { posix } from 'node:path';
import type { TreeEntry } from '../git.js';
import { Absent, Refusal } from '../refusal.js';
import { ok, type Call } from './route.js';

const MAX_INLINE_BYTES = 1024 * 1024;
const MAX_LISTED_ENTRIES = 1000;
const KINDS: Record<string, string> = { '040000': 'dir', '120000': 'symlink', '160000': 'submodule' };

export const wrappedBase64 = (bytes: Buffer) => bytes.toString('base64').replace(/.{1,60}/g, '$&\n');

/** The label makes Octokit decode the bytes as text, as it does with GitHub's answer. */
export const raw = (bytes: Buffer) => ({
  ...ok(bytes),
  headers: { 'content-type': 'application/vnd.github.raw; charset=utf-8' },
});

export async function getContent({ repository, params: { path, ref = 'HEAD' }, accept }: Call) {
  const { git } = repository;
  if (!(await repository.resolve(ref))) throw new Refusal(404, `No commit found for the ref ${ref}`);
  const bytesOf = async ({ type, oid }: TreeEntry) =>
    type === 'blob' ? (await git.read(oid))!.bytes : Buffer.of();
  const describe = async (entry: TreeEntry, at: string) => ({
    type: KINDS[entry.mode] ?? 'file',
    name: posix.basename(at),
    path: at,
    sha: entry.oid,
    size: (await bytesOf(entry)).length,
  });

  let entry = await repository.entry(path, ref);
  if (!entry) throw new Absent();
  if (entry.type === 'tree') {
    const children = (await git.entries(entry.oid)).slice(0, MAX_LISTED_ENTRIES);
    return ok(await Promise.all(children.map((child) => describe(child, posix.join(path, child.name)))));
  }
  if (entry.type === 'commit') return ok(await describe(entry, path));
  if (entry.mode === '120000') {
    const target = (await bytesOf(entry)).toString();
    const linked = await repository.entry(posix.join(posix.dirname(path), target), ref);
    if (!linked?.mode.startsWith('100')) return ok({ ...(await describe(entry, path)), target });
    entry = linked;
  }
  const bytes = await bytesOf(entry);
  if (accept.includes('raw')) return raw(bytes);
  const inline = bytes.length <= MAX_INLINE_BYTES;
  const content = inline
    ? { encoding: 'base64', content: wrappedBase64(bytes) }
    : { encoding: 'none', content: '' };
  return ok({ ...(await describe(entry, path)), ...content });
}
