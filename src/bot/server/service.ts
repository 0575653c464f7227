import type { Probot } from 'probot';
import { Checker } from '../../check/run/check-remote.js';
import { GitHub } from '../../github/client.js';
import { DeliveryLog } from '../../github/deliveries.js';
import { EVENT_NAMES } from '../events.js';
import type { JobQueue } from '../queue/queue.js';
import { createJobRunner } from '../run-job.js';
import { keepCatchingUp } from './catch-up.js';
import { CredentialWatch } from './credential-watch.js';
import { Intake } from './intake.js';
import { Metrics } from './metrics.js';
import { openQueue } from './open-queue.js';
import { rehearse } from './rehearsal.js';
import { RightOfWay } from './right-of-way.js';
import type { Settings } from './settings.js';

const FIRST_CATCH_UP_INTERVAL_MS = 30_000;
/** The start waits this long at most for a GitHub that does not answer. */
const CREDENTIALS_TIMEOUT_MS = 3000;

/** The running app: webhooks into the queue, and jobs out of it, as far as this process's role goes. */
export class Service {
  readonly #stopping = new AbortController();
  readonly #rightOfWay = new RightOfWay();
  readonly #intake: Intake;
  #checker: Checker | undefined;
  #credentials: CredentialWatch | undefined;

  private constructor(
    private readonly app: Probot,
    private readonly settings: Settings,
    readonly queue: JobQueue,
    readonly metrics: Metrics,
  ) {
    this.#intake = new Intake(queue, metrics, app.log);
  }

  static async start(app: Probot, settings: Settings): Promise<Service> {
    const metrics = new Metrics();
    const service = new Service(app, settings, await openQueue(settings, metrics, app.log), metrics);
    if (settings.ALLOCFIX_ROLE !== 'worker') service.#receive();
    if (settings.ALLOCFIX_ROLE !== 'receiver') service.#work();
    return service;
  }

  get isStopping(): boolean {
    return this.#stopping.signal.aborted;
  }

  get credentialProblem(): string | undefined {
    return this.#credentials?.problem;
  }

  /** Resolves once GitHub has had its chance to refuse them. */
  async watchCredentials(): Promise<void> {
    const { signal } = this.#stopping;
    const github = new GitHub(await this.app.auth(), { signal, timeoutMs: CREDENTIALS_TIMEOUT_MS });
    this.#credentials = new CredentialWatch(github, this.app.log);
    await this.#credentials.start(this.settings.ALLOCFIX_RETRY_DELAY_MS, signal);
  }

  /** Runs until the service stops. */
  async catchUp(): Promise<void> {
    const { ALLOCFIX_ROLE, ALLOCFIX_CATCH_UP_MINUTES, ALLOCFIX_RETRY_DELAY_MS, REDIS_URL } = this.settings;
    if (ALLOCFIX_ROLE === 'worker' || ALLOCFIX_CATCH_UP_MINUTES === 0) return;
    const { signal } = this.#stopping;
    await keepCatchingUp({
      deliveries: new DeliveryLog(await this.app.auth(), signal),
      intake: this.#intake,
      acknowledgedWindowMs: REDIS_URL ? 0 : ALLOCFIX_CATCH_UP_MINUTES * 60_000,
      retryDelayMs: ALLOCFIX_RETRY_DELAY_MS,
      firstIntervalMs: FIRST_CATCH_UP_INTERVAL_MS,
      log: this.app.log,
      signal,
    });
  }

  async stop(drainMs = this.settings.ALLOCFIX_DRAIN_SECONDS * 1000): Promise<void> {
    this.#stopping.abort();
    await this.queue.close(drainMs);
    await this.#checker?.close();
  }

  #receive(): void {
    this.app.on([...EVENT_NAMES], (event) => {
      this.#rightOfWay.noteWebhook();
      return this.#intake.receive(event);
    });
  }

  #work(): void {
    this.#checker = new Checker({ threads: this.settings.ALLOCFIX_THREADS });
    // A shutdown may cut it short. Any other fault shows in the first real check.
    rehearse(this.#checker).catch(() => undefined);
    const run = createJobRunner({
      app: this.app,
      checker: this.#checker,
      enqueue: (job) => this.queue.add(job),
      onUnauthorized: () => this.#credentials?.suspect(),
    });
    this.queue.work((job, attempt) => this.#rightOfWay.admit(() => run(job, attempt)));
  }
}
