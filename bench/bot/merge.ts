import type { Benchmark } from '../benchmark.js';
import { wideChange } from '../real-change.js';
import { inRounds, LATENCY_MS, summary } from './timed-review.js';

const COMMITS = 300;
const FILES = 1000;
const ROUNDS = 3;

/** A vendor's pull request that merges a stable branch. */
export const mergeBenchmark: Benchmark = async (inputs) => {
  const change = wideChange(inputs, FILES);
  const reviews = await inRounds(inputs, change, ROUNDS, async (repository) => {
    let stable = '';
    for (let commit = 0; commit < COMMITS; commit++) {
      const files = [...change.after].filter((_, index) => index % COMMITS === commit);
      stable = await repository.push(Object.fromEntries(files), {
        branch: 'stable',
        message: `fs: change ${commit}`,
      });
    }
    return async (time) => {
      const branch = `update-${repository.pulls.length}`;
      const open = async (): Promise<unknown> => {
        await repository.push({ localversion: `-${branch}\n` }, { branch });
        await repository.push(Object.fromEntries(change.after), { branch, merging: stable });
        return repository.openPull({ branch });
      };
      return time(open, () => repository.pulls.at(-1)!);
    };
  });
  const { seconds, requests, text } = summary(reviews);
  return [
    {
      work: `the bot at ${LATENCY_MS} ms a request: a merge of ${COMMITS} commits to ${change.description}, as a new server's first job`,
      result: text,
      goal: 'webhook to finished check in 15 s and 100 requests',
      isMet: seconds <= 15 && requests <= 100,
    },
  ];
};
