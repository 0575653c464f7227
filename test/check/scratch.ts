import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';

export type Files = Record<string, string | Uint8Array>;

/** The machine's own git settings and identity stay out of the tests. */
export const ISOLATED_ENV = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(GIT|GH|GHE|GITHUB)_/.test(name))),
  GIT_CONFIG_GLOBAL: '/dev/null',
  GIT_CONFIG_NOSYSTEM: '1',
  GIT_AUTHOR_NAME: 'contributor',
  GIT_AUTHOR_EMAIL: 'contributor@example.com',
  GIT_COMMITTER_NAME: 'contributor',
  GIT_COMMITTER_EMAIL: 'contributor@example.com',
};

/** A folder that lasts for one test. */
export class Scratch {
  readonly root = realpathSync(mkdtempSync(join(tmpdir(), 'allocfix-test-')));

  constructor(files: Files = {}) {
    onTestFinished(() => rmSync(this.root, { recursive: true, force: true }));
    this.write(files);
  }

  /** A git repository whose branch `main` holds the files. */
  static repository(files: Files = {}) {
    const scratch = new Scratch(files);
    scratch.git('init', '-q', '-b', 'main');
    return scratch.commit();
  }

  path(path: string) {
    return join(this.root, path);
  }

  write(files: Files) {
    for (const [path, content] of Object.entries(files)) {
      mkdirSync(dirname(this.path(path)), { recursive: true });
      writeFileSync(this.path(path), content);
    }
    return this;
  }

  read(path: string) {
    return readFileSync(this.path(path));
  }

  git(...args: string[]) {
    return execFileSync('git', args, { cwd: this.root, env: ISOLATED_ENV, encoding: 'utf8', stdio: 'pipe' });
  }

  commit(files: Files = {}) {
    this.write(files).git('add', '-A');
    this.git('commit', '-q', '--allow-empty', '-m', 'Change');
    return this;
  }
}
