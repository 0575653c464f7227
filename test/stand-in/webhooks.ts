import { createHmac, randomUUID } from 'node:crypto';
import { Agent, request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { seededRandom } from './values.js';

export interface WebhookEvent {
  guid: string;
  name: string;
  payload: any;
}

export interface Delivery extends WebhookEvent {
  id: bigint;
  deliveredAt: number;
  durationMs: number;
  isRedelivery: boolean;
  /** 0 when there was no answer. */
  status: number;
}

const ANSWER_TIMEOUT_MS = 10_000;

/** Signs and sends the app's webhooks, and keeps GitHub's log of them. */
export class Webhooks {
  /** Deliveries go to these in turn, as through a load balancer. With none, they fail. */
  urls: string[] = [];
  /** In the order in which they ended. */
  readonly deliveries: Delivery[] = [];
  private readonly pending = new Set<Promise<unknown>>();
  private readonly agent = new Agent({ keepAlive: true, timeout: 2000 });
  private held?: WebhookEvent[];
  private trouble = { random: Math.random, doubled: 0, dropped: 0, maxDelayMs: 0 };
  private sent = 0;
  private lastId = 2n ** 61n;

  constructor(
    readonly secret: string,
    private readonly subscribed: string[],
  ) {}

  emit(name: string, payload: object) {
    if (!this.subscribed.includes(name)) return;
    const event = { guid: randomUUID(), name, payload: structuredClone(payload) };
    if (this.held) {
      this.held.push(event);
      return;
    }
    const { random, doubled, dropped, maxDelayMs } = this.trouble;
    for (let copies = random() < doubled ? 2 : 1; copies > 0; copies--) {
      const [isDropped, delayMs] = [random() < dropped, random() * maxDelayMs];
      const send = async () => (isDropped ? this.drop(event) : this.deliver(event));
      this.track(delayMs > 0 ? sleep(delayMs).then(send) : send());
    }
  }

  /** Shares of deliveries to double and to drop. Random delays reorder them. */
  disturb({ seed = 1, doubled = 0, dropped = 0, maxDelayMs = 0 } = {}) {
    this.trouble = { random: seededRandom(seed), doubled, dropped, maxDelayMs };
  }

  /** Returns the events that `action` causes instead of sending them. Pass them to `deliver` or `drop`. */
  async capture(action: () => unknown) {
    const held: WebhookEvent[] = (this.held = []);
    try {
      await action();
      return held;
    } finally {
      this.held = undefined;
    }
  }

  deliver(event: WebhookEvent, isRedelivery = false) {
    const started = performance.now();
    return this.track(this.post(event).then((status) => this.record(event, status, started, isRedelivery)));
  }

  /** Logs a failed delivery without sending it. */
  drop(event: WebhookEvent) {
    return this.record(event, 0, performance.now(), false);
  }

  /** Resolves when no delivery is under way. */
  async idle() {
    while (this.pending.size > 0) await Promise.all(this.pending);
  }

  /** The request that delivers an event. */
  sign({ guid, name, payload }: WebhookEvent) {
    const body = Buffer.from(JSON.stringify(payload));
    const headers = {
      'content-type': 'application/json',
      'user-agent': 'GitHub-Hookshot/stand-in',
      'x-github-event': name,
      'x-github-delivery': guid,
      'x-hub-signature-256': `sha256=${createHmac('sha256', this.secret).update(body).digest('hex')}`,
    };
    return { headers, body };
  }

  close() {
    this.urls = [];
    this.agent.destroy();
  }

  private async post(event: WebhookEvent) {
    if (this.urls.length === 0) return 0;
    const { headers, body } = this.sign(event);
    const options = {
      method: 'POST',
      headers,
      agent: this.agent,
      signal: AbortSignal.timeout(ANSWER_TIMEOUT_MS),
    };
    return new Promise<number>((resolve) => {
      request(this.urls[this.sent++ % this.urls.length], options, (answer) =>
        resolve(answer.resume().statusCode!),
      )
        .on('error', () => resolve(0))
        .end(body);
    });
  }

  private record(event: WebhookEvent, status: number, started: number, isRedelivery: boolean) {
    const durationMs = performance.now() - started;
    const delivery = {
      ...event,
      id: ++this.lastId,
      status,
      isRedelivery,
      durationMs,
      deliveredAt: Date.now(),
    };
    this.deliveries.push(delivery);
    return delivery;
  }

  private track<T>(work: Promise<T>) {
    this.pending.add(work);
    void work.finally(() => this.pending.delete(work));
    return work;
  }
}
