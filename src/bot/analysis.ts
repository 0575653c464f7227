import { CONFIG_PATHS, ConfigError, DEFAULT_CONFIG, type Config } from '../check/config/config.js';
import { parseConfig } from '../check/config/parse.js';
import { fileSelector } from '../check/config/select-files.js';
import type { RemoteRepository } from '../check/files/repository.js';
import type { CheckResult } from '../check/findings/finding.js';
import { fetchChangedFiles, type CommitRange, type FetchedFile } from '../github/changed-files.js';
import { CommitTree } from '../github/commit-tree.js';
import { readPullRequestDiff, type Diff, type FileNode } from '../github/diffs.js';
import { GitHubError } from '../github/errors.js';
import type { ConfigFile } from '../github/graphql-parts.js';
import { readHeadSha, repoOf, type PullRequest } from '../github/pull-request.js';
import { together } from '../github/together.js';
import { TARGET_FILES } from '../kernel/target.js';
import type { Session } from './session.js';

/** What one change holds, at one head commit. */
export interface Analysis extends Settings {
  readonly diff: Diff;
  readonly files: ReadonlyMap<string, FetchedFile>;
  readonly result: CheckResult;
  readonly repository: RemoteRepository;
}

interface Settings {
  readonly config: Config;
  /** In the configuration as the change leaves it, which would fail every check after the merge. */
  readonly proposedMistake?: string;
  /** The default branch's configuration has a mistake that the change mends, so the change's own was used. */
  readonly isMended?: boolean;
}

/** Rejects as `stale` if a push came in between, and with a `ConfigError`. */
export async function analysePullRequest(
  session: Session,
  pull: PullRequest,
  firstPage?: readonly FileNode[],
): Promise<Analysis> {
  const { github } = session;
  const diff = await readPullRequestDiff(github, pull.ref, pull.changedFiles, firstPage);
  const range = { repo: repoOf(pull.ref), baseSha: pull.baseSha, headSha: pull.headSha };
  const [headSha, analysis] = await together([
    readHeadSha(github, pull.ref),
    analyse(session, range, diff, pull.configFile),
  ]);
  if (headSha !== pull.headSha) throw new GitHubError('stale', 'The branch moved while it was being read');
  return analysis;
}

export async function analyse(
  session: Session,
  range: CommitRange,
  diff: Diff,
  configFile: ConfigFile | undefined,
): Promise<Analysis> {
  const { github, blobs, checker } = session;
  const repository = new CommitTree(github, range.repo, range.headSha, blobs);
  const settings = await readSettings(repository, diff, configFile);
  const isSelected = await fileSelector(settings.config);
  const entries = diff.entries.filter(({ path, isRemoved }) => !isRemoved && isSelected(path));
  const [{ files, skipped }] = await together([
    fetchChangedFiles(github, blobs, range, entries),
    // The engine asks for this first, and need not wait for it then.
    repository.fetch(settings.config.kernel === undefined ? TARGET_FILES : []),
  ]);
  const result = await checker.check(files, repository, settings.config);
  return {
    ...settings,
    diff,
    repository,
    files: new Map(files.map((file) => [file.path, file])),
    result: { ...result, skipped: [...result.skipped, ...skipped] },
  };
}

/** The default branch decides, so that a pull request cannot switch off its own check. */
async function readSettings(head: CommitTree, diff: Diff, file: ConfigFile | undefined): Promise<Settings> {
  const current = file ? await configOrMistake(await head.read(file.blob), file.path) : DEFAULT_CONFIG;
  const isTouched = diff.entries.some(({ path, oldPath }) =>
    CONFIG_PATHS.some((one) => [path, oldPath].includes(one)),
  );
  const proposed = isTouched ? await readProposedConfig(head) : current;
  if (current instanceof ConfigError) {
    if (proposed instanceof ConfigError) throw proposed;
    return { config: proposed, isMended: true };
  }
  return { config: current, ...(proposed instanceof ConfigError && { proposedMistake: proposed.message }) };
}

async function readProposedConfig(head: CommitTree): Promise<Config | ConfigError> {
  const entries = await head.fetch(CONFIG_PATHS);
  for (const [n, path] of CONFIG_PATHS.entries()) {
    const entry = entries[n];
    if (entry?.kind === 'file') return configOrMistake(entry.bytes, path);
  }
  return DEFAULT_CONFIG;
}

async function configOrMistake(bytes: Uint8Array, path: string): Promise<Config | ConfigError> {
  try {
    return await parseConfig(bytes, path);
  } catch (error) {
    if (error instanceof ConfigError) return error;
    throw error;
  }
}
