import { afterEach, beforeEach } from 'vitest';
import { gate } from '../queue/harness.js';
import { StandIn, type Repository } from '../../stand-in/index.js';
import { AppProcess } from '../../support/app-process.js';

export const SOURCE = `// SPDX-License-Identifier: GPL-2.0
int *private_table(size_t n)
{
	return kmalloc(n * sizeof(int), GFP_KERNEL);
}
`;

type Env = Record<string, string | undefined>;

/** A fresh stand-in for each test, and apps that are stopped after it. */
export function useStandIn() {
  const apps: AppProcess[] = [];
  const keep = (app: AppProcess) => apps[apps.push(app) - 1];
  const world = {
    github: undefined as unknown as StandIn,
    repository: undefined as unknown as Repository,
    start: async (env?: Env, args?: string[]) => keep(await AppProcess.start(world.github, env, args)),
    prepare: async (env?: Env, args?: string[]) => keep(await AppProcess.prepare(world.github, env, args)),
    openPull: () => world.repository.openPull({ files: { 'table.c': SOURCE } }),
    /** Keeps the next such request waiting until `release`. */
    hold(operation: string, when: 'before' | 'after' = 'before') {
      const [reached, released] = [gate(), gate()];
      world.github.faults.add({ on: operation, [when]: () => (reached.open(), released.opened) });
      return { reached: reached.opened, release: released.open };
    },
  };
  beforeEach(async () => {
    world.github = await StandIn.start();
    world.repository = await world.github.createRepository({ files: { README: 'A driver\n' } });
  });
  afterEach(async () => {
    await Promise.all(apps.splice(0).map((app) => app.stop()));
    await world.github.stop();
  });
  return world;
}
