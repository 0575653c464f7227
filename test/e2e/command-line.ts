import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import type { PullRequest } from '../stand-in/index.js';

interface Report {
  findings: { path: string; line: number; severity: string; message: string; setAside?: string }[];
  target: unknown;
}

function allocfix({ repository: { github } }: PullRequest, args: string[], cwd?: string) {
  const env = {
    PATH: process.env.PATH,
    GITHUB_API_URL: github.url,
    GITHUB_TOKEN: github.accounts.userToken('maintainer'),
    NO_SMEE_SETUP: 'true',
  };
  const command = [resolve('dist/allocfix.js'), ...args, '--format', 'json'];
  return new Promise<Report>((done, fail) => {
    execFile(process.execPath, command, { env, cwd }, (error, stdout) =>
      stdout ? done(JSON.parse(stdout)) : fail(error),
    );
  });
}

export const checkWithPrCommand = (pull: PullRequest) =>
  allocfix(pull, ['pr', `${pull.repository.fullName}#${pull.number}`]);

/** What `allocfix check --diff` finds in a clone of the head. */
export async function checkInClone(pull: PullRequest) {
  const folder = mkdtempSync(join(tmpdir(), 'allocfix-clone-'));
  const git = (...args: string[]) => promisify(execFile)('git', ['-C', folder, ...args]);
  try {
    await git('clone', '--quiet', '--shared', '--no-checkout', pull.repository.git.directory, '.');
    await git('checkout', '--quiet', pull.head);
    return await allocfix(pull, ['check', '--diff', pull.baseSha], folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
