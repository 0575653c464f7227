import type { IncomingMessage, ServerResponse } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { faultReply, type Fault } from './faults.js';
import { graphqlOperationName, runGraphql } from './graphql/execute.js';
import type { StandIn } from './index.js';
import { findOperation } from './openapi.js';
import { Absent, Refusal } from './refusal.js';
import { runRest } from './rest/index.js';

export interface Reply {
  status: number;
  headers?: Record<string, string>;
  body?: any;
}

export interface LoggedRequest {
  /** OpenAPI's operation id, `graphql` for a query, or such as `graphql/createCommitOnBranch`. */
  operation: string;
  method: string;
  host: string | undefined;
  /** With the query, without `/api/v3`. */
  path: string;
  body: any;
  receivedAt: number;
  installationId?: number;
  /** Set once it is answered; 0 for a dropped connection. */
  status?: number;
  fault?: Fault;
  /** Why the stand-in refused it. Injected faults and look-ups of absent files do not count. */
  refusal?: string;
}

export async function handleRequest(github: StandIn, incoming: IncomingMessage, response: ServerResponse) {
  const source = await text(incoming).catch(() => undefined);
  if (source === undefined) return;
  const url = new URL(github.url + incoming.url);
  const path = url.pathname.replace(/^\/api\/v3(?=\/)/, '');
  const method = incoming.method!;
  const isGraphql = method === 'POST' && ['/graphql', '/api/graphql'].includes(url.pathname);
  const operation = isGraphql ? undefined : findOperation(method, path);
  const body = parseJson(source);
  const name = isGraphql ? graphqlOperationName(body?.query) : (operation?.id ?? 'unknown');
  const request: LoggedRequest = {
    operation: name,
    method,
    host: incoming.headers.host,
    path: path + url.search,
    body,
    receivedAt: Date.now(),
  };
  github.requests.push(request);

  async function answer(): Promise<Reply> {
    try {
      if (!incoming.headers['user-agent']) throw new Refusal(403, 'A User-Agent header is required');
      if (source && body === undefined) throw new Refusal(400, 'Problems parsing JSON');
      const actor = github.accounts.authenticate(incoming.headers.authorization);
      if (isGraphql) {
        const result = await runGraphql(github, actor, body);
        if (result.isRefused) request.refusal = JSON.stringify(result.body.errors);
        return { status: 200, body: result.body };
      }
      if (!operation) throw new Refusal(404, 'Not Found');
      return await runRest(operation, path, {
        github,
        actor,
        url,
        body,
        accept: incoming.headers.accept ?? '',
      });
    } catch (error) {
      const { status, message, errors } =
        error instanceof Refusal ? error : new Refusal(500, `The stand-in failed: ${(error as Error).stack}`);
      if (!(error instanceof Absent))
        request.refusal = `${message} ${errors ? JSON.stringify(errors) : ''}`.trim();
      return { status, body: { message, errors, status: String(status) } };
    }
  }

  request.installationId = github.accounts.installationOf(incoming.headers.authorization)?.id;
  const { fault, delayMs = 0, before, after, retryAfterSeconds } = github.faults.ruleFor(request) ?? {};
  request.fault = fault;
  if (github.latencyMs + delayMs > 0) await sleep(github.latencyMs + delayMs, undefined, { ref: false });
  await before?.(request);
  const takesEffect = !fault || (typeof fault === 'string' && fault.endsWith('-after'));
  const honestReply = takesEffect ? await answer() : undefined;
  await after?.(request);
  const reply = fault ? faultReply(fault, request, retryAfterSeconds) : honestReply!;
  request.status = reply.status;
  send(response, reply);
}

function parseJson(source: string) {
  try {
    return JSON.parse(source);
  } catch {
    return undefined;
  }
}

function send(response: ServerResponse, { status, headers, body }: Reply) {
  if (status === 0) {
    response.destroy();
    return;
  }
  response.writeHead(status, {
    'content-type': 'application/json; charset=utf-8',
    'x-ratelimit-limit': '5000',
    'x-ratelimit-remaining': '4999',
    'x-ratelimit-reset': String(Math.ceil(Date.now() / 1000) + 3600),
    ...headers,
  });
  response.end(Buffer.isBuffer(body) || body === undefined ? body : stringify(body));
}

/** Writes 64-bit ids as plain JSON numbers, as GitHub does. */
function stringify(body: unknown) {
  const marked = JSON.stringify(body, (_, value) =>
    typeof value === 'bigint' ? { $int64: `${value}` } : value,
  );
  return marked.replace(/\{"\$int64":"(\d+)"\}/g, '$1');
}
