import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { type PullRequest, StandIn } from '../../test/stand-in/index.js';
import type { WebhookEvent } from '../../test/stand-in/webhooks.js';
import { AppProcess } from '../../test/support/app-process.js';
import type { Measurement } from '../benchmark.js';
import type { Load, LoadResult } from './send-load.js';

const WEBHOOKS = 1000;
const INTERVAL_MS = 10;
const INSTALLATIONS = 10;
const FUNCTIONS = 40;
const DRAIN_TIMEOUT_MS = 600_000;

/** The stand-in's payloads lack the many links that make GitHub's about 25 kB long. */
const LINKS = Object.fromEntries(
  Array.from({ length: 300 }, (_, n) => [`link_${n}_url`, `https://example.com/${'path/'.repeat(7)}${n}`]),
);

/** Each webhook opens another pull request, so none replaces another and each must end in a review. */
export async function webhooksBenchmark(): Promise<Measurement[]> {
  const github = await StandIn.start({ latencyMs: 50 });
  let app: AppProcess | undefined;
  try {
    const pulls: PullRequest[] = [];
    const events = await github.webhooks.capture(() => openPulls(github, pulls));
    // Captured events are not in the stand-in's log of deliveries, so the catch-up cannot hide a loss.
    app = await AppProcess.start(github);
    await app.caughtUp();
    const { answers, seconds } = await send(github, app.webhookUrl, events);
    const reviewedMeanwhile = pulls.filter(isReviewed).length;
    await app.idle(DRAIN_TIMEOUT_MS);

    const times = answers.map(({ milliseconds }) => milliseconds).sort((a, b) => a - b);
    const within = (share: number): number => times[Math.ceil(times.length * share) - 1] ?? NaN;
    const lost = pulls.filter((pull, n) => answers[n]?.status !== 200 || !isReviewed(pull)).length;
    const peak = peakMegabytes(app.pid);
    return [
      {
        work: `${events.length} webhooks in ${seconds.toFixed(1)} s, during which ${reviewedMeanwhile} reviews were finished`,
        result:
          `half answered in ${within(0.5).toFixed(0)} ms, 99% in ${within(0.99).toFixed(0)} ms, ` +
          `all in ${within(1).toFixed(0)} ms; ${lost} lost; ${peak.toFixed(0)} MB at the peak`,
        goal: '99% answered in 100 ms, none lost, under 500 MB',
        isMet: within(0.99) <= 100 && lost === 0 && peak < 500 && reviewedMeanwhile > 0,
      },
    ];
  } finally {
    await app?.stop();
    await github.stop();
  }
}

async function openPulls(github: StandIn, pulls: PullRequest[]): Promise<void> {
  for (let owner = 0; owner < INSTALLATIONS; owner++) {
    const repository = await github.createRepository({
      owner: `vendor-${owner}`,
      files: { README: 'A tree\n' },
    });
    while (repository.pulls.length < WEBHOOKS / INSTALLATIONS) {
      pulls.push(await repository.openPull({ files: { 'table.c': source(pulls.length) } }));
    }
  }
}

/** A new file, all of which is parsed, with one finding. */
function source(number: number): string {
  const functions = Array.from({ length: FUNCTIONS }, (_, n) => {
    const size = n === 0 ? 'count * sizeof(*table)' : 'sizeof(*table)';
    return `int *table_${number}_${n}(size_t count)\n{\n\tint *table = kmalloc(${size}, GFP_KERNEL);\n\n\treturn table;\n}\n`;
  });
  return ['// SPDX-License-Identifier: GPL-2.0', ...functions].join('\n');
}

function isReviewed(pull: PullRequest): boolean {
  const conclusions = pull.checkRuns().map(({ conclusion }) => conclusion);
  return conclusions.join() === 'failure' && pull.reviewComments.length === 1;
}

async function send(github: StandIn, url: string, events: readonly WebhookEvent[]): Promise<LoadResult> {
  const posts = events.map((event) =>
    github.webhooks.sign({ ...event, payload: { ...event.payload, ...LINKS } }),
  );
  const sender = fork(new URL('send-load.ts', import.meta.url), { serialization: 'advanced' });
  sender.send({ url, intervalMs: INTERVAL_MS, posts } satisfies Load);
  const [result] = await Promise.race([once(sender, 'message'), once(sender, 'close')]);
  if (typeof result !== 'object' || result === null) throw new Error('The sender of webhooks failed');
  return result as LoadResult;
}

function peakMegabytes(pid: number): number {
  return (Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) * 1024) / 1e6;
}
