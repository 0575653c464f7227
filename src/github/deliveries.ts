import type { ProbotOctokit } from 'probot';
import { GitHub, type OctokitLike, type Reply } from './client.js';
import { isFailure } from './errors.js';

/** An entry of the app's log of webhook deliveries. A redelivery has a new id and the same guid. */
export interface Delivery {
  /** 64 bits, which a number cannot hold. */
  readonly id: string;
  readonly guid: string;
  readonly event: string;
  readonly action: string | null;
  readonly deliveredAt: number;
  readonly wasAcknowledged: boolean;
}

interface ListedDelivery {
  readonly id: number | bigint;
  readonly guid: string;
  readonly event: string;
  readonly action: string | null;
  readonly delivered_at: string;
  readonly status_code: number;
}

interface Answer<Body> {
  readonly body: Body;
  readonly link: string | undefined;
}

const MIN_PAUSE_MS = 1000;

/** Reads the log with the app's own credentials, so it draws on no installation's rate limit. */
export class DeliveryLog {
  readonly #github: GitHub;

  constructor(app: ProbotOctokit, signal: AbortSignal) {
    this.#github = new GitHub(keepingLinks(app), { signal });
  }

  /** Newest first. A page is fetched only when the one before is used up. */
  async *list(): AsyncGenerator<Delivery> {
    let cursor: string | undefined;
    do {
      const page = await this.#get<ListedDelivery[]>('GET /app/hook/deliveries', {
        per_page: 100,
        cursor,
      });
      for (const { id, guid, event, action, delivered_at, status_code } of page.body) {
        const wasAcknowledged = status_code >= 200 && status_code < 300;
        yield { id: String(id), guid, event, action, deliveredAt: Date.parse(delivered_at), wasAcknowledged };
      }
      const next = /<([^>]+)>;\s*rel="next"/.exec(page.link ?? '')?.[1];
      cursor = next && (new URL(next).searchParams.get('cursor') ?? undefined);
    } while (cursor);
  }

  /** `null` for a delivery that has left the log since it was listed. */
  async payloadOf({ id }: Delivery): Promise<unknown> {
    try {
      const route = 'GET /app/hook/deliveries/{delivery_id}';
      const { body } = await this.#get<{ request: { payload: unknown } }>(route, {
        delivery_id: id,
      });
      return body.request.payload;
    } catch (error) {
      if (isFailure(error, 'not-found')) return null;
      throw error;
    }
  }

  /** Waits out a pause where it is, since reading the log from the top again would only earn the next. */
  async #get<Body>(route: string, parameters: Record<string, unknown>): Promise<Answer<Body>> {
    for (;;) {
      try {
        return await this.#github.rest<Answer<Body>>(route, parameters);
      } catch (error) {
        if (!isFailure(error, 'rate-limited')) throw error;
        await this.#github.wait(Math.max(error.pauseMs ?? 0, MIN_PAUSE_MS));
      }
    }
  }
}

/** The cursor of the next page is only in the `Link` header. */
function keepingLinks(app: ProbotOctokit): OctokitLike {
  const request = async (route: string, parameters: Record<string, unknown>): Promise<Reply> => {
    const { data, headers } = (await app.request(route, parameters)) as Reply;
    return { data: typeof data === 'object' ? { body: data, link: headers.link } : data, headers };
  };
  return { request: Object.assign(request, { endpoint: app.request.endpoint }) };
}
