import type { GitHub, PullRef } from './client.js';
import type { GraphqlProblem } from './errors.js';
import { PAGE_SIZE } from './limits.js';

export interface Page<Node> {
  readonly nodes: readonly (Node | null)[];
  readonly pageInfo: { readonly hasNextPage: boolean; readonly endCursor: string | null };
}

/** A list of a pull request, such as its comments. */
export interface Connection {
  readonly field: string;
  /** What to read of each item. */
  readonly nodeFields: string;
}

export function pageOf({ field, nodeFields }: Connection, after = 'null'): string {
  return `${field}(first: ${PAGE_SIZE}, after: ${after}) { pageInfo { hasNextPage endCursor } nodes { ${nodeFields} } }`;
}

/** Every item. `first` is the first page, where another query has brought it. */
export async function readAll<Node>(
  github: GitHub,
  ref: PullRef,
  connection: Connection,
  first?: Page<Node>,
): Promise<Node[]> {
  const query = pullRequestQuery(connection.field, `page: ${pageOf(connection, '$after')}`, '$after: String');
  const pageAfter = async (after: string | null): Promise<Page<Node>> =>
    (await github.graphql<PullRequestAnswer<{ page: Page<Node> }>>(query, { ...ref, after })).repository
      .pullRequest.page;
  let page = first ?? (await pageAfter(null));
  const nodes = [...page.nodes];
  while (page.pageInfo.hasNextPage && page.pageInfo.endCursor !== null) {
    page = await pageAfter(page.pageInfo.endCursor);
    nodes.push(...page.nodes);
  }
  return nodes.filter((node) => node !== null);
}

/** A query for fields of one pull request. It takes `$owner`, `$repo`, `$number` and the `more` variables. */
export function pullRequestQuery(name: string, fields: string, more = ''): string {
  return `query ${name}($owner: String!, $repo: String!, $number: Int!${more && `, ${more}`}) {
    repository(owner: $owner, name: $repo) { pullRequest(number: $number) { ${fields} } }
  }`;
}

export interface PullRequestAnswer<Fields> {
  readonly repository: { readonly pullRequest: Fields };
}

/** Fields of the repository that travel with another query, to spare a request. */
export interface Rider {
  readonly declarations: readonly string[];
  readonly fields: string;
  readonly variables: Readonly<Record<string, unknown>>;
  isHarmless(problem: GraphqlProblem): boolean;
  receive(repository: unknown): void;
}

export type ActorNode = { readonly __typename: string; readonly login: string } | null;

export const AUTHOR = 'author { __typename login }';

/**
 * The login as REST and webhooks spell it. GraphQL leaves out a bot's `[bot]`, and a person may have that name,
 * as they may have that of a mannequin, which stands for an author of imported comments.
 */
export function loginOf(actor: ActorNode): string | undefined {
  if (!actor || actor.__typename === 'Mannequin') return undefined;
  return actor.__typename === 'Bot' ? `${actor.login.replace(/\[bot\]$/, '')}[bot]` : actor.login;
}
