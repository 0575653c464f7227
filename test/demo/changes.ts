import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import type { RepositoryOptions } from '../stand-in/index.js';
import type { PullOptions } from '../stand-in/pull-request.js';

interface Change {
  repository: RepositoryOptions;
  pull: PullOptions;
}

export class UsageError extends Error {}

const HEADER = `/* SPDX-License-Identifier: GPL-2.0 */
#include <linux/types.h>

struct sensor_sample {
	u64 time;
	s32 value;
};

struct sensor_ring {
	char name[16];
	u32 *thresholds;
	unsigned int count;
	struct sensor_sample samples[];
};
`;

const BEFORE = `// SPDX-License-Identifier: GPL-2.0
#include <linux/slab.h>
#include <linux/string.h>

#include "ring.h"

/* The pull request does not touch this old call, so allocfix leaves it alone. */
u16 *sensor_alloc_gains(unsigned int channels)
{
	return kmalloc(channels * sizeof(u16), GFP_KERNEL);
}
`;

const ADDED = `
struct sensor_ring *sensor_ring_create(const char *name, unsigned int count,
				       unsigned int channels)
{
	struct sensor_ring *ring;

	ring = kzalloc(sizeof(*ring) + count * sizeof(struct sensor_sample),
		       GFP_KERNEL);
	if (!ring)
		return NULL;

	ring->thresholds = kzalloc(sizeof(u32) * channels, GFP_KERNEL);
	if (!ring->thresholds) {
		kfree(ring);
		return NULL;
	}

	strlcpy(ring->name, name, sizeof(ring->name));
	ring->count = count;
	return ring;
}
`;

export const EXAMPLE: Change = {
  repository: { files: { 'drivers/sensor/ring.h': HEADER, 'drivers/sensor/ring.c': BEFORE } },
  pull: { title: 'sensor: add a ring of samples', files: { 'drivers/sensor/ring.c': BEFORE + ADDED } },
};

/** The repository is only read: the stand-in borrows its objects, and writes new ones elsewhere. */
export function localChange(args: string[]): Change {
  if (args.length !== 3) throw new UsageError('Give a repository and two commits, or nothing.');
  // npm runs scripts in the package's folder, and notes where it was started.
  const path = resolve(process.env.INIT_CWD ?? '.', args[0]);
  const git = (problem: string, ...command: string[]) => {
    const { status, stdout } = spawnSync('git', ['-C', path, ...command], { encoding: 'utf8' });
    if (status !== 0) throw new UsageError(problem);
    return stdout.trim();
  };
  git(`${path} is not a git repository.`, 'rev-parse', '--git-dir');
  const [base, head] = args
    .slice(1)
    .map((name) =>
      git(
        `${name} is not a commit in ${path}.`,
        'rev-parse',
        '--verify',
        '--end-of-options',
        `${name}^{commit}`,
      ),
    );
  const mergeBase = git(`${args[1]} and ${args[2]} have no history in common.`, 'merge-base', base, head);
  if (mergeBase === head) throw new UsageError(`${args[2]} has no commit that ${args[1]} lacks.`);
  return { repository: { borrow: { path, commit: base } }, pull: { head } };
}
