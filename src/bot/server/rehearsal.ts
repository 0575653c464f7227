/** A made-up change, with which new threads load the parser and compile the rules before anybody waits for them. */
import { DEFAULT_CONFIG } from '../../check/config/config.js';
import type { RemoteRepository, StoredEntry } from '../../check/files/repository.js';
import type { CheckResult } from '../../check/findings/finding.js';
import type { Checker } from '../../check/run/check-remote.js';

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

/** V8 optimises the scanner only once it has had some length of text. */
const FILLER = Array.from(
  { length: 300 },
  (_, n) => `
/* Slot ${n}. */
#define SLOT_${n} (${n} << 2)
struct slot${n} { int used; };
static inline int slot${n}_end(struct slot${n} *slot) { return slot ? slot->used * SLOT_${n} : fail("none"); }
`,
).join('');

const FILES = new Map([
  ['queue.h', HEADER + FILLER],
  ['Makefile', 'VERSION = 6\nPATCHLEVEL = 1\nSUBLEVEL = 0\n'],
]);

function entryAt(path: string): StoredEntry | null {
  const text = FILES.get(path);
  return text === undefined ? null : { kind: 'file', id: `rehearsal:${path}`, bytes: Buffer.from(text) };
}

export function rehearse(checker: Checker): Promise<CheckResult> {
  const repository: RemoteRepository = { fetch: (paths) => Promise.resolve(paths.map(entryAt)) };
  const files = Array.from({ length: checker.threads }, (_, n) => ({
    path: `queue${n}.c`,
    bytes: Buffer.from(SOURCE + FILLER),
    change: { isNew: false, added: [{ line: 8, endLine: 19 }], deletions: [] },
  }));
  return checker.check(files, repository, DEFAULT_CONFIG);
}
