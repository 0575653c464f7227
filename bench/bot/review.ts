import type { PullRequest } from '../../test/stand-in/index.js';
import type { Benchmark } from '../benchmark.js';
import { changeNeedingHeaders, realChange } from '../real-change.js';
import { inRounds, LATENCY_MS, summary } from './timed-review.js';

const ROUNDS = 5;

/** The real change as the first job of a new server, and then a push that changes one of its files. */
export const botBenchmark: Benchmark = async (inputs) => {
  const change = realChange(inputs);
  const [path = '', bytes = ''] = [...change.after][0] ?? [];
  const edit = { [path]: Buffer.concat([Buffer.from(bytes), Buffer.from('\nint one_more;\n')]) };
  const rounds = await inRounds(inputs, change, ROUNDS, async (repository) => async (time) => {
    const pull = (): PullRequest => repository.pulls.at(-1)!;
    const first = await time(() => repository.openPull({ files: Object.fromEntries(change.after) }), pull);
    const second = await time(() => pull().push(edit), pull);
    return { first, second, changedBlob: (await repository.entry(path, pull().head))?.oid };
  });
  const first = summary(rounds.map((round) => round.first));
  return [
    {
      work: `the bot at ${LATENCY_MS} ms a request: ${change.description}, as a new server's first job`,
      result: first.text,
      goal: 'webhook to finished check in 2 s and 25 requests',
      isMet: first.seconds <= 2 && first.requests <= 25,
    },
    {
      work: 'a further push that changes one file, to the same server',
      result: summary(rounds.map(({ second }) => second)).text,
      goal: 'fetches only the blob that changed',
      isMet: rounds.every(({ second, changedBlob }) => second.blobs.join() === changedBlob),
    },
  ];
};

/** As a new server's first job, and again in another pull request to the same files, when the server knows their headers. */
export const headersBenchmark: Benchmark = async (inputs) => {
  const change = await changeNeedingHeaders(inputs);
  const rounds = await inRounds(inputs, change, ROUNDS, async (repository) => async (time) => {
    const pull = (): PullRequest => repository.pulls.at(-1)!;
    const open = (): unknown => {
      const ending = Buffer.from(`/* ${repository.pulls.length} */\n`);
      const files = [...change.after].map(([path, bytes]) => [path, Buffer.concat([bytes, ending])] as const);
      return repository.openPull({ files: Object.fromEntries(files) });
    };
    return [await time(open, pull), await time(open, pull)] as const;
  });
  return (["a new server's first job", 'its second'] as const).map((when, index) => {
    const reviews = rounds.map((round) => round[index]!);
    const { seconds, text } = summary(reviews);
    return {
      work: `the bot at ${LATENCY_MS} ms a request: ${change.description}, as ${when}`,
      result: text,
      goal: 'webhook to finished check in 1 s',
      isMet: seconds <= 1 && reviews.every(({ findings }) => findings === change.after.size),
    };
  });
};
