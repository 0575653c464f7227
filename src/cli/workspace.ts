import { existsSync, lstatSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { CONFIG_PATHS, DEFAULT_CONFIG, type Config } from '../check/config/config.js';
import { parseConfig } from '../check/config/parse.js';
import { isAbsence } from '../check/files/disk-reader.js';
import type { CheckResult } from '../check/findings/finding.js';
import { KERNEL_VERSION } from '../kernel/releases.js';
import { KERNEL_FLAG } from '../kernel/target.js';
import { CommandError } from './exit-status.js';
import { findRoot, isWithin } from './find-root.js';

/** The flags that `check` and `fix` share. */
export interface ScopeOptions {
  readonly diff?: string;
  readonly staged?: boolean;
  readonly kernel?: string;
  readonly rule?: readonly string[];
}

/** Where a command runs and what it was asked to look at. Paths are from the root, and '' is the root. */
export interface Workspace {
  readonly root: string;
  readonly isGit: boolean;
  readonly config: Config;
  readonly files: readonly string[];
  readonly folders: readonly string[];
  /** Named symbolic links that lead out of the repository. */
  readonly strayLinks: readonly string[];
}

export async function openWorkspace(paths: readonly string[], options: ScopeOptions): Promise<Workspace> {
  const cwd = process.cwd();
  const named = (paths.length > 0 ? paths : ['.']).map(locate);
  const { folder: root, isGit } = findRoot(
    named.map(({ place, isFolder }) => (isFolder ? place : dirname(place))),
    cwd,
  );
  const fromRoot = (path: string): string => relative(root, path).replaceAll(sep, '/');
  const inside = named.filter(({ real }) => isWithin(root, real));
  // With no path, a change is the whole of it, as for `git diff`.
  const isWholeChange = paths.length === 0 && (options.diff !== undefined || options.staged === true);
  return {
    root,
    isGit,
    config: await withFlags(await loadConfig(root), options),
    files: inside.filter(({ isFolder }) => !isFolder).map(({ real }) => fromRoot(real)),
    folders: isWholeChange
      ? ['']
      : inside.filter(({ isFolder }) => isFolder).map(({ real }) => fromRoot(real)),
    strayLinks: named.filter(({ real }) => !isWithin(root, real)).map(({ place }) => fromRoot(place)),
  };
}

/** `place` differs from `real` only for a symbolic link to a file: it is where the link itself is. */
function locate(path: string): { place: string; real: string; isFolder: boolean } {
  try {
    const real = realpathSync.native(path);
    const isFolder = statSync(real).isDirectory();
    if (!isFolder && !statSync(real).isFile())
      throw new CommandError(`${path}: not a regular file or a folder`);
    const isLink = !isFolder && lstatSync(path).isSymbolicLink();
    return {
      place: isLink ? join(realpathSync.native(dirname(path)), basename(path)) : real,
      real,
      isFolder,
    };
  } catch (error) {
    throw isAbsence(error) ? new CommandError(`${path}: no such file or folder`) : error;
  }
}

async function loadConfig(root: string): Promise<Config> {
  const path = CONFIG_PATHS.map((name) => join(root, name)).find((candidate) => existsSync(candidate));
  if (path === undefined) return DEFAULT_CONFIG;
  const name = relative(process.cwd(), path);
  if (!statSync(path).isFile()) throw new CommandError(`${name}: not a regular file`);
  return parseConfig(readFileSync(path), name);
}

async function withFlags(config: Config, { kernel, rule: named = [] }: ScopeOptions): Promise<Config> {
  if (kernel !== undefined && !KERNEL_VERSION.test(kernel)) {
    throw new CommandError(`--kernel must be a version such as 6.1, not "${kernel}"`);
  }
  const flagged = kernel === undefined ? config : { ...config, kernel, kernelStatedIn: KERNEL_FLAG };
  if (named.length === 0) return flagged;
  const [{ rules }, { ruleNamed }] = await Promise.all([
    import('../rules/index.js'),
    import('./rules-command.js'),
  ]);
  for (const id of named) await ruleNamed(id);
  // A rule that is asked for by name runs even where the configuration has it off.
  const levels = rules.map(({ id }) => {
    const configured = config.rules[id] === 'off' ? undefined : config.rules[id];
    return [id, named.includes(id) ? configured : 'off'] as const;
  });
  return { ...flagged, rules: Object.fromEntries(levels) };
}

/** The result with its paths from the working directory, and a way to read the files by those paths. */
export function forDisplay(
  result: CheckResult,
  root: string,
  overlay: ReadonlyMap<string, Uint8Array> | undefined,
): { result: CheckResult; sourceOf: (path: string) => Uint8Array | undefined } {
  const cwd = process.cwd();
  const shown = (path: string): string =>
    cwd === root ? path : relative(cwd, join(root, path)).replaceAll(sep, '/');
  const findings = result.findings.map((finding) => ({ ...finding, path: shown(finding.path) }));
  const skipped = result.skipped.map((file) => ({ ...file, path: shown(file.path) }));
  const sourceOf = (path: string): Uint8Array | undefined =>
    overlay?.get(relative(root, resolve(path)).replaceAll(sep, '/')) ??
    (existsSync(path) ? readFileSync(path) : undefined);
  return { result: { ...result, findings, skipped }, sourceOf };
}
