import { CONFIG_PATHS, ConfigError, DEFAULT_CONFIG, type Config } from '../check/config/config.js';
import { parseConfig } from '../check/config/parse.js';
import type { CommitTree } from '../github/commit-tree.js';
import type { ConfigFile, ConfigFiles } from '../github/config-files.js';
import type { Diff } from '../github/diffs.js';
import { isOlder } from '../kernel/releases.js';

export interface Settings {
  readonly config: Config;
  /** In the configuration as the change leaves it, which would fail every check after the merge. */
  readonly proposedMistake?: string;
  /** The configuration has a mistake that the change mends, so the change's own was used. */
  readonly isMended?: boolean;
}

/**
 * The default branch decides, so that a pull request cannot switch off its own check. Only the base branch can
 * know which kernels it is built on, so a mistake in its file is not passed over.
 */
export async function readSettings(head: CommitTree, diff: Diff, files: ConfigFiles): Promise<Settings> {
  const { ofDefaultBranch, ofBase } = files;
  const read = async (file: ConfigFile | undefined, name?: string): Promise<Config | ConfigError> =>
    file ? configOrMistake(await head.read(file.blob), name ?? file.path, nameOf(file)) : DEFAULT_CONFIG;
  const general = await read(ofDefaultBranch);
  const base = await read(ofBase, ofBase && nameOf(ofBase));
  const isTouched = diff.entries.some(({ path, oldPath }) =>
    CONFIG_PATHS.some((one) => [path, oldPath].includes(one)),
  );
  const proposed = isTouched ? await readProposedConfig(head) : undefined;
  const mended = (config: Config | ConfigError): Config => {
    const usable = config instanceof ConfigError ? (proposed ?? config) : config;
    if (usable instanceof ConfigError) throw usable;
    return usable;
  };
  return {
    config: withKernelsOf(mended(base), mended(general)),
    ...((general instanceof ConfigError || base instanceof ConfigError) && { isMended: true }),
    ...(proposed instanceof ConfigError && { proposedMistake: proposed.message }),
  };
}

function withKernelsOf(base: Config, general: Config): Config {
  // Fixes for the default branch's oldest kernel would not build where even the newest is older.
  const isTooNew =
    base.newestKernel !== undefined &&
    general.kernel !== undefined &&
    isOlder(base.newestKernel, general.kernel);
  const { kernel, kernelStatedIn } = base.kernel !== undefined || isTooNew ? base : general;
  return { ...general, kernel, kernelStatedIn, newestKernel: base.newestKernel ?? general.newestKernel };
}

/** As git names a file of a branch. */
function nameOf({ branch, path }: ConfigFile): string {
  return `${branch}:${path}`;
}

async function readProposedConfig(head: CommitTree): Promise<Config | ConfigError> {
  const entries = await head.fetch(CONFIG_PATHS);
  for (const [n, path] of CONFIG_PATHS.entries()) {
    const entry = entries[n];
    if (entry?.kind === 'file') return configOrMistake(entry.bytes, path);
  }
  return DEFAULT_CONFIG;
}

async function configOrMistake(
  bytes: Uint8Array,
  name: string,
  statedIn = name,
): Promise<Config | ConfigError> {
  try {
    const config = await parseConfig(bytes, name);
    return { ...config, kernelStatedIn: config.kernelStatedIn && statedIn };
  } catch (error) {
    if (error instanceof ConfigError) return error;
    throw error;
  }
}
