import type { IncomingMessage, ServerResponse } from 'node:http';
import type { JobQueue } from '../queue/queue.js';
import type { Metrics } from './metrics.js';

export const HEALTH_PATH = '/healthz';
export const METRICS_PATH = '/metrics';

/** Resolves to whether it answered the request. */
export type Route = (request: IncomingMessage, response: ServerResponse) => Promise<boolean>;

interface Observed {
  readonly queue: JobQueue;
  readonly metrics: Metrics;
  readonly isStopping: boolean;
  readonly credentialProblem: string | undefined;
}

export function pathOf(request: IncomingMessage): string {
  return request.url?.split('?', 1)[0] ?? '';
}

export function sendJson(response: ServerResponse, status: number, body: object): true {
  response.writeHead(status, { 'content-type': 'application/json' }).end(`${JSON.stringify(body)}\n`);
  return true;
}

export function statusRoutes(service: Observed): Route {
  return async (request, response) => {
    const path = pathOf(request);
    const isRead = request.method === 'GET' || request.method === 'HEAD';
    if (!isRead || (path !== HEALTH_PATH && path !== METRICS_PATH)) return false;
    const counts = await service.queue.counts().catch(() => undefined);
    if (path === METRICS_PATH) {
      const text = await service.metrics.render(counts);
      response.writeHead(200, { 'content-type': service.metrics.contentType }).end(text);
      return true;
    }
    if (service.isStopping) return sendJson(response, 503, { status: 'stopping' });
    if (!counts) return sendJson(response, 503, { status: 'queue unreachable' });
    const problem = service.credentialProblem;
    if (problem) return sendJson(response, 503, { status: 'credentials refused', problem, jobs: counts });
    return sendJson(response, 200, { status: 'ok', jobs: counts });
  };
}
