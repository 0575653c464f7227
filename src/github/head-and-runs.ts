import { CHECK_NAME } from './check-runs.js';
import type { GitHub, PullRef } from './client.js';
import type { GraphqlProblem } from './errors.js';
import type { Page, Rider } from './graphql-parts.js';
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
export class HeadLook implements Rider {
  readonly declarations: readonly string[];
  readonly fields: string;
  readonly variables: Readonly<Record<string, unknown>>;
  #answer: Answer['repository'] | undefined;

  constructor(
    private readonly ref: PullRef,
    private readonly commits: readonly string[] = [],
  ) {
    this.declarations = ['$number: Int!', ...commits.map((_, n) => `$c${n}: GitObjectID!`)];
    const runs = commits.map((_, n) => `c${n}: object(oid: $c${n}) { ${RUNS} }`);
    this.fields = ['pullRequest(number: $number) { headRefOid }', ...runs].join(' ');
    this.variables = { number: ref.number, ...Object.fromEntries(commits.map((sha, n) => [`c${n}`, sha])) };
  }

  isHarmless({ path }: GraphqlProblem): boolean {
    return /^c\d+$/.test(String(path?.[1]));
  }

  receive(repository: unknown): void {
    this.#answer = repository as Answer['repository'];
  }

  /** Makes a request of its own if no query took it along. */
  async read(github: GitHub): Promise<HeadAndRuns> {
    const query = `query HeadAndRuns($owner: String!, $repo: String!, ${this.declarations.join(', ')}) {
      repository(owner: $owner, name: $repo) { ${this.fields} }
    }`;
    const variables = { ...this.ref, ...this.variables };
    const answer = (this.#answer ??= (
      await github.graphql<Answer>(query, variables, (problem) => this.isHarmless(problem))
    ).repository);
    const externalIds = this.commits.map((_, n) => {
      const runs = whole(answer[`c${n}`]?.checkSuites)?.map(({ checkRuns }) => whole(checkRuns));
      return runs?.every((some) => some !== undefined)
        ? runs.flat().map(({ externalId }) => externalId)
        : undefined;
    });
    return { headSha: answer.pullRequest.headRefOid, externalIds };
  }
}

function whole<Node>(page: Page<Node> | null | undefined): readonly Node[] | undefined {
  return page && !page.pageInfo.hasNextPage && page.nodes.every((node) => node !== null)
    ? page.nodes
    : undefined;
}
