import { FaultRun } from '../../test/faults/fault-run.js';
import type { Inputs, Measurement } from '../benchmark.js';

const PULLS = 200;
const SHOWN_PROBLEMS = 20;

/** The fault run of the test suite at full size, with each queue. */
export async function faultsBenchmark({ seed }: Inputs): Promise<Measurement[]> {
  const measurements: Measurement[] = [];
  for (const queue of ['in-process', 'redis'] as const) {
    const [problems, counts, troubles] = await FaultRun.play({ queue, pulls: PULLS, seed }, (run) =>
      Promise.all([run.problems(), run.counts(), run.troubles()]),
    );
    measurements.push({
      work:
        `${PULLS} pull requests, ${queue} queue, seed ${seed}: ${counts.failedRequests} of ${counts.requests} ` +
        `requests failed, ${counts.doubledDeliveries} deliveries doubled, one SIGKILL`,
      result: [
        `${counts.checks} checks (${counts.heads - counts.checks} more heads were replaced before their turn), ` +
          `${counts.comments} comments, ${counts.commands} commands, ${counts.commits} commits: ` +
          `${problems.length} problems`,
        Object.entries(troubles)
          .map(([name, count]) => `${name}: ${count}`)
          .join(', '),
        ...problems.slice(0, SHOWN_PROBLEMS),
      ].join('\n'),
      goal: 'nothing lost, doubled or wrong',
      isMet: problems.length === 0,
    });
  }
  return measurements;
}
