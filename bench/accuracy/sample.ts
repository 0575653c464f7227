import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdtempSync, rmSync, unlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Folders whose programs run without the kernel's library. */
export const OUTSIDE_THE_KERNEL =
  /(?:^|\/)(?:Documentation|samples|scripts|tools|usr)\/|^arch\/(?:um|[^/]+\/boot)\//;

/** An order that depends on the seed alone, so that a point release keeps most of a sample. */
export function shuffled<Item>(items: readonly Item[], seed: number, nameOf: (item: Item) => string): Item[] {
  return items
    .map((item) => ({
      item,
      rank: createHash('sha1')
        .update(`${seed} ${nameOf(item)}`)
        .digest('hex'),
    }))
    .sort((one, other) => (one.rank < other.rank ? -1 : 1))
    .map(({ item }) => item);
}

/** The kernel's `.c` files in which an extended regular expression matches, shuffled. */
export function sourcesWith(tree: string, pattern: string, seed: number): string[] {
  const paths = execFileSync('grep', ['-rlE', '--include=*.c', '-e', pattern], {
    cwd: tree,
    encoding: 'utf8',
    env: { ...process.env, LC_ALL: 'C' },
    maxBuffer: 2 ** 30,
  });
  const inKernel = paths.split('\n').filter((path) => path && !OUTSIDE_THE_KERNEL.test(path));
  return shuffled(inKernel, seed, (path) => path);
}

/** A copy of the tree, of hard links where the file system allows them. Write to it with `replaceFile` only. */
export function withCopyOf<Result>(tree: string, use: (copy: string) => Result): Result {
  const folder = mkdtempSync(join(tmpdir(), 'allocfix-bench-'));
  const copy = join(folder, 'linux');
  try {
    try {
      execFileSync('cp', ['-al', tree, copy], { stdio: 'ignore' });
    } catch {
      rmSync(copy, { recursive: true, force: true });
      execFileSync('cp', ['-a', tree, copy]);
    }
    rmSync(join(copy, '.git'), { recursive: true, force: true });
    return use(copy);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export function replaceFile(copy: string, path: string, text: string | Buffer): void {
  unlinkSync(join(copy, path));
  writeFileSync(join(copy, path), text);
}
