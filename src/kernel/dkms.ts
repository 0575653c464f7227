import { pathsAbove } from '../c/paths.js';
import type { RepoReader } from '../c/reader.js';
import { readSources } from '../c/source-cache.js';
import { KERNEL_VERSION, RELEASES } from './releases.js';

export const DKMS_FILES = ['dkms.conf', 'dkms.conf.in'];

/** The pattern is a user's, so it must be too simple to take long on a kernel's name. */
const MAX_PATTERN_LENGTH = 300;
const MAX_REPETITIONS = 8;

/** The oldest kernel that the nearest `dkms.conf` above a path builds on, if it says. */
export function dkmsFloor(
  path: string,
  repository: RepoReader,
): { version: string; source: 'repository'; statedIn: string } | undefined {
  const [conf] = readSources(repository, pathsAbove(path, DKMS_FILES));
  const version = conf && floorInDkmsConf(conf.text);
  return conf && version ? { version, source: 'repository', statedIn: conf.path } : undefined;
}

export function floorInDkmsConf(text: string): string | undefined {
  // An indented line is under a condition.
  const setting = (key: string): string | undefined =>
    new RegExp(`^${key}=(["']?)(.*?)\\1[ \\t]*(?:#.*)?\\r?$`, 'm').exec(text)?.[2];
  const minimum = KERNEL_VERSION.exec(setting('BUILD_EXCLUSIVE_KERNEL_MIN') ?? '');
  return minimum ? `${minimum[1]}.${minimum[2]}` : oldestMatching(setting('BUILD_EXCLUSIVE_KERNEL'));
}

function oldestMatching(pattern: string | undefined): string | undefined {
  if (pattern === undefined || pattern.length > MAX_PATTERN_LENGTH) return undefined;
  if (pattern.split(/\)[*+{]/).length > 2 || pattern.split(/[*+?{]/).length > MAX_REPETITIONS)
    return undefined;
  try {
    const matcher = new RegExp(pattern.replaceAll('\\\\', '\\').replaceAll('[:digit:]', '0-9'));
    const oldest = RELEASES.find((release) => ['.0-1', '.32-1'].some((rest) => matcher.test(release + rest)));
    // A pattern that the first release of all meets selects something else, such as an architecture.
    return oldest === RELEASES[0] && !pattern.includes('2') ? undefined : oldest;
  } catch {
    return undefined;
  }
}
