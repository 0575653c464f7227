import { LRUCache } from 'lru-cache';
import type { Probot, ProbotOctokit } from 'probot';
import { GitHub, SILENT_LOG } from './client.js';
import type { LimitTally } from './limit-tally.js';
import { REQUEST_TIMEOUT_MS } from './limits.js';
import { Pace } from './pace.js';

interface FactoryOptions {
  readonly octokit: ProbotOctokit;
  readonly octokitOptions: {
    readonly auth: { readonly request: ProbotOctokit['request'] };
    readonly request?: { readonly fetch?: typeof fetch };
  };
}

interface Connection {
  readonly octokit: ProbotOctokit;
  readonly pace: Pace;
}

const REMEMBERED_INSTALLATIONS = 5000;

/** The clients of an app's installations. Jobs of one installation share its token and its pace. */
export class Installations {
  readonly #app: Probot;
  readonly #connections = new LRUCache<number, Promise<Connection>>({ max: REMEMBERED_INSTALLATIONS });
  #appId: number | undefined;

  constructor(app: Probot) {
    this.#app = app;
  }

  async appId(): Promise<number> {
    if (this.#appId !== undefined) return this.#appId;
    const { appId } = (await (await this.#app.auth()).auth({ type: 'app' })) as { appId: number | string };
    return (this.#appId = Number(appId));
  }

  async client(installationId: number, signal: AbortSignal, tally?: LimitTally): Promise<GitHub> {
    const connection = this.#connections.get(installationId) ?? this.#connect(installationId);
    this.#connections.set(installationId, connection);
    const { octokit, pace } = await connection;
    const renewToken = (): Promise<unknown> => octokit.auth({ type: 'installation', refresh: true });
    return new GitHub(octokit, { pace, signal, renewToken, tally });
  }

  /**
   * As `app.auth(installationId)`, without Probot's retries, which repeat a write that may have happened, and
   * without its throttle, which spaces all GraphQL calls a second apart and ignores `retry-after`.
   */
  async #connect(installationId: number): Promise<Connection> {
    const factory = ({ octokit, octokitOptions }: FactoryOptions): ProbotOctokit => {
      const request = {
        ...octokitOptions.request,
        fetch: withTimeout(octokitOptions.request?.fetch ?? fetch),
      };
      // Probot's knows no base URL, and would ask github.com to renew the token of an Enterprise Server.
      const { baseUrl } = octokit.request.endpoint.DEFAULTS;
      const tokenRequest = octokitOptions.auth.request.defaults({ baseUrl, request });
      return new (octokit.constructor as typeof ProbotOctokit)({
        ...octokitOptions,
        auth: { ...octokitOptions.auth, installationId, request: tokenRequest },
        log: SILENT_LOG,
        retry: { enabled: false },
        throttle: { enabled: false },
        request,
      });
    };
    const octokit = await (await this.#app.auth()).auth({ type: 'installation', installationId, factory });
    return { octokit: octokit as ProbotOctokit, pace: new Pace() };
  }
}

/** Octokit asks for a token by itself, in a request that we cannot hand a signal. */
function withTimeout(send: typeof fetch): typeof fetch {
  return (url, init) =>
    send(url, { ...init, signal: init?.signal ?? AbortSignal.timeout(REQUEST_TIMEOUT_MS) });
}
