import type { Actor, User } from '../accounts.js';
import type { StandIn } from '../index.js';
import { Refusal } from '../refusal.js';

export interface Context {
  github: StandIn;
  actor: Actor;
}

export function actorNode(user: User | undefined) {
  if (!user) return null;
  return {
    __typename: user.type,
    id: user.node_id,
    databaseId: user.id,
    login: user.login.replace(/\[bot\]$/, ''),
  };
}

export function connection<T>(items: T[], { first, last, after, before }: any, node: (item: T) => unknown) {
  if ((first ?? last ?? null) === null) {
    throw new Refusal(
      422,
      'You must provide a `first` or `last` value.',
      [],
      'MISSING_PAGINATION_BOUNDARIES',
    );
  }
  if ((first ?? last) > 100) {
    throw new Refusal(422, 'Requesting more than 100 records is not allowed.', [], 'EXCESSIVE_PAGINATION');
  }
  let [start, end] = [after ? Number(atob(after)) + 1 : 0, before ? Number(atob(before)) : items.length];
  if (typeof first === 'number') end = Math.min(end, start + first);
  else start = Math.max(start, end - last);
  const edges = items
    .slice(start, end)
    .map((item, index) => ({ cursor: btoa(`${start + index}`), node: node(item) }));
  return {
    totalCount: items.length,
    edges,
    nodes: edges.map((edge) => edge.node),
    pageInfo: {
      hasNextPage: end < items.length,
      hasPreviousPage: start > 0,
      startCursor: edges[0]?.cursor ?? null,
      endCursor: edges.at(-1)?.cursor ?? null,
    },
  };
}
