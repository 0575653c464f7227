import { setTimeout as sleep } from 'node:timers/promises';
import {
  classify,
  GitHubError,
  type GraphqlProblem,
  graphqlFailure,
  type Headers,
  isFailure,
  throttled,
} from './errors.js';
import { LimitTally } from './limit-tally.js';
import { MAX_LIMITED_TRIES, REQUEST_TIMEOUT_MS, RETRY_WAITS_MS } from './limits.js';
import { Pace } from './pace.js';

type Parameters = Readonly<Record<string, unknown>>;

export interface Reply {
  readonly data: unknown;
  readonly headers: Headers;
}

/** What Probot's client and that of @octokit/rest have in common. */
export interface OctokitLike {
  readonly request: ((route: string, parameters: Record<string, unknown>) => Promise<Reply>) & {
    readonly endpoint: { readonly DEFAULTS: { readonly baseUrl: string } };
  };
}

/** Shaped so that it can be spread into the parameters of a request. */
export interface Repo {
  readonly owner: string;
  readonly repo: string;
}

/** Shaped so that it can be spread into the variables of a query. */
export interface PullRef extends Repo {
  readonly number: number;
}

const ignore = (): void => undefined;

/** For Octokit, which logs failed requests, and under Probot the body of each. Ours hold source code. */
export const SILENT_LOG = { debug: ignore, info: ignore, warn: ignore, error: ignore };

export interface ClientOptions {
  /** Shared by all clients that draw on one rate limit. */
  readonly pace?: Pace;
  /** Shared by all tries of one job. */
  readonly tally?: LimitTally | undefined;
  readonly signal?: AbortSignal;
  readonly timeoutMs?: number;
  /** Replaces a token that GitHub no longer accepts. */
  readonly renewToken?: () => Promise<unknown>;
}

/** Every request goes through here. All failures are `GitHubError`s, but for the abort of `signal`. */
export class GitHub {
  readonly tally: LimitTally;
  readonly #octokit: OctokitLike;
  readonly #options: ClientOptions;
  readonly #pace: Pace;

  constructor(octokit: OctokitLike, options: ClientOptions = {}) {
    this.#octokit = octokit;
    this.#options = options;
    this.#pace = options.pace ?? new Pace();
    this.tally = options.tally ?? new LimitTally();
  }

  get baseUrl(): string {
    return this.#octokit.request.endpoint.DEFAULTS.baseUrl;
  }

  /** A REST request that can be repeated without harm. */
  rest<T>(route: string, parameters: Parameters): Promise<T> {
    return this.#repeat(() => this.restOnce<T>(route, parameters));
  }

  /** A GraphQL operation that can be repeated without harm. `isHarmless` lets partial data through. */
  graphql<T>(
    query: string,
    variables: Parameters,
    isHarmless?: (problem: GraphqlProblem) => boolean,
  ): Promise<T> {
    return this.#repeat(() => this.graphqlOnce<T>(query, variables, isHarmless));
  }

  /** One try, for use in `writeOnce`. */
  restOnce<T>(route: string, parameters: Parameters): Promise<T> {
    return this.#send<T>(
      route,
      async (request) => (await this.#octokit.request(route, { ...parameters, request })).data,
    );
  }

  /** One try, for use in `writeOnce`. */
  graphqlOnce<T>(
    query: string,
    variables: Parameters,
    isHarmless?: (problem: GraphqlProblem) => boolean,
  ): Promise<T> {
    const route = `POST ${this.baseUrl.replace(/\/api\/v3\/?$/, '/api')}/graphql`;
    return this.#send<T>(/^[\w ]*/.exec(query)?.[0].trim() ?? '', async (request) => {
      // Octokit's JSON looks out for 64-bit numbers, which GraphQL has not, and takes 20 ms for each megabyte.
      const unparsed = { ...request, parseSuccessResponseBody: false };
      const { data: body, headers } = await this.#octokit.request(route, {
        data: JSON.stringify({ query, variables }),
        request: unparsed,
      });
      const { data, errors } = await readAnswer(body as ReadableStream);
      if (errors && !(isHarmless && errors.every(isHarmless))) throw graphqlFailure(errors, headers);
      return data;
    });
  }

  /** A write that must not happen twice. `readBack` finds its result, or `undefined` if it did not happen. */
  writeOnce<T>(write: () => Promise<T>, readBack: () => Promise<T | undefined>): Promise<T> {
    return this.#repeat(write, readBack);
  }

  async wait(milliseconds: number): Promise<void> {
    await sleep(milliseconds, undefined, { signal: this.#options.signal });
  }

  async #repeat<T>(send: () => Promise<T>, readBack?: () => Promise<T | undefined>): Promise<T> {
    for (let tries = 0; ; tries++) {
      const started = Date.now();
      try {
        return await send();
      } catch (error) {
        const waitMs = RETRY_WAITS_MS[tries];
        if (!isFailure(error, 'unavailable') || waitMs === undefined) throw error;
        // A write that GitHub cut off may still be at work, the likelier the longer it ran.
        await this.wait(waitMs + (readBack ? Date.now() - started : 0));
        const result = await readBack?.();
        if (result !== undefined) return result;
      }
    }
  }

  async #send<T>(operation: string, call: (request: object) => Promise<unknown>): Promise<T> {
    if (this.tally.timesMet(operation) >= MAX_LIMITED_TRIES) throw throttled(MAX_LIMITED_TRIES);
    const { renewToken } = this.#options;
    try {
      return await this.#call<T>(operation, call);
    } catch (error) {
      if (!renewToken || !isFailure(error, 'unauthorized')) throw error;
      await this.#call(operation, renewToken);
      return this.#call<T>(operation, call);
    }
  }

  #call<T>(operation: string, call: (request: object) => Promise<unknown>): Promise<T> {
    const { signal, timeoutMs = REQUEST_TIMEOUT_MS } = this.#options;
    return this.#pace.run(async () => {
      signal?.throwIfAborted();
      const controller = new AbortController();
      const abort = (): void => controller.abort(new Error(`no reply in ${timeoutMs / 1000} s`));
      const timer = setTimeout(abort, timeoutMs);
      signal?.addEventListener('abort', abort);
      try {
        const data = await call({ signal: controller.signal, retries: 0 });
        // Octokit hands back a body that was cut short as a string.
        if (typeof data === 'object' && data !== null) return data as T;
        throw new GitHubError('unavailable', 'GitHub sent an incomplete answer');
      } catch (error) {
        signal?.throwIfAborted();
        const failure = classify(error);
        if (failure.kind === 'rate-limited') this.tally.note(operation);
        throw failure;
      } finally {
        clearTimeout(timer);
        signal?.removeEventListener('abort', abort);
      }
    });
  }
}

interface GraphqlAnswer {
  readonly data?: unknown;
  readonly errors?: readonly GraphqlProblem[];
}

/** Empty for a body that was cut short. */
async function readAnswer(body: ReadableStream): Promise<GraphqlAnswer> {
  return ((await new Response(body).json().catch(ignore)) as GraphqlAnswer | undefined) ?? {};
}
