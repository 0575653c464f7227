import { Buffer } from 'node:buffer';
import { spawn, spawnSync } from 'node:child_process';
import { CommandError } from '../exit-status.js';

/** git ran, and refused. */
export class GitFailed extends CommandError {
  constructor(
    readonly status: number | null,
    readonly stderr: string,
  ) {
    super(`git failed: ${stderr || `status ${status}`}`);
  }
}

/** @throws GitFailed, or CommandError where there is no git to run. */
export function git(root: string, args: readonly string[], input: string | Uint8Array = ''): Promise<Buffer> {
  // A hook gets GIT_DIR from git, and GIT_INDEX_FILE too: both are kept, since they say what is being committed.
  const child = spawn('git', ['--literal-pathspecs', '-c', 'core.quotePath=false', ...args], { cwd: root });
  const stdout: Buffer[] = [];
  const stderr: Buffer[] = [];
  child.stdout.on('data', (chunk: Buffer) => stdout.push(chunk));
  child.stderr.on('data', (chunk: Buffer) => stderr.push(chunk));
  // If git stops reading, its exit status says why.
  child.stdin.on('error', () => undefined).end(input);
  return new Promise((resolve, reject) => {
    child.on('error', (error) => reject(new CommandError(`git could not be run: ${error.message}`)));
    child.on('close', (status) => {
      if (status === 0) resolve(Buffer.concat(stdout));
      else reject(new GitFailed(status, Buffer.concat(stderr).toString().trim()));
    });
  });
}

export async function gitText(
  root: string,
  args: readonly string[],
  input?: string | Uint8Array,
): Promise<string> {
  return (await git(root, args, input)).toString().trimEnd();
}

/** For a question to which a refusal is an answer. */
export async function gitIfPossible(
  root: string,
  args: readonly string[],
  input?: Uint8Array,
): Promise<string | undefined> {
  return gitText(root, args, input).catch((error: unknown) => {
    if (error instanceof GitFailed) return undefined;
    throw error;
  });
}

/** The fields of an output that `-z` asked for. */
export async function gitFields(root: string, args: readonly string[], input?: string): Promise<string[]> {
  return (await git(root, args, input)).toString().split('\0').slice(0, -1);
}

/** Files that git does not ignore, below the given paths. */
export async function gitFiles(
  root: string,
  which: 'all' | 'untracked',
  below: readonly string[],
): Promise<string[]> {
  const kinds = which === 'all' ? ['--cached', '--others'] : ['--others'];
  const pathspecs = below.includes('') ? [] : below;
  return gitFields(root, ['ls-files', '-z', ...kinds, '--exclude-standard', '--', ...pathspecs]);
}

/** The contents of blobs, in one process. */
export async function gitBlobs(root: string, ids: readonly string[]): Promise<Buffer[]> {
  if (ids.length === 0) return [];
  const output = await git(root, ['cat-file', '--batch'], `${ids.join('\n')}\n`);
  let at = 0;
  return ids.map((id) => {
    const start = output.indexOf('\n', at) + 1;
    const [, type, size] = output.toString('latin1', at, start).split(' ');
    if (type !== 'blob') throw new CommandError(`git has no blob ${id}`);
    at = start + Number(size) + 1;
    return output.subarray(start, at - 1);
  });
}

/** For the engine, which cannot wait. */
export function gitBlobNow(root: string, id: string): Buffer {
  const { status, stdout, stderr } = spawnSync('git', ['cat-file', 'blob', id], {
    cwd: root,
    maxBuffer: Infinity,
  });
  if (status !== 0) throw new GitFailed(status, String(stderr).trim());
  return stdout;
}
