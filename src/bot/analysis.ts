import { fileSelector, isCFile } from '../check/config/select-files.js';
import type { CheckResult } from '../check/findings/finding.js';
import { filesToLoad } from '../check/fixes/settle.js';
import { together } from '../check/run/together.js';
import { earnsComment } from '../check/set-aside/set-aside.js';
import { fetchChangedFiles, fetchUntouchedFiles, type FetchedFile } from '../github/changed-files.js';
import { CommitTree } from '../github/commit-tree.js';
import type { ConfigFiles } from '../github/config-files.js';
import { deletedFilesIn, fetchDeletedFiles } from '../github/deleted-files.js';
import { readPullRequestDiff, type Diff, type FileNode } from '../github/diffs.js';
import { GitHubError } from '../github/errors.js';
import type { Rider } from '../github/graphql-parts.js';
import { HeadLook } from '../github/head-and-runs.js';
import { repoOf, type PullRequest } from '../github/pull-request.js';
import { TARGET_FILES } from '../kernel/target.js';
import { readSettings, type Settings } from './configuration.js';
import { commitsOf, withImportedSetAside, type ChangeRange, type UnknownOrigins } from './imported.js';
import type { Session } from './session.js';

/** What one change holds, at one head commit. */
export interface Analysis extends Settings {
  readonly diff: Diff;
  /** Those that were checked, and the others that a fix spans. */
  readonly files: ReadonlyMap<string, FetchedFile>;
  readonly result: CheckResult;
  readonly repository: CommitTree;
  readonly unknownOrigins?: UnknownOrigins | undefined;
}

/** Rejects as `stale` if a push came in between, and with a `ConfigError`. */
export async function analysePullRequest(
  session: Session,
  pull: PullRequest,
  firstPage?: readonly FileNode[],
  look = new HeadLook(pull.ref),
): Promise<Analysis> {
  const { github } = session;
  const diff = await readPullRequestDiff(github, pull.ref, pull.changedFiles, firstPage);
  const range = { repo: repoOf(pull.ref), baseSha: pull.baseSha, headSha: pull.headSha };
  const analysis = await analyse(session, range, diff, pull.configFiles, look);
  const { headSha } = await look.read(github);
  if (headSha !== pull.headSha) throw new GitHubError('stale', 'The branch moved while it was being read');
  return analysis;
}

export async function analyse(
  session: Session,
  range: ChangeRange,
  diff: Diff,
  configFiles: ConfigFiles,
  rider?: Rider,
): Promise<Analysis> {
  const { github, blobs, checker } = session;
  const repository = new CommitTree(github, range.repo, range.headSha, blobs);
  const settings = await readSettings(repository, diff, configFiles);
  const { config } = settings;
  const isSelected = await fileSelector(config);
  const selected = diff.entries.filter(({ path }) => isSelected(path));
  // The engine asks for these first.
  repository.takeAlong(config.kernel === undefined ? TARGET_FILES : [], rider);
  const present = selected.filter(({ isRemoved }) => !isRemoved);
  const { files, skipped } = await fetchChangedFiles(github, blobs, range, repository, present);

  // Code may have moved here from a deleted file. One that has to be downloaded waits until it could matter.
  const removed = selected.filter(({ path, isRemoved }) => isRemoved && isCFile(path));
  const deleted = deletedFilesIn(removed);
  const large = removed.filter(({ patch }) => patch === undefined);
  const listCommits = commitsOf(session, range);
  let listing: Promise<unknown> | undefined;
  const listAhead = config.imported === 'check' ? undefined : () => void (listing = listCommits());
  const check = async (): Promise<CheckResult> => {
    const first = await checker.check(files, repository, config, deleted, listAhead);
    if (large.length === 0 || !first.findings.some(earnsComment)) return first;
    deleted.push(...(await fetchDeletedFiles(github, blobs, range, large)));
    return checker.check(files, repository, config, deleted);
  };
  const checking = check();
  await Promise.allSettled([checking]);
  // Only now is it known whether the listing has begun, which must not outlive a check that failed.
  const [result] = await together([checking, listing]);

  const byPath = new Map(files.map((file) => [file.path, file]));
  const { findings, unknownOrigins } =
    config.imported === 'check'
      ? { findings: result.findings }
      : await withImportedSetAside(session, range, listCommits, byPath, result.findings);
  for (const file of await fetchUntouchedFiles(repository, filesToLoad(byPath, findings)))
    byPath.set(file.path, file);
  return {
    ...settings,
    diff,
    repository,
    unknownOrigins,
    files: byPath,
    result: { ...result, findings, skipped: [...result.skipped, ...skipped] },
  };
}
