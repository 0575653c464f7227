import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { join } from 'node:path';
import { CompareError, digest, gitFiles, run } from './programs.js';

export interface Build {
  readonly name: string;
  readonly folder: string;
}

interface LockFile {
  readonly packages: Record<string, { version?: string; dev?: boolean; optional?: boolean }>;
}

/** A copy is built, so that editing and testing can go on during a long comparison. */
export function buildWorkTree(project: string, folder: string): Build {
  for (const path of gitFiles(project)) {
    if (existsSync(join(project, path))) cpSync(join(project, path), join(folder, path), { recursive: true });
  }
  symlinkSync(join(project, 'node_modules'), join(folder, 'node_modules'));
  run(folder, process.execPath, ['scripts/build.js']);
  return { name: 'the work tree', folder };
}

export function buildCommit(project: string, ref: string, cache: string): Build {
  const commit = commitOf(project, ref);
  const modules = realpathSync(join(project, 'node_modules'));
  const lock = JSON.parse(run(project, 'git', ['show', `${commit}:package-lock.json`])) as LockFile;
  const sharesModules = isInstalled(lock, project);
  const folder = join(cache, 'builds', `${commit}-${digest(sharesModules ? modules : process.version)}`);
  const build = { name: ref, folder };
  if (existsSync(folder)) return build;

  console.error(`Building ${ref}${sharesModules ? '' : ', with its own dependencies'}`);
  mkdirSync(join(cache, 'builds'), { recursive: true });
  const draft = mkdtempSync(`${folder}-draft-`);
  try {
    run(project, 'git', ['archive', '--output', join(draft, 'source.tar'), commit]);
    run(draft, 'tar', ['-xf', 'source.tar']);
    rmSync(join(draft, 'source.tar'));
    if (sharesModules) symlinkSync(modules, join(draft, 'node_modules'));
    else run(draft, 'npm', ['ci', '--include=dev', '--no-audit', '--no-fund']);
    run(draft, process.execPath, ['scripts/build.js']);
    renameSync(draft, folder);
  } catch (error) {
    // Another comparison may have built the same commit meanwhile.
    if (!existsSync(folder)) throw error;
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return build;
}

function commitOf(project: string, ref: string): string {
  try {
    return run(project, 'git', ['rev-parse', '--verify', '--end-of-options', `${ref}^{commit}`]).trim();
  } catch {
    throw new CompareError(`"${ref}" names no commit in ${project}`);
  }
}

/** Whether all that a build needs at run time is installed in the locked version. */
function isInstalled(lock: LockFile, project: string): boolean {
  return Object.entries(lock.packages).every(([path, { version, dev, optional }]) => {
    if (path === '' || dev) return true;
    const manifest = join(project, path, 'package.json');
    if (!existsSync(manifest)) return optional;
    return (JSON.parse(readFileSync(manifest, 'utf8')) as { version: string }).version === version;
  });
}
