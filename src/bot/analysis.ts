import { fileSelector } from '../check/config/select-files.js';
import type { RemoteRepository } from '../check/files/repository.js';
import type { CheckResult } from '../check/findings/finding.js';
import { fetchChangedFiles, type CommitRange, type FetchedFile } from '../github/changed-files.js';
import { CommitTree } from '../github/commit-tree.js';
import type { ConfigFiles } from '../github/config-files.js';
import { readPullRequestDiff, type Diff, type FileNode } from '../github/diffs.js';
import { GitHubError } from '../github/errors.js';
import { readHeadSha, repoOf, type PullRequest } from '../github/pull-request.js';
import { together } from '../github/together.js';
import { TARGET_FILES } from '../kernel/target.js';
import { readSettings, type Settings } from './configuration.js';
import type { Session } from './session.js';

/** What one change holds, at one head commit. */
export interface Analysis extends Settings {
  readonly diff: Diff;
  readonly files: ReadonlyMap<string, FetchedFile>;
  readonly result: CheckResult;
  readonly repository: RemoteRepository;
}

/** Rejects as `stale` if a push came in between, and with a `ConfigError`. */
export async function analysePullRequest(
  session: Session,
  pull: PullRequest,
  firstPage?: readonly FileNode[],
  confirmHead = (): Promise<string> => readHeadSha(session.github, pull.ref),
): Promise<Analysis> {
  const { github } = session;
  const diff = await readPullRequestDiff(github, pull.ref, pull.changedFiles, firstPage);
  const range = { repo: repoOf(pull.ref), baseSha: pull.baseSha, headSha: pull.headSha };
  const [headSha, analysis] = await together([
    confirmHead(),
    analyse(session, range, diff, pull.configFiles),
  ]);
  if (headSha !== pull.headSha) throw new GitHubError('stale', 'The branch moved while it was being read');
  return analysis;
}

export async function analyse(
  session: Session,
  range: CommitRange,
  diff: Diff,
  configFiles: ConfigFiles,
): Promise<Analysis> {
  const { github, blobs, checker } = session;
  const repository = new CommitTree(github, range.repo, range.headSha, blobs);
  const settings = await readSettings(repository, diff, configFiles);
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
