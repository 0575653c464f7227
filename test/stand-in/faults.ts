import type { LoggedRequest, Reply } from './http.js';
import { seededRandom } from './values.js';

/** `-after` faults strike when the request has taken effect. */
export type Fault =
  | '500'
  | '502-before'
  | '502-after'
  | 'drop-before'
  | 'drop-after'
  | '429'
  | '403-secondary'
  | '403-primary'
  | 'graphql-limit'
  /** A secondary limit that only its message gives away. */
  | 'unstated-limit'
  /** The 422s that pass: of a diff that is not ready, and of a write. */
  | 'slow-diff'
  | 'internal-422'
  | 'internal-422-after'
  | Reply;

export interface FaultRule {
  /** An operation's name, a pattern for it, or a test of the request. By default, every request. */
  on?: string | RegExp | ((request: LoggedRequest) => boolean);
  /** How many matching requests to let through first. */
  skip?: number;
  /** 1 by default; may be `Infinity`. */
  times?: number;
  fault?: Fault;
  retryAfterSeconds?: number;
  delayMs?: number;
  /** Awaited before the request is handled. */
  before?: (request: LoggedRequest) => unknown;
  /** Awaited once it is handled, before it is answered. */
  after?: (request: LoggedRequest) => unknown;
}

const USUAL_FAULTS: Fault[] = ['502-before', '502-after', '429', 'drop-before', 'drop-after'];
const PASSING_422S: Record<string, Fault[]> = {
  'pulls/list-files': ['slow-diff'],
  'pulls/create-review': ['slow-diff', 'internal-422', 'internal-422-after'],
};

export class Faults {
  private rules: (FaultRule & { skip: number; times: number })[] = [];
  private draw?: (request: LoggedRequest) => FaultRule | undefined;

  add(rule: FaultRule) {
    this.rules.push({ skip: 0, times: 1, ...rule });
  }

  /** Fails a share of all the requests that no rule matches. */
  atRate({ rate = 0.1, seed = 1, faults = USUAL_FAULTS, retryAfterSeconds = 1 } = {}) {
    const random = seededRandom(seed);
    this.draw = ({ operation }) => {
      const choices = [...faults, ...(faults === USUAL_FAULTS ? (PASSING_422S[operation] ?? []) : [])];
      return random() < rate
        ? { fault: choices[Math.floor(random() * choices.length)], retryAfterSeconds }
        : undefined;
    };
  }

  clear() {
    this.rules = [];
    this.draw = undefined;
  }

  ruleFor(request: LoggedRequest) {
    for (const rule of this.rules) {
      if (rule.times > 0 && matches(rule, request) && rule.skip-- <= 0) {
        rule.times--;
        return rule;
      }
    }
    return this.draw?.(request);
  }
}

function matches({ on }: FaultRule, request: LoggedRequest) {
  if (typeof on === 'function') return on(request);
  return on instanceof RegExp ? on.test(request.operation) : on === undefined || on === request.operation;
}

/** Status 0 drops the connection. */
export function faultReply(fault: Fault, request: LoggedRequest, retryAfterSeconds = 1): Reply {
  if (typeof fault === 'object') return fault;
  if (fault.startsWith('drop')) return { status: 0 };
  if (fault === 'slow-diff') {
    const message = 'Server Error: Sorry, this diff is taking too long to generate.';
    return {
      status: 422,
      body: { message, errors: [{ resource: 'PullRequest', field: 'diff', code: 'not_available' }] },
    };
  }
  if (fault.startsWith('internal-422')) {
    const errors = ['An internal error occurred, please try again.'];
    return { status: 422, body: { message: 'Unprocessable Entity', errors } };
  }
  if (fault.startsWith('50')) return { status: parseInt(fault), body: { message: 'Server Error' } };
  const body = { message: 'You have exceeded a secondary rate limit. Please wait before you try again.' };
  if (fault === 'unstated-limit') {
    return request.operation.startsWith('graphql')
      ? { status: 200, body: { errors: [body] } }
      : { status: 403, body };
  }
  if (fault === '429' || fault === '403-secondary') {
    return { status: parseInt(fault), headers: { 'retry-after': String(retryAfterSeconds) }, body };
  }
  const reset = Math.ceil(Date.now() / 1000) + retryAfterSeconds;
  const headers = { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': String(reset) };
  const message = 'API rate limit exceeded for installation.';
  return fault === 'graphql-limit' && request.operation.startsWith('graphql')
    ? { status: 200, headers, body: { errors: [{ type: 'RATE_LIMITED', message }] } }
    : { status: 403, headers, body: { message } };
}
