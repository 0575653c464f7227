import type { IncomingMessage, ServerResponse } from 'node:http';
import { Probot, ProbotOctokit } from 'probot';
import { sendJson } from './routes.js';
import { apiUrl, type Credentials, type Settings } from './settings.js';

/** GitHub sends no larger payload. Probot would buffer a body of any size before it checks the signature. */
const MAX_PAYLOAD_BYTES = 25 * 1024 * 1024;

type Middleware = Awaited<ReturnType<Probot['getNodeMiddleware']>>;

/** For each event Probot builds a client that we never use, and its throttle is most of that cost. */
const PlainOctokit = ProbotOctokit.defaults((options: object) => ({
  ...options,
  throttle: { enabled: false },
  retry: { enabled: false },
}));

/** Probot is never told of REDIS_URL: it would download a Redis client at each start, for that throttle. */
export function probotClass(settings: Settings, credentials: Credentials): typeof Probot {
  class GuardedProbot extends Probot {
    override async getNodeMiddleware(): Promise<Middleware> {
      if (settings.ALLOCFIX_ROLE === 'worker') return () => Promise.resolve(false);
      const receive = await super.getNodeMiddleware();
      return (request: IncomingMessage, response: ServerResponse) => {
        if (Number(request.headers['content-length']) > MAX_PAYLOAD_BYTES) {
          return Promise.resolve(
            sendJson(response, 413, { error: 'The payload is larger than any that GitHub sends' }),
          );
        }
        // A proxy may have turned the body into chunks of no stated length.
        let size = 0;
        request.on('data', (chunk: Buffer) => {
          if ((size += chunk.length) > MAX_PAYLOAD_BYTES) request.destroy();
        });
        return receive(request, response);
      };
    }
  }
  const { WEBHOOK_SECRET: secret } = settings;
  return GuardedProbot.defaults({ ...credentials, secret, baseUrl: apiUrl(settings), Octokit: PlainOctokit });
}
