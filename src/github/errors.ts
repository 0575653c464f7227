import { MAX_PAUSE_MS } from './limits.js';

export type FailureKind =
  | 'rate-limited'
  /** An outage, a time-out or a dropped connection. A write may have happened all the same. */
  | 'unavailable'
  | 'unauthorized'
  | 'forbidden'
  | 'not-found'
  /** The branch is no longer where the request expected it. */
  | 'stale'
  /** GitHub understood the request and will not do it. */
  | 'refused';

/** Holds nothing of the request, so it can be logged without a token or source code. */
export class GitHubError extends Error {
  override readonly name = 'GitHubError';

  constructor(
    readonly kind: FailureKind,
    message: string,
    /** How long to wait, where GitHub said. */
    readonly pauseMs?: number,
  ) {
    super(message);
  }
}

export function isFailure(error: unknown, ...kinds: FailureKind[]): error is GitHubError {
  return error instanceof GitHubError && kinds.includes(error.kind);
}

/** The same request would get the same answer. */
export function isRefusal(error: unknown): error is GitHubError {
  return isFailure(error, 'forbidden', 'not-found', 'refused');
}

type Headers = Readonly<Record<string, string | number | undefined>>;

export interface GraphqlProblem {
  readonly type?: string;
  readonly message: string;
  readonly path?: readonly (string | number)[];
}

/** What Octokit throws when GraphQL answers 200 with errors. */
export interface GraphqlFailure {
  readonly errors: readonly GraphqlProblem[];
  readonly headers: Headers;
  readonly data?: unknown;
}

interface HttpFailure {
  readonly status: number;
  readonly response: { readonly headers: Headers; readonly data?: unknown };
}

const MAX_REASON_CHARACTERS = 300;

/** A secondary limit may come with no header and no type; GitHub documents its message as the only sign. */
const SECONDARY_LIMIT = /(?:secondary|API) rate limit|was submitted too quickly/i;

const KIND_OF_STATUS: Readonly<Record<number, FailureKind>> = {
  401: 'unauthorized',
  403: 'forbidden',
  404: 'not-found',
  408: 'unavailable',
  410: 'not-found',
};

const KIND_OF_GRAPHQL_TYPE: Readonly<Record<string, FailureKind>> = {
  RATE_LIMITED: 'rate-limited',
  RATE_LIMIT: 'rate-limited',
  FORBIDDEN: 'forbidden',
  INSUFFICIENT_SCOPES: 'forbidden',
  NOT_FOUND: 'not-found',
  STALE_DATA: 'stale',
  INTERNAL: 'unavailable',
  SERVICE_UNAVAILABLE: 'unavailable',
  RESOURCE_LIMITS_EXCEEDED: 'unavailable',
};

/** Sorts whatever a request threw. Both of Octokit's clients throw the same shapes. */
export function classify(error: unknown): GitHubError {
  if (error instanceof GitHubError) return error;
  if (isGraphqlFailure(error)) return classifyGraphql(error);
  if (isHttpFailure(error)) return classifyHttp(error);
  const cause = error instanceof Error ? error.message : String(error);
  return new GitHubError('unavailable', `GitHub did not answer: ${shorten(cause)}`);
}

export function isGraphqlFailure(error: unknown): error is GraphqlFailure {
  return error instanceof Error && 'errors' in error && Array.isArray(error.errors) && 'headers' in error;
}

function isHttpFailure(error: unknown): error is HttpFailure {
  return error instanceof Error && 'status' in error && 'response' in error && error.response !== undefined;
}

function classifyHttp({ status, response }: HttpFailure): GitHubError {
  const reason = reasonIn(response.data);
  const message = `GitHub answered ${status}${reason === '' ? '' : `: ${reason}`}`;
  const pauseMs = statedPause(response.headers);
  const isLimited = pauseMs !== undefined || SECONDARY_LIMIT.test(reason);
  if (status === 429 || ((status === 403 || status === 422) && isLimited)) {
    return new GitHubError('rate-limited', message, pauseMs);
  }
  return new GitHubError(KIND_OF_STATUS[status] ?? (status >= 500 ? 'unavailable' : 'refused'), message);
}

function classifyGraphql({ errors, headers }: GraphqlFailure): GitHubError {
  const message = `GitHub answered: ${shorten(errors.map((problem) => problem.message).join('; '))}`;
  // A time-out or an internal fault has no type.
  const kinds = errors.map(({ type }) => (type ? (KIND_OF_GRAPHQL_TYPE[type] ?? 'refused') : 'unavailable'));
  if (
    kinds.includes('rate-limited') ||
    headers['retry-after'] !== undefined ||
    SECONDARY_LIMIT.test(message)
  ) {
    return new GitHubError('rate-limited', message, statedPause(headers));
  }
  return new GitHubError(
    kinds.includes('unavailable') ? 'unavailable' : (kinds[0] ?? 'unavailable'),
    message,
  );
}

function statedPause(headers: Headers): number | undefined {
  const seconds = Number(headers['retry-after']);
  if (seconds >= 0) return Math.min(seconds * 1000, MAX_PAUSE_MS);
  const reset = Number(headers['x-ratelimit-reset']) * 1000;
  if (String(headers['x-ratelimit-remaining']) !== '0' || Number.isNaN(reset)) return undefined;
  // Measured by GitHub's clock, as ours may be wrong. That clock is given in whole seconds.
  const now = Date.parse(String(headers.date)) || Date.now();
  return Math.min(Math.max(reset - now, 0), MAX_PAUSE_MS) + 1000;
}

/** `errors` holds objects or plain strings, depending on the route. An outage may answer with a web page. */
function reasonIn(body: unknown): string {
  if (typeof body !== 'object' || body === null) return '';
  const { message, errors } = body as { message?: string; errors?: unknown };
  const details = (
    Array.isArray(errors) ? (errors as (string | { message?: string; code?: string })[]) : []
  ).map((detail) => (typeof detail === 'string' ? detail : (detail.message ?? detail.code)));
  return shorten([message, ...details].filter(Boolean).join('; '));
}

function shorten(text: string): string {
  return text.replace(/\s+/g, ' ').slice(0, MAX_REASON_CHARACTERS).replace(/\.$/, '');
}
