import { spawnSync } from 'node:child_process';
import { existsSync, lstatSync, mkdirSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import writeFileAtomic from 'write-file-atomic';
import type { CheckResult } from '../../src/check/findings/finding.js';
import { findRoot } from '../../src/cli/find-root.js';
import type { Build } from './builds.js';
import { CompareError, digest, gitFiles } from './programs.js';

export function check({ name, folder }: Build, tree: string, flags: readonly string[]): CheckResult {
  console.error(`Checking ${tree} with ${name}`);
  const { status, signal, stdout, stderr } = spawnSync(
    process.execPath,
    [join(folder, 'dist/allocfix.js'), 'check', '--format', 'json', ...flags],
    { cwd: tree, encoding: 'utf8', maxBuffer: Infinity },
  );
  try {
    // The exit status does not tell a skipped file from a failure.
    return JSON.parse(stdout) as CheckResult;
  } catch {
    throw new CompareError(`${name} could not check ${tree} (${signal ?? `status ${status}`}):\n${stderr}`);
  }
}

/** Like `check`, but once for the same program, flags and files. */
export function checkOnce(build: Build, tree: string, flags: readonly string[], cache: string): CheckResult {
  const key = (): string => digest([process.version, programState(build), flags, treeState(tree)]);
  const before = key();
  const stored = join(cache, 'results', `${before}.json`);
  if (existsSync(stored)) {
    console.error(`Reusing the result of ${build.name} for ${tree}`);
    return JSON.parse(readFileSync(stored, 'utf8')) as CheckResult;
  }
  const result = check(build, tree, flags);
  // A file can be skipped for a reason that passes, such as the time limit on a busy machine.
  if (result.skipped.length === 0 && key() === before) {
    mkdirSync(join(cache, 'results'), { recursive: true });
    writeFileAtomic.sync(stored, JSON.stringify(result));
  }
  return result;
}

/** Commits that differ only in tests or docs are the same program. */
function programState({ folder }: Build): string[] {
  const chunks = readdirSync(join(folder, 'dist'))
    .filter((name) => name.endsWith('.js'))
    .map((name) => `dist/${name}`);
  return ['package-lock.json', ...chunks].map((path) => readFileSync(join(folder, path), 'utf8'));
}

/** Findings depend on headers, Makefiles and configuration anywhere in the repository that holds the folder. */
function treeState(tree: string): unknown {
  const real = realpathSync(tree);
  const { folder: root, isGit } = findRoot([real], real);
  return [real, root, isGit && gitFiles(root), folderState(root)];
}

function folderState(folder: string): string {
  const entries = readdirSync(folder).filter((name) => name !== '.git');
  return digest(
    entries.map((name) => {
      const stats = lstatSync(join(folder, name));
      // Unlike the time of modification, ctime cannot be set back.
      return [name, stats.isDirectory() ? folderState(join(folder, name)) : [stats.size, stats.ctimeMs]];
    }),
  );
}
