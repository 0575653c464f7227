import { CONFIG_PATHS } from '../check/config/config.js';
import type { BlobNode } from './blobs.js';

export interface Page<Node> {
  readonly nodes: readonly (Node | null)[];
  readonly pageInfo: { readonly hasNextPage: boolean; readonly endCursor: string | null };
}

export const PAGE_INFO = 'pageInfo { hasNextPage endCursor }';

/** The nodes of a page and of all that follow it. */
export async function allNodes<Node>(
  first: Page<Node>,
  pageAfter: (cursor: string) => Promise<Page<Node>>,
): Promise<Node[]> {
  const nodes = [...first.nodes];
  for (let page = first; page.pageInfo.hasNextPage && page.pageInfo.endCursor !== null;) {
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

export interface ConfigFile {
  readonly path: string;
  readonly blob: BlobNode;
}

/** Fields of a repository. `HEAD` is its default branch. */
export const CONFIG_FIELDS = CONFIG_PATHS.map(
  (path, n) => `config${n}: object(expression: "HEAD:${path}") { ... on Blob { oid byteSize text } }`,
).join(' ');

export type ConfigFields = Readonly<Record<`config${number}`, Partial<BlobNode> | null>>;

export function configFileIn(repository: ConfigFields): ConfigFile | undefined {
  return CONFIG_PATHS.map((path, n) => ({ path, blob: repository[`config${n}`] })).find(
    (file): file is typeof file & ConfigFile => file.blob?.oid !== undefined,
  );
}
