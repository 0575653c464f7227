import { CHECK_NAME } from './check-runs.js';
import type { GitHub, PullRef } from './client.js';
import type { Page } from './graphql-parts.js';
import { PAGE_SIZE } from './limits.js';

export interface HeadAndRuns {
  readonly headSha: string;
  /** For each commit, the external ids of all runs with our name. Undefined where GitHub did not tell them all. */
  readonly externalIds: readonly (readonly (string | null)[] | undefined)[];
}

type SuiteNode = { readonly checkRuns: Page<{ readonly externalId: string | null }> | null };
type CommitNode = { readonly checkSuites: Page<SuiteNode> | null } | null;

interface Answer {
  readonly repository: Readonly<Record<`c${number}`, CommitNode>> & {
    readonly pullRequest: { readonly headRefOid: string };
  };
}

/** A commit has one for each app and workflow. Each adds to the query's price. */
const SUITES = 50;

const PAGE_INFO = 'pageInfo { hasNextPage endCursor }';
const RUNS = `... on Commit { checkSuites(first: ${SUITES}) { ${PAGE_INFO} nodes {
  checkRuns(first: ${PAGE_SIZE}, filterBy: { checkName: "${CHECK_NAME}", checkType: ALL }) { ${PAGE_INFO} nodes { externalId } }
} } }`;

/** A review has to confirm the head anyway. The same request shows whether some commits' runs are worth listing. */
export async function readHeadAndRuns(
  github: GitHub,
  ref: PullRef,
  commits: readonly string[],
): Promise<HeadAndRuns> {
  const declarations = commits.map((_, n) => `, $c${n}: GitObjectID!`).join('');
  const fields = commits.map((_, n) => `c${n}: object(oid: $c${n}) { ${RUNS} }`).join(' ');
  const { repository } = await github.graphql<Answer>(
    `query HeadAndRuns($owner: String!, $repo: String!, $number: Int!${declarations}) {
      repository(owner: $owner, name: $repo) { pullRequest(number: $number) { headRefOid } ${fields} }
    }`,
    { ...ref, ...Object.fromEntries(commits.map((sha, n) => [`c${n}`, sha])) },
    ({ path }) => /^c\d+$/.test(String(path?.[1])),
  );
  const externalIds = commits.map((_, n) => {
    const runs = whole(repository[`c${n}`]?.checkSuites)?.map(({ checkRuns }) => whole(checkRuns));
    return runs?.every((some) => some !== undefined)
      ? runs.flat().map(({ externalId }) => externalId)
      : undefined;
  });
  return { headSha: repository.pullRequest.headRefOid, externalIds };
}

function whole<Node>(page: Page<Node> | null | undefined): readonly Node[] | undefined {
  return page && !page.pageInfo.hasNextPage && page.nodes.every((node) => node !== null)
    ? page.nodes
    : undefined;
}
