import { CommandError } from '../exit-status.js';
import { gitIfPossible, gitText } from './git.js';

/** Commits, by their ids. A first commit has no base. */
export interface Range {
  readonly base: string | undefined;
  readonly head: string;
}

const TWO_ENDS = /^(.*?)\.\.\.?(.*)$/s;
const ONE_COMMIT = /^(.+)\^[!-]$/s;

/** Undefined where `--diff` names just a base. Both `A..B` and `A...B` mean what B has and A has not. */
export async function rangeNamed(root: string, name: string): Promise<Range | undefined> {
  const [, from, to] = TWO_ENDS.exec(name) ?? [];
  if (from !== undefined) {
    const head = await requireCommit(root, to || 'HEAD', name);
    return { base: await mergeBase(root, from || 'HEAD', head, name), head };
  }
  const [, only] = ONE_COMMIT.exec(name) ?? [];
  if (only === undefined) return undefined;
  const head = await requireCommit(root, only, name);
  // A shallow clone hides the parents of its oldest commits, but their objects still name them.
  const [header = ''] = (await gitText(root, ['cat-file', 'commit', head])).split('\n\n');
  return {
    base: header.includes('\nparent ') ? await requireCommit(root, `${only}^`, name) : undefined,
    head,
  };
}

export function commitNamed(root: string, name: string): Promise<string | undefined> {
  return gitIfPossible(root, ['rev-parse', '--quiet', '--verify', '--end-of-options', `${name}^{commit}`]);
}

export function emptyTree(root: string): Promise<string> {
  return gitText(root, ['hash-object', '-t', 'tree', '--stdin']);
}

/** @param flag What the user gave to `--diff`. */
export async function mergeBase(root: string, base: string, head: string, flag: string): Promise<string> {
  const ends = [await requireCommit(root, base, flag), await requireCommit(root, head, flag)];
  const found = await gitIfPossible(root, ['merge-base', ...ends]);
  return (
    found ?? refuse(root, flag, `${base} shares no history with ${flag === base ? head : 'the other end'}`)
  );
}

async function requireCommit(root: string, name: string, flag: string): Promise<string> {
  const commit = await commitNamed(root, name);
  if (commit !== undefined) return commit;
  // Where git cannot use the repository at all, its own words say why.
  await gitText(root, ['rev-parse', '--git-dir']);
  return refuse(
    root,
    flag,
    name === 'HEAD' ? 'there is no commit yet; try --staged' : `there is no commit "${name}"`,
  );
}

async function refuse(root: string, flag: string, cause: string): Promise<never> {
  const isShallow = (await gitIfPossible(root, ['rev-parse', '--is-shallow-repository'])) === 'true';
  const advice =
    '. This is a shallow clone: get the history with `git fetch --unshallow`, or with `fetch-depth: 0` in actions/checkout';
  throw new CommandError(`--diff ${flag}: ${cause}${isShallow ? advice : ''}`);
}
