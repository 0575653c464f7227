import type { ChangedFile } from '../check/files/repository.js';
import type { Finding } from '../check/findings/finding.js';
import { inBatches, together } from '../check/run/together.js';
import { importedCommits, setAsideImported, type Commit } from '../check/set-aside/imported.js';
import { earnsComment } from '../check/set-aside/set-aside.js';
import type { CommitRange } from '../github/changed-files.js';
import { GitHubError } from '../github/errors.js';
import { BLAMES_PER_QUERY } from '../github/limits.js';
import { blame, readCommits, type Origin } from '../github/origins.js';
import { isLasting, type Session } from './session.js';

export interface ChangeRange extends CommitRange {
  /** The head is then the queue's merge of a pull request, which imports nothing. */
  readonly isMergeGroup?: boolean;
}

/** Files whose findings may be of imported commits, and were checked as the change's own. */
export interface UnknownOrigins {
  readonly paths: readonly string[];
  readonly reason: string;
}

export type Commits = () => Promise<readonly Commit[] | GitHubError>;

/** The first call asks GitHub. It may be made ahead, and its answer awaited much later. */
export function commitsOf(session: Session, range: ChangeRange): Commits {
  let commits: ReturnType<Commits> | undefined;
  return () => {
    commits ??= orLastingFailure(session, readCommits(session.github, range));
    commits.catch(() => undefined);
    return commits;
  };
}

/** It asks nothing unless a finding earns a comment, and for no blame unless a commit is imported. */
export async function withImportedSetAside(
  session: Session,
  range: ChangeRange,
  listCommits: Commits,
  files: ReadonlyMap<string, ChangedFile>,
  findings: readonly Finding[],
): Promise<{ findings: readonly Finding[]; unknownOrigins?: UnknownOrigins }> {
  const paths = [...new Set(findings.filter(earnsComment).map(({ path }) => path))];
  if (paths.length === 0) return { findings };
  const commits = await listCommits();
  if (commits instanceof GitHubError) return { findings, unknownOrigins: { paths, reason: commits.message } };
  const imported = importedIn(commits, range);
  if (imported.size === 0) return { findings };

  const origins = new Map<string, readonly Origin[]>();
  let reason: string | undefined;
  // A long history takes GitHub a while, so a later attempt asks for less at a time.
  const batchSize = Math.ceil(BLAMES_PER_QUERY / (session.attempt.number > 1 ? 4 : 1));
  await together(
    inBatches(paths, batchSize).map(async (batch) => {
      const answers = await orLastingFailure(session, blame(session.github, range, batch));
      if (answers instanceof GitHubError) reason = answers.message;
      else batch.forEach((path, n) => origins.set(path, answers[n] ?? []));
    }),
  );
  const isImported = (path: string, at: number): boolean =>
    imported.has(origins.get(path)?.find(({ line, endLine }) => line <= at && at <= endLine)?.sha ?? '');
  return {
    findings: setAsideImported(findings, (path) => files.get(path)?.change, isImported),
    ...(reason !== undefined && {
      unknownOrigins: { paths: paths.filter((path) => !origins.has(path)), reason },
    }),
  };
}

function importedIn(commits: readonly Commit[], { headSha, isMergeGroup }: ChangeRange): Set<string> {
  const imported = importedCommits(commits, headSha);
  if (!isMergeGroup) return imported;
  const pullHeads = commits.flatMap(({ sha, parents }) => (imported.has(sha) ? [] : parents.slice(1)));
  const ofPulls = pullHeads.map((head) => importedCommits(commits, head));
  return new Set([...imported].filter((sha) => ofPulls.every((ofPull) => ofPull.has(sha))));
}

/** A comment cannot be taken back, so a failure that may pass is worth another attempt first. */
function orLastingFailure<T>(session: Session, request: Promise<T>): Promise<T | GitHubError> {
  return request.catch((error: unknown) => {
    if (error instanceof GitHubError && isLasting(session, error)) return error;
    throw error;
  });
}
