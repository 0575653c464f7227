import { type Files, type PullRequest, StandIn } from '../../test/stand-in/index.js';
import { AppProcess } from '../../test/support/app-process.js';
import type { Benchmark } from '../benchmark.js';
import { commitBase, realChange } from '../real-change.js';
import { git, inScratchFolder } from '../scratch.js';
import { inSeconds, median } from '../timing.js';

const LATENCY_MS = 50;
const ROUNDS = 5;

interface Review {
  readonly seconds: number;
  readonly requests: number;
  readonly blobs: readonly string[];
  readonly title: string;
}

/** The real change as the first job of a new server, and then a push that changes one of its files. */
export const botBenchmark: Benchmark = (trees) =>
  inScratchFolder(async (folder) => {
    const change = realChange(trees);
    commitBase(folder, trees, change);
    const borrow = { path: folder, commit: git(folder, 'rev-parse', 'HEAD').toString().trim() };
    const github = await StandIn.start({ latencyMs: LATENCY_MS });
    try {
      const repository = await github.createRepository({ borrow });
      const files = Object.fromEntries(change.after);
      const [path = '', bytes = ''] = [...change.after][0] ?? [];
      const edit: Files = { [path]: Buffer.concat([Buffer.from(bytes), Buffer.from('\nint one_more;\n')]) };
      const [firsts, seconds]: [Review[], Review[]] = [[], []];
      let changedBlob: string | undefined;
      for (let round = 0; round <= ROUNDS; round++) {
        const app = await AppProcess.start(github, { ALLOCFIX_CATCH_UP_MINUTES: '0' });
        try {
          const pull = (): PullRequest => repository.pulls[round]!;
          const first = await review(github, app, pull, () => repository.openPull({ files }));
          const second = await review(github, app, pull, () => pull().push(edit));
          changedBlob = (await repository.entry(path, pull().head))?.oid;
          // The first round fills the stand-in's own caches.
          if (round === 0) continue;
          firsts.push(first);
          seconds.push(second);
        } finally {
          await app.stop();
        }
      }
      const isSound = github.refusals.length === 0;
      const [first, second] = [summary(firsts), summary(seconds)];
      return [
        {
          work: `the bot at ${LATENCY_MS} ms a request: ${change.description}, as a new server's first job`,
          result: first.text,
          goal: 'webhook to finished check in 2 s and 25 requests',
          isMet: isSound && first.seconds <= 2 && first.requests <= 25,
        },
        {
          work: 'a further push that changes one file, to the same server',
          result: second.text,
          goal: 'fetches only the blob that changed',
          isMet: isSound && seconds.every(({ blobs }) => blobs.join() === changedBlob),
        },
      ];
    } finally {
      await github.stop();
    }
  });

async function review(
  github: StandIn,
  app: AppProcess,
  pull: () => PullRequest,
  action: () => unknown,
): Promise<Review> {
  const events = await github.webhooks.capture(action);
  const [requestsBefore, blobsBefore] = [github.requests.length, github.sentBlobs.length];
  const start = performance.now();
  for (const event of events) await github.webhooks.deliver(event);
  const { annotations, output } = await pull().finishedCheck();
  const seconds = (performance.now() - start) / 1000;
  if (output.title?.includes('not')) throw new Error(`The change was not checked: ${output.summary}`);
  await app.idle();
  return {
    seconds,
    requests: github.requests.length - requestsBefore,
    blobs: github.sentBlobs.slice(blobsBefore),
    title: `${annotations.length} findings`,
  };
}

function summary(reviews: readonly Review[]): { seconds: number; requests: number; text: string } {
  const most = (measure: (review: Review) => number): number => Math.max(...reviews.map(measure));
  const [seconds, requests] = [median(reviews.map((each) => each.seconds)), most((each) => each.requests)];
  const slowest = inSeconds(most((each) => each.seconds));
  const blobs = most((each) => each.blobs.length);
  return {
    seconds,
    requests,
    text: `${inSeconds(seconds)} (slowest of ${reviews.length}: ${slowest}); requests: ${requests}; blobs: ${blobs}; ${reviews[0]?.title}`,
  };
}
