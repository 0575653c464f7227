import { type PullRequest, type Repository, StandIn } from '../../test/stand-in/index.js';
import { AppProcess } from '../../test/support/app-process.js';
import type { Inputs } from '../benchmark.js';
import { commitBase, type RealChange } from '../real-change.js';
import { git, inScratchFolder } from '../scratch.js';
import { inSeconds, median } from '../timing.js';

export const LATENCY_MS = 50;

export interface Review {
  readonly seconds: number;
  readonly requests: number;
  readonly blobs: readonly string[];
  readonly findings: number;
  readonly outcome: string;
}

/** Times what the app does about the action, from its webhook to the finished check. */
export type TimeReview = (action: () => unknown, pull: () => PullRequest) => Promise<Review>;

/** Plays each round to a new server. A further round before them fills the stand-in's own caches. */
export function inRounds<Result>(
  inputs: Inputs,
  change: RealChange,
  rounds: number,
  prepare: (repository: Repository) => Promise<(time: TimeReview) => Promise<Result>>,
): Promise<Result[]> {
  return inScratchFolder(async (folder) => {
    commitBase(folder, inputs, change);
    const borrow = { path: folder, commit: git(folder, 'rev-parse', 'HEAD').toString().trim() };
    const github = await StandIn.start({ latencyMs: LATENCY_MS });
    try {
      const play = await prepare(await github.createRepository({ borrow }));
      const results: Result[] = [];
      while (results.length <= rounds) {
        const app = await AppProcess.start(github, { ALLOCFIX_CATCH_UP_MINUTES: '0' });
        try {
          results.push(await play((action, pull) => timeReview(github, app, action, pull)));
        } finally {
          await app.stop();
        }
      }
      if (github.refusals.length > 0) throw new Error(`Refused: ${JSON.stringify(github.refusals[0])}`);
      return results.slice(1);
    } finally {
      await github.stop();
    }
  });
}

async function timeReview(
  github: StandIn,
  app: AppProcess,
  action: () => unknown,
  pull: () => PullRequest,
): Promise<Review> {
  const events = await github.webhooks.capture(action);
  const [requestsBefore, blobsBefore] = [github.requests.length, github.sentBlobs.length];
  const start = performance.now();
  for (const event of events) await github.webhooks.deliver(event);
  const { annotations, output } = await pull().finishedCheck();
  const seconds = (performance.now() - start) / 1000;
  if (/\bnot\b/.test(output.title ?? '')) throw new Error(`The change was not checked: ${output.summary}`);
  await app.idle();
  return {
    seconds,
    requests: github.requests.length - requestsBefore,
    blobs: github.sentBlobs.slice(blobsBefore),
    findings: annotations.length,
    outcome: output.title ?? '',
  };
}

export function summary(reviews: readonly Review[]): { seconds: number; requests: number; text: string } {
  const most = (measure: (review: Review) => number): number => Math.max(...reviews.map(measure));
  const [seconds, requests] = [median(reviews.map((each) => each.seconds)), most((each) => each.requests)];
  const slowest = inSeconds(most((each) => each.seconds));
  const blobs = most((each) => each.blobs.length);
  return {
    seconds,
    requests,
    text: `${inSeconds(seconds)} (slowest of ${reviews.length}: ${slowest}); requests: ${requests}; blobs: ${blobs}; "${reviews[0]?.outcome}"`,
  };
}
