import { expect, test } from 'vitest';
import type { Files, PullRequest } from '../stand-in/index.js';
import { applyPatch, bad, CONFIG, good, onlyCheck, places, source, TAG, text, useWorld } from './world.js';

const world = useWorld();

const header = (...members: string[]) =>
  `/* SPDX-License-Identifier: GPL-2.0 */\n#include <linux/slab.h>\nstruct batch {\n\tu32 count;\n${members.map((member) => `\t${member};\n`).join('')}};\n`;
const USER = `${TAG}#include "batch.h"

struct batch *batch_new(u32 count)
{
	struct batch *batch = kzalloc(sizeof(*batch) + (count - 1) * sizeof(u64), GFP_KERNEL);

	return batch;
}

u64 batch_key(const struct batch *batch, u32 i)
{
	return batch->keys[i];
}
`;

/** The pull request touches the header alone, and its fix also has to change `send.c`. */
function open(options = {}, more: Files = {}, mode = '100644') {
  const baseFiles = {
    [CONFIG]: 'kernel: "6.1"\n',
    Kbuild: 'obj-m += send.o\n',
    'batch.h': header(),
    'send.c': { content: USER, mode },
  };
  return world.open({ 'batch.h': header('u64 keys[1]'), ...more }, { baseFiles, ...options });
}

const read = (pull: PullRequest) => Promise.all(['batch.h', 'send.c'].map((path) => text(pull, path)));
const FIXED = [header('u64 keys[]'), expect.stringContaining('struct_size(batch, keys, count)')];

test('a comment shows it as a diff of each file, and the check counts it', async () => {
  const pull = await open();
  const [{ body }] = pull.reviewComments;

  expect(places(pull.reviewComments)).toEqual(['batch.h:5']);
  expect(body).toContain(
    '```diff\n@@ batch.h, line 5 @@\n-\tu64 keys[1];\n+\tu64 keys[];\n@@ send.c, line 6 @@\n-\tstruct',
  );
  expect(body).toMatch(/Reply `\/allocfix all`.*Before you apply this/s);
  expect(body).not.toContain('```suggestion');
  expect(onlyCheck(pull).output.summary).toMatch(/one-element-array.* \| 1 \| 0 \| 1 \|.*`\/allocfix all`/s);
  expect(onlyCheck(pull).annotations[0].message).toContain('Before you apply the fix');
});

test('`/allocfix` leaves all of it, and `/allocfix all` pushes all of it, with the modes kept', async () => {
  const pull = await open({}, { 'a.c': source(bad('p')) }, '100755');
  expect(await world.command(pull, '/allocfix')).toEqual([
    expect.stringContaining('`/allocfix all` fixes it'),
  ]);
  expect(await text(pull, 'a.c')).toBe(source(good('p')));
  expect(await read(pull)).toEqual([header('u64 keys[1]'), USER]);

  const [answer] = await world.command(pull, '/allocfix all');
  expect(answer).toContain('with edits in 1 other file. **Please confirm:**');
  expect(await read(pull)).toEqual(FIXED);
  expect((await pull.repository.entry('send.c', pull.head))!.mode).toBe('100755');
  expect((await pull.commits()).at(-1)!.message).toMatch(
    /please\sreview.*batch\.h \(1\)\n {2}send\.c \(1\)/s,
  );
  expect(onlyCheck(pull).conclusion).toBe('success');
});

test('a command in its thread pushes all of it', async () => {
  const pull = await open();
  await world.settle(pull.reply(pull.threads[0], '/allocfix'));

  expect(await read(pull)).toEqual(FIXED);
  expect(pull.threads[0].resolvedBy?.type).toBe('Bot');
});

test('the patch for a branch that takes no push holds all of it', async () => {
  const pull = await open({ fork: 'organization' });
  const [answer] = await world.command(pull, '/allocfix all');

  expect((await applyPatch(pull, answer, 'batch.h', 'send.c')).map(String)).toEqual(FIXED);
});
