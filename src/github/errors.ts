import { MAX_PAUSE_MS } from './limits.js';

export type FailureKind =
  | 'rate-limited'
  /** The request met a rate limit so often that it is no longer sent. */
  | 'throttled'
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
    /** The sentences of a refusal, apart. They may quote a path or a branch. */
    readonly sentences: readonly string[] = [],
  ) {
    super(message);
  }

  /** `together` passes such a failure on before any other. */
  get callsForPause(): boolean {
    return this.kind === 'rate-limited';
  }
}

export function isFailure(error: unknown, ...kinds: FailureKind[]): error is GitHubError {
  return error instanceof GitHubError && kinds.includes(error.kind);
}

/** The same request would get the same answer. */
export function isRefusal(error: unknown): error is GitHubError {
  return isFailure(error, 'forbidden', 'not-found', 'refused', 'throttled');
}

export function throttled(tries: number): GitHubError {
  return new GitHubError('throttled', `GitHub answered with a rate limit in each of ${tries} tries`);
}

export type Headers = Readonly<Record<string, string | number | undefined>>;

export interface GraphqlProblem {
  readonly type?: string;
  readonly message: string;
  readonly path?: readonly (string | number)[];
}

interface HttpFailure {
  readonly status: number;
  readonly response: { readonly headers: Headers; readonly data?: unknown };
}

const MAX_REASON_CHARACTERS = 300;

// Some failures differ from others only in their words. Refusals quote paths and branches, which anyone can
// name, so words count only as GitHub's whole sentence, or as the opening of an answer that has no other sign.

/** Of a 403's own message, or of a GraphQL error without a type. */
const LIMIT_OPENING =
  /^(?:You have exceeded a secondary rate limit(?:\.?$|\. | and )|API rate limit (?:already )?exceeded for )/;

const KIND_OF_SENTENCE: readonly (readonly [RegExp, FailureKind])[] = [
  [/^was submitted too quickly\.?$/i, 'rate-limited'],
  [/^An internal error occurred, please try again\.?$/i, 'unavailable'],
  [
    /^(?:Server Error: )?(?:Sorry, )?this diff is (?:taking too long to generate|temporarily unavailable due to heavy server load)\.?$/i,
    'unavailable',
  ],
];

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
  if (isHttpFailure(error)) return classifyHttp(error);
  const cause = error instanceof Error ? error.message : String(error);
  return new GitHubError('unavailable', `GitHub did not answer: ${shorten(cause)}`);
}

function isHttpFailure(error: unknown): error is HttpFailure {
  return error instanceof Error && 'status' in error && 'response' in error && error.response !== undefined;
}

function classifyHttp({ status, response }: HttpFailure): GitHubError {
  const sentences = sentencesIn(response.data);
  const reason = shorten(sentences.filter(Boolean).join('; '));
  const message = `GitHub answered ${status}${reason === '' ? '' : `: ${reason}`}`;
  const pauseMs = statedPause(response.headers);
  const kind = KIND_OF_STATUS[status] ?? (status >= 500 ? 'unavailable' : kindOfRefusal(sentences));
  const isLimited =
    status === 429 ||
    kind === 'rate-limited' ||
    ((status === 403 || status === 422) && pauseMs !== undefined) ||
    (status === 403 && LIMIT_OPENING.test(sentences[0] ?? ''));
  return isLimited
    ? new GitHubError('rate-limited', message, pauseMs)
    : new GitHubError(kind, message, undefined, sentences);
}

/** For an answer of 200 with errors. */
export function graphqlFailure(errors: readonly GraphqlProblem[], headers: Headers): GitHubError {
  const message = `GitHub answered: ${shorten(errors.map((problem) => problem.message).join('; '))}`;
  const kinds = errors.map(kindOfProblem);
  if (kinds.includes('rate-limited') || headers['retry-after'] !== undefined) {
    return new GitHubError('rate-limited', message, statedPause(headers));
  }
  return new GitHubError(
    kinds.includes('unavailable') ? 'unavailable' : (kinds[0] ?? 'unavailable'),
    message,
  );
}

function kindOfProblem({ type, message }: GraphqlProblem): FailureKind {
  if (type) return KIND_OF_GRAPHQL_TYPE[type] ?? kindOfRefusal([message]);
  // A time-out or an internal fault has no type either.
  return LIMIT_OPENING.test(message) ? 'rate-limited' : 'unavailable';
}

function kindOfRefusal(sentences: readonly string[]): FailureKind {
  return KIND_OF_SENTENCE.find(([pattern]) => sentences.some((one) => pattern.test(one)))?.[1] ?? 'refused';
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

/** The message, then `errors`, which holds objects or plain strings. An outage may answer with a web page. */
function sentencesIn(body: unknown): string[] {
  if (typeof body !== 'object' || body === null) return [];
  const { message = '', errors } = body as { message?: string; errors?: unknown };
  const details = (
    Array.isArray(errors) ? (errors as (string | { message?: string; code?: string })[]) : []
  ).map((detail) => (typeof detail === 'string' ? detail : (detail.message ?? detail.code ?? '')));
  return [message, ...details];
}

function shorten(text: string): string {
  return text.replace(/\s+/g, ' ').slice(0, MAX_REASON_CHARACTERS).replace(/\.$/, '');
}
