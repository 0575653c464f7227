import { onTestFinished } from 'vitest';
import { PRODUCT, source } from '../../cli/run.js';
import { StandIn, type Files, type Repository } from '../../stand-in/index.js';
import { runJob, type JobOptions } from './runner.js';

type PullOptions = Parameters<Repository['openPull']>[0];

/** A pull request that adds one error with a safe fix, unless `options` bring other files. */
export async function openPull(options: PullOptions = {}, base: Files = {}) {
  const github = await StandIn.start();
  onTestFinished(() => github.stop());
  // The stand-in makes events only where the app is installed. No app runs, and the runner drops that field.
  const repository = await github.createRepository({ files: { 'a.c': source(), ...base } });
  const eventOf = async (action: () => unknown) => (await github.webhooks.capture(action)).at(-1)!;
  let pull!: Awaited<ReturnType<Repository['openPull']>>;
  const opened = await eventOf(async () => {
    pull = await repository.openPull({ files: { 'a.c': source(PRODUCT) }, ...options });
  });
  return {
    github,
    repository,
    pull,
    opened,
    eventOf,
    review: (job?: JobOptions) => runJob(repository, opened, job),
    after: async (action: () => unknown, job?: JobOptions) => runJob(repository, await eventOf(action), job),
  };
}
