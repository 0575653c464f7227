import type { LineRange } from '../analysis/change.js';
import { inBatches } from '../check/run/together.js';
import type { GitHub, PullRef } from './client.js';
import { AUTHOR, loginOf, pageOf, readAll, type ActorNode, type Page } from './graphql-parts.js';
import { MUTATIONS_PER_REQUEST } from './limits.js';

export interface Comment {
  /** As in the REST API and in webhooks. */
  readonly id: number;
  readonly body: string;
  /** Written with the credentials that we are using. */
  readonly isOurs: boolean;
  readonly author: string | undefined;
}

export interface Thread {
  readonly id: string;
  readonly path: string;
  /** Where GitHub now places it; undefined once those lines have changed, and for lines that the head lacks. */
  readonly lines: LineRange | undefined;
  readonly state: 'open' | 'resolved-by-app' | 'resolved-by-person';
  readonly opening: Comment;
  /** The latest ones. */
  readonly replies: readonly Comment[];
}

export interface CommentNode {
  readonly fullDatabaseId: string;
  readonly body: string;
  readonly viewerDidAuthor: boolean;
  readonly author: ActorNode;
}

interface ThreadNode {
  readonly id: string;
  readonly path: string;
  readonly line: number | null;
  readonly startLine: number | null;
  readonly diffSide: 'LEFT' | 'RIGHT';
  readonly startDiffSide: 'LEFT' | 'RIGHT' | null;
  readonly subjectType: 'LINE' | 'FILE';
  readonly isOutdated: boolean;
  readonly isResolved: boolean;
  readonly resolvedBy: { readonly login: string } | null;
  readonly opening: { readonly nodes: readonly CommentNode[] };
  readonly latest: { readonly nodes: readonly CommentNode[] };
}

export interface ThreadFields {
  readonly reviewThreads: Page<ThreadNode>;
}

const LATEST_REPLIES = 50;

export const COMMENT_FIELDS = `fullDatabaseId body viewerDidAuthor ${AUTHOR}`;

const THREADS = {
  field: 'reviewThreads',
  nodeFields: `id path line startLine diffSide startDiffSide subjectType isOutdated isResolved resolvedBy { login }
    opening: comments(first: 1) { nodes { ${COMMENT_FIELDS} } }
    latest: comments(last: ${LATEST_REPLIES}) { nodes { ${COMMENT_FIELDS} } }`,
};

export const FIRST_THREADS = pageOf(THREADS);

/** `first` holds the answer to `FIRST_THREADS`, where another query has brought it. */
export async function readThreads(github: GitHub, ref: PullRef, first?: ThreadFields): Promise<Thread[]> {
  return (await readAll(github, ref, THREADS, first?.reviewThreads)).flatMap(toThread);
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

export function toComment({ fullDatabaseId, body, viewerDidAuthor, author }: CommentNode): Comment {
  return { id: Number(fullDatabaseId), body, isOurs: viewerDidAuthor, author: loginOf(author) };
}

function toThread(node: ThreadNode): Thread[] {
  const [opening] = node.opening.nodes.map(toComment);
  if (!opening) return [];
  const replies = node.latest.nodes.map(toComment).filter(({ id }) => id !== opening.id);
  return [
    { id: node.id, path: node.path, lines: linesOf(node), state: stateOf(node, opening), opening, replies },
  ];
}

/** The left side of the diff is numbered as the old file. */
function linesOf({
  line,
  startLine,
  diffSide,
  startDiffSide,
  subjectType,
  isOutdated,
}: ThreadNode): LineRange | undefined {
  if (isOutdated || line === null || diffSide === 'LEFT' || subjectType === 'FILE') return undefined;
  return { line: startDiffSide === 'LEFT' ? line : (startLine ?? line), endLine: line };
}

/** Only a user can stand in `resolvedBy`, so an app has its `[bot]` there. */
function stateOf({ isResolved, resolvedBy }: ThreadNode, { isOurs, author }: Comment): Thread['state'] {
  if (!isResolved) return 'open';
  const isApp = isOurs && author?.endsWith('[bot]') && resolvedBy?.login === author;
  return isApp ? 'resolved-by-app' : 'resolved-by-person';
}
