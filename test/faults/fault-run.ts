import type { Fault } from '../stand-in/faults.js';
import type { LoggedRequest } from '../stand-in/http.js';
import { StandIn } from '../stand-in/index.js';
import { seededRandom } from '../stand-in/values.js';
import { AppProcess } from '../support/app-process.js';
import { RedisServer } from '../support/redis-server.js';
import { appCommits, audit, ownRuns, takesNoReview } from './audit.js';
import { BASE_FILES } from './sources.js';
import { MISLEADING_WORKFLOW, PATIENCE_MS, type ReviewFault, STEPS, Story } from './story.js';

export interface FaultRunOptions {
  queue: 'in-process' | 'redis';
  pulls: number;
  seed: number;
}

const INSTALLATIONS = 10;
const PEOPLE_AT_ONCE = 40;
const LARGE_REVIEW = 20;
const LATENCY_MS = 5;
/** Long enough that a busy machine does not pass for a dead worker. */
const LEASE_MS = '6000';
/** Those that would show if they were made twice. */
const WRITES = /^(pulls\/create-|checks\/(create|update)|issues\/create-comment|graphql\/createCommit)/;

/** Real app processes against a stand-in that fails one request in ten, with a SIGKILL midway. */
export class FaultRun {
  readonly stories: Story[] = [];
  /** The write that had just taken effect when its process was killed. */
  killedAfter: string | undefined;
  private readonly apps: AppProcess[] = [];
  private redis?: RedisServer;

  private constructor(
    readonly github: StandIn,
    private readonly options: FaultRunOptions,
  ) {}

  /** Plays the stories, waits until the app has nothing left to do, and lets `inspect` see the outcome. */
  static async play<T>(options: FaultRunOptions, inspect: (run: FaultRun) => Promise<T>) {
    const run = new FaultRun(await StandIn.start({ latencyMs: LATENCY_MS }), options);
    try {
      await run.startApps();
      await run.playStories();
      return await inspect(run);
    } finally {
      await Promise.all(run.apps.map((app) => app.stop()));
      await Promise.all([run.redis?.stop(), run.github.stop()]);
    }
  }

  async problems() {
    const errors = this.apps.flatMap(({ logs }) => logs.filter(({ level }) => level >= 50));
    return [
      ...(await audit(this.github, this.stories)),
      ...errors.map(({ msg, err }) => `logged: ${msg}: ${err?.message}`),
      ...(this.killedAfter ? [] : ['no process was killed']),
    ];
  }

  async counts() {
    const pulls = this.stories.map(({ pull }) => pull);
    const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);
    const { requests, webhooks } = this.github;
    return {
      heads: sum(pulls.map(({ heads }) => new Set(heads).size)),
      checks: sum(
        pulls.map((pull) => [...new Set(pull.heads)].filter((sha) => ownRuns(pull, sha).length > 0).length),
      ),
      comments: sum(this.stories.map(({ appThreads }) => appThreads.length)),
      commands: sum(this.stories.map(({ commands }) => commands.size)),
      commits: (await Promise.all(pulls.map(appCommits))).flat().length,
      requests: requests.length,
      failedRequests: requests.filter(({ fault }) => fault).length,
      doubledDeliveries:
        webhooks.deliveries.length - new Set(webhooks.deliveries.map(({ guid }) => guid)).size,
    };
  }

  /** How often the rarer troubles came up. */
  troubles() {
    const count = (test: (story: Story) => unknown) => this.stories.filter(test).length;
    const { requests, webhooks } = this.github;
    return {
      'authors who cannot push': count(({ pull }) => pull.author.login === 'reader'),
      'namesakes of a bot': count(({ commands }) => commands.has('refusal backporter')),
      'deleted commands': new Set(
        webhooks.deliveries.filter(({ payload }) => payload.action === 'deleted').map(({ guid }) => guid),
      ).size,
      'commands on a deleted line': count(({ pull, appThreads }) => pull.threads.length > appThreads.length),
      'shared heads': count(({ twin }) => twin),
      'pull requests that take no review': count(takesNoReview),
      'reviews that met the secondary limit': requests.filter(({ fault }) => fault === '403-secondary')
        .length,
      'passing 422s': requests.filter(({ fault }) => /slow-diff|internal-422/.test(String(fault))).length,
      'refusals that quote a path': requests.filter(({ refusal }) => refusal?.includes(MISLEADING_WORKFLOW))
        .length,
    };
  }

  /** The first receives the webhooks, and the last is killed. */
  private async startApps() {
    const start = async (env = {}) =>
      void this.apps.push(await AppProcess.start(this.github, { ALLOCFIX_CONCURRENCY: '24', ...env }));
    if (this.options.queue === 'in-process') return start();
    this.redis = await RedisServer.start();
    const env = { REDIS_URL: this.redis.url, ALLOCFIX_LEASE_MS: LEASE_MS };
    await start({ ...env, ALLOCFIX_ROLE: 'receiver' });
    await start({ ...env, ALLOCFIX_ROLE: 'worker' });
    // The same stand-in under another name, by which its requests are told from the other worker's.
    await start({ ...env, ALLOCFIX_ROLE: 'worker', GHE_HOST: `localhost:${new URL(this.github.url).port}` });
  }

  private async playStories() {
    const { github, stories } = this;
    const { pulls, seed, queue } = this.options;
    const repositories = [];
    for (let n = 0; n < INSTALLATIONS; n++) {
      const files = { ...BASE_FILES, '.github/allocfix.yml': 'maxComments: 100\n' };
      repositories.push(await github.createRepository({ owner: `vendor-${n}`, name: `linux-${n}`, files }));
    }
    for (let n = 0; n < pulls; n++) {
      stories.push(new Story(repositories[n % INSTALLATIONS], seededRandom(seed * 100_003 + n * 7919)));
    }
    this.addReviewFaults();
    github.faults.atRate({ rate: 0.1, seed });
    github.webhooks.disturb({ seed, doubled: 0.3, maxDelayMs: 400 });

    let steps = 0;
    const killing = this.killWhen(() => steps >= (pulls * STEPS) / 2);
    const waiting = [...stories];
    const person = async () => {
      for (let story; (story = waiting.shift());) await story.play(() => steps++);
    };
    await Promise.all(Array.from({ length: PEOPLE_AT_ONCE }, person));
    const [receiver] = this.apps;
    await github.waitFor(() => killing.isOver, 'the kill');
    if (queue === 'in-process') await receiver.caughtUp();
    await receiver.idle(PATIENCE_MS);
  }

  private addReviewFaults() {
    const add = (kind: ReviewFault, fault: Fault, moreThan = 0) => {
      const on = ({ operation, path, body }: LoggedRequest) =>
        operation === 'pulls/create-review' &&
        body.comments.length > moreThan &&
        this.stories.some(
          ({ pull, reviewFault }) =>
            reviewFault === kind &&
            pull &&
            path === `/repos/${pull.repository.fullName}/pulls/${pull.number}/reviews`,
        );
      this.github.faults.add({ on, fault, times: Infinity });
    };
    add('limited', '403-secondary');
    add('limited if large', '403-secondary', LARGE_REVIEW);
    add('refused', {
      status: 422,
      body: { message: 'Unprocessable Entity', errors: ['Reviews are restricted'] },
    });
  }

  /** At the worst moment: GitHub has made a write, and the process will never hear so. */
  private killWhen(isDue: () => boolean) {
    const victim = this.apps.at(-1)!;
    const killing = { isOver: false };
    this.github.faults.add({
      on: ({ operation, host }: LoggedRequest) =>
        isDue() && WRITES.test(operation) && host === victim.env.GHE_HOST,
      after: async ({ operation }) => {
        await victim.kill('SIGKILL');
        this.killedAfter = operation;
        if (this.options.queue === 'in-process') await victim.restart();
        killing.isOver = true;
      },
    });
    return killing;
  }
}
