/** A made-up change, with which a new thread loads the parser and compiles the rules before anybody waits for it. */
import type { RepoReader } from '../../c/reader.js';
import { DEFAULT_CONFIG } from '../config/config.js';
import { checkFile, type Outcome } from './check-file.js';
import { createContext } from './run-rules.js';

const SOURCE = `// SPDX-License-Identifier: GPL-2.0
#include <linux/slab.h>
#include "queue.h"

static int queue_open(struct device *dev, struct queue **out, const char *name, size_t count)
{
	struct queue *q;
	size_t size = sizeof(*q) + count * sizeof(u32);

	BUG_ON(!name);
	q = kzalloc(size, GFP_KERNEL);
	if (!q)
		return -ENOMEM;
	q->marks = kmalloc(count * sizeof(*q->marks), GFP_KERNEL);
	strcpy(q->name, name);
	strncpy(q->label, name, QUEUE_NAME_LENGTH - 1);
	switch (count) {
	case 0:
		dev_info(dev, "empty queue at %p\\n", q);
	default:
		*out = q;
	}
	return 0;
}
`;

const HEADER = `/* SPDX-License-Identifier: GPL-2.0 */
#define QUEUE_NAME_LENGTH 16

struct queue {
	char name[QUEUE_NAME_LENGTH];
	char label[QUEUE_NAME_LENGTH];
	u64 *marks;
	u32 slots[];
};
`;

const FILES = new Map([
  ['queue.h', HEADER],
  ['Makefile', 'VERSION = 6\nPATCHLEVEL = 1\nSUBLEVEL = 0\n'],
]);

const repository: RepoReader = {
  read: (paths) =>
    paths.map((path) => {
      const text = FILES.get(path);
      return text === undefined ? null : { kind: 'file', id: `rehearsal:${path}`, text };
    }),
};

export function rehearse(): Outcome {
  const change = { isNew: false, added: [{ line: 8, endLine: 19 }], deletions: [] };
  return checkFile(
    { path: 'queue.c', bytes: Buffer.from(SOURCE), change },
    createContext(DEFAULT_CONFIG, repository),
  );
}
