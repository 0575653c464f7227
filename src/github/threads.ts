import type { LineRange } from '../analysis/change.js';
import type { GitHub } from './client.js';
import { allNodes, PAGE_INFO, pullRequestQuery, type Page, type PullRequestAnswer } from './graphql-parts.js';
import { MUTATIONS_PER_REQUEST, PAGE_SIZE } from './limits.js';
import type { PullRef } from './pull-request.js';
import { inBatches } from './together.js';

export interface Comment {
  readonly body: string;
  /** Written with the credentials that we are using. */
  readonly isOurs: boolean;
  readonly author: string | undefined;
  readonly isByBot: boolean;
}

export interface Thread {
  readonly id: string;
  readonly path: string;
  /** Where GitHub now places it; undefined once those lines have changed. */
  readonly lines: LineRange | undefined;
  readonly state: 'open' | 'resolved-by-app' | 'resolved-by-person';
  /** The first comment, with its id in the REST API. */
  readonly opening: Comment & { readonly id: number };
  /** The latest ones. */
  readonly replies: readonly Comment[];
}

export interface CommentNode {
  readonly body: string;
  readonly viewerDidAuthor: boolean;
  readonly author: { readonly __typename: string; readonly login: string } | null;
}

interface ThreadNode {
  readonly id: string;
  readonly path: string;
  readonly line: number | null;
  readonly startLine: number | null;
  readonly isOutdated: boolean;
  readonly isResolved: boolean;
  readonly resolvedBy: { readonly login: string } | null;
  readonly opening: { readonly nodes: readonly (CommentNode & { readonly fullDatabaseId: string })[] };
  readonly latest: { readonly nodes: readonly (CommentNode & { readonly fullDatabaseId: string })[] };
}

export interface ThreadFields {
  readonly reviewThreads: Page<ThreadNode>;
}

const LATEST_REPLIES = 50;

export const COMMENT_FIELDS = 'body viewerDidAuthor author { __typename login }';

const THREAD_PAGE = `{
  ${PAGE_INFO}
  nodes {
    id path line startLine isOutdated isResolved resolvedBy { login }
    opening: comments(first: 1) { nodes { fullDatabaseId ${COMMENT_FIELDS} } }
    latest: comments(last: ${LATEST_REPLIES}) { nodes { fullDatabaseId ${COMMENT_FIELDS} } }
  }
}`;

export const FIRST_THREADS = `reviewThreads(first: ${PAGE_SIZE}) ${THREAD_PAGE}`;

const THREADS = pullRequestQuery(
  'Threads',
  `reviewThreads(first: ${PAGE_SIZE}, after: $after) ${THREAD_PAGE}`,
  '$after: String',
);

export async function readThreads(github: GitHub, ref: PullRef): Promise<Thread[]> {
  return readRemainingThreads(github, ref, { reviewThreads: await readPage(github, ref, null) });
}

export async function readRemainingThreads(
  github: GitHub,
  ref: PullRef,
  first: ThreadFields,
): Promise<Thread[]> {
  const nodes = await allNodes(first.reviewThreads, (after) => readPage(github, ref, after));
  return nodes.flatMap(toThread);
}

/** Needs `contents: write` as well as `pull_requests: write`. */
export async function setResolved(
  github: GitHub,
  threads: readonly Thread[],
  resolved: boolean,
): Promise<void> {
  const mutation = resolved ? 'resolveReviewThread' : 'unresolveReviewThread';
  for (const batch of inBatches(threads, MUTATIONS_PER_REQUEST)) {
    const declarations = batch.map((_, n) => `$t${n}: ID!`);
    const fields = batch.map((_, n) => `t${n}: ${mutation}(input: { threadId: $t${n} }) { thread { id } }`);
    await github.graphql(
      `mutation SetResolved(${declarations.join(', ')}) { ${fields.join(' ')} }`,
      Object.fromEntries(batch.map(({ id }, n) => [`t${n}`, id])),
      // Somebody deleted the thread meanwhile.
      ({ type }) => type === 'NOT_FOUND',
    );
  }
}

export function toComment({ body, viewerDidAuthor, author }: CommentNode): Comment {
  return { body, isOurs: viewerDidAuthor, author: author?.login, isByBot: author?.__typename === 'Bot' };
}

async function readPage(github: GitHub, ref: PullRef, after: string | null): Promise<Page<ThreadNode>> {
  const { repository } = await github.graphql<PullRequestAnswer<ThreadFields>>(THREADS, { ...ref, after });
  return repository.pullRequest.reviewThreads;
}

function toThread(node: ThreadNode): Thread[] {
  const { id, path, line, startLine } = node;
  const first = node.opening.nodes[0];
  if (!first) return [];
  const opening = { ...toComment(first), id: Number(first.fullDatabaseId) };
  const replies = node.latest.nodes
    .filter((reply) => reply.fullDatabaseId !== first.fullDatabaseId)
    .map(toComment);
  const lines = node.isOutdated || line === null ? undefined : { line: startLine ?? line, endLine: line };
  return [{ id, path, lines, state: stateOf(node, opening), opening, replies }];
}

/** GraphQL names an app `slug` where it is an author, and `slug[bot]` where only a user can stand. */
function stateOf({ isResolved, resolvedBy }: ThreadNode, opening: Comment): Thread['state'] {
  if (!isResolved) return 'open';
  const isApp = opening.isOurs && opening.isByBot && resolvedBy?.login === `${opening.author}[bot]`;
  return isApp ? 'resolved-by-app' : 'resolved-by-person';
}
