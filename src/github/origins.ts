import type { LineRange } from '../analysis/change.js';
import { together } from '../check/run/together.js';
import type { Commit } from '../check/set-aside/imported.js';
import type { CommitRange } from './changed-files.js';
import type { GitHub } from './client.js';
import { GitHubError } from './errors.js';
import { MAX_LISTED_COMMITS, PAGE_SIZE } from './limits.js';

/** Lines that one commit wrote. */
export interface Origin extends LineRange {
  readonly sha: string;
}

interface CommitPage {
  readonly total_commits: number;
  readonly commits: readonly {
    readonly sha: string;
    readonly parents: readonly { readonly sha: string }[];
    readonly commit: { readonly message: string };
  }[];
}

interface BlameNode {
  readonly ranges: readonly {
    readonly startingLine: number;
    readonly endingLine: number;
    readonly commit: { readonly oid: string };
  }[];
}

/** What the head has and the base has not. A pull request's own list stops at 250, and a comparison's does not. */
export async function readCommits(
  github: GitHub,
  { repo, baseSha, headSha }: CommitRange,
): Promise<Commit[]> {
  const readPage = (page: number): Promise<CommitPage> =>
    github.rest('GET /repos/{owner}/{repo}/compare/{basehead}', {
      ...repo,
      basehead: `${baseSha}...${headSha}`,
      per_page: PAGE_SIZE,
      page,
    });
  const first = await readPage(1);
  const total = first.total_commits;
  if (total > MAX_LISTED_COMMITS)
    throw new GitHubError('refused', `The change has more than ${MAX_LISTED_COMMITS} commits`);
  const length = Math.max(0, Math.ceil(total / PAGE_SIZE) - 1);
  const others = await together(Array.from({ length }, (_, n) => readPage(n + 2)));
  const commits = [first, ...others].flatMap((page) => page.commits);
  // With a gap in the list, the change's own commits would pass for merged ones.
  if (new Set(commits.map(({ sha }) => sha)).size < total)
    throw new GitHubError('refused', `GitHub does not list all ${total} commits of the change`);
  return commits.map(({ sha, parents, commit }) => ({
    sha,
    parents: parents.map((parent) => parent.sha),
    message: commit.message,
  }));
}

/** The origins of each file's lines at the head, in one request. */
export async function blame(
  github: GitHub,
  { repo, headSha }: CommitRange,
  paths: readonly string[],
): Promise<Origin[][]> {
  const declarations = paths.map((_, n) => `$p${n}: String!`).join(', ');
  const fields = paths.map(
    (_, n) => `p${n}: blame(path: $p${n}) { ranges { startingLine endingLine commit { oid } } }`,
  );
  type Answer = { repository: { object: Readonly<Record<string, BlameNode>> | null } };
  const { repository } = await github.graphql<Answer>(
    `query Blame($owner: String!, $repo: String!, $commit: GitObjectID!, ${declarations}) {
      repository(owner: $owner, name: $repo) { object(oid: $commit) { ... on Commit { ${fields.join(' ')} } } }
    }`,
    { ...repo, commit: headSha, ...Object.fromEntries(paths.map((path, n) => [`p${n}`, path])) },
  );
  return paths.map((_, n) => {
    const ranges = repository.object?.[`p${n}`]?.ranges;
    if (!ranges?.length) throw new GitHubError('refused', 'GitHub gave no blame for a file');
    return ranges.map(({ startingLine, endingLine, commit }) => ({
      line: startingLine,
      endLine: endingLine,
      sha: commit.oid,
    }));
  });
}
