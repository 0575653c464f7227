import type { Actor } from '../accounts.js';
import type { Reply } from '../http.js';
import type { StandIn } from '../index.js';
import { found } from '../refusal.js';
import type { Repository } from '../repository.js';

export interface Call {
  github: StandIn;
  actor: Actor;
  url: URL;
  accept: string;
  body: any;
  params: any;
  repository: Repository;
}

/** By operation id: what the caller needs (`jwt`, `nothing` or a permission), and the handler. */
export type Routes = Record<string, [need: string, handle: (call: Call) => Reply | Promise<Reply>]>;

export const ok = (body: unknown): Reply => ({ status: 200, body });
export const created = (body: unknown): Reply => ({ status: 201, body });
export const pullOf = ({ repository, params }: Call) => found(repository.pulls[params.pull_number - 1]);
export const pageSize = ({ params }: Call) => Math.min(params.per_page ?? 30, 100);

export function link({ url }: Call, rel: string, parameter: string, value: unknown) {
  const target = new URL(url);
  target.searchParams.set(parameter, String(value));
  return `<${target}>; rel="${rel}"`;
}

/** With `key`, the page comes wrapped beside `total_count`. */
export function paged<T>(call: Call, items: T[], json: (item: T) => unknown, key?: string): Reply {
  const [size, page] = [pageSize(call), call.params.page ?? 1];
  const last = Math.ceil(items.length / size);
  const list = items.slice((page - 1) * size, page * size).map(json);
  const links = `${link(call, 'next', 'page', page + 1)}, ${link(call, 'last', 'page', last)}`;
  const body = key ? { total_count: items.length, [key]: list } : list;
  return { status: 200, body, headers: page < last ? { link: links } : {} };
}
