import { chmodSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { NotWritten, WorkTree } from '../../../src/cli/fix/work-tree.js';
import { Scratch } from '../../check/scratch.js';
import { allocfix, checkJson, TAG } from '../run.js';

const HEADER = '/* SPDX-License-Identifier: GPL-2.0 */\nstruct batch {\n\tu32 count;\n\tu64 keys[1];\n};\n';
const USER = `${TAG}#include <linux/slab.h>
#include "../batch.h"

struct batch *batch_new(u32 count)
{
	struct batch *batch = kzalloc(sizeof(*batch) + (count - 1) * sizeof(u64), GFP_KERNEL);

	return batch;
}
`;
const FILES = { 'batch.h': HEADER, 'd/send.c': USER };
const BEFORE = [HEADER, USER];
const AFTER = [
  HEADER.replace('[1]', '[]'),
  USER.replace(/sizeof\(\*batch.*u64\)/, 'struct_size(batch, keys, count)'),
];

const FIX = ['fix', '--all', 'batch.h'];
const onDisk = (scratch: Scratch) => Object.keys(FILES).map((path) => scratch.read(path).toString());
const inGit = (scratch: Scratch, commit = '') =>
  Object.keys(FILES).map((path) => scratch.git('show', `${commit}:${path}`));

describe('a fix over several files', () => {
  it("is in a field of its own in JSON, and in each file's change in SARIF", () => {
    const cwd = Scratch.repository(FILES).path('d');
    const [{ fix, spanningFix }] = checkJson(cwd, '../batch.h').findings;
    expect(fix).toBeNull();
    expect(spanningFix).toEqual({
      safety: 'review',
      caveat: expect.any(String),
      files: [
        { path: '../batch.h', edits: [{ line: 4, endLine: 4, lines: ['\tu64 keys[];'] }] },
        { path: 'send.c', edits: [{ line: 7, endLine: 7, lines: [AFTER[1]!.split('\n')[6]] }] },
      ],
    });
    const [result] = JSON.parse(allocfix(cwd, 'check', '../batch.h', '--format', 'sarif').stdout).runs[0]
      .results;
    expect(result.fixes[0].artifactChanges.map((change: any) => change.artifactLocation.uri)).toEqual([
      '../batch.h',
      'send.c',
    ]);
    expect(allocfix(cwd, 'check', '../batch.h').stdout).toMatch(
      /in 2 files[^]*send\.c:7\n.*- .*count - 1.*\n.*\+ .*struct_size/,
    );
  });

  it('is written with --all, also outside the named paths, and --dry-run prints all of it', () => {
    const scratch = Scratch.repository(FILES);
    scratch.write({ 'fix.txt': allocfix(scratch.root, ...FIX, '--dry-run').bytes });
    allocfix(scratch.root, 'fix', 'batch.h');
    expect(onDisk(scratch)).toEqual(BEFORE);
    expect(allocfix(scratch.root, ...FIX).stdout).toMatch(
      /Confirm.*\nFixed 1 finding in 2 files\.\n {2}batch\.h.*\n {2}d\/send\.c/,
    );
    scratch.git('apply', '--cached', 'fix.txt');
    expect([onDisk(scratch), inGit(scratch)]).toEqual([AFTER, AFTER]);
  });

  it('is left out whole if one file is read-only, or if the build fails', () => {
    const scratch = Scratch.repository(FILES);
    expect(allocfix(scratch.root, ...FIX, '--verify', '! grep struct_size d/send.c').stdout).toContain(
      'batch.h:4: not fixed',
    );
    chmodSync(scratch.path('d/send.c'), 0o444);
    expect(allocfix(scratch.root, ...FIX)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('d/send.c was not written'),
    });
    expect(onDisk(scratch)).toEqual(BEFORE);
  });

  it('is taken back if its second file cannot be written', () => {
    const scratch = new Scratch(FILES);
    const tree = new WorkTree(scratch.root);
    const contents = new Map(
      Object.keys(FILES).map((path) => [path, Buffer.from(`${tree.original(path)}// fixed\n`)]),
    );
    scratch.write({ 'd/send.c': 'edited meanwhile' });
    expect(() => tree.write(contents)).toThrow(NotWritten);
    expect(onDisk(scratch)).toEqual([HEADER, 'edited meanwhile']);
  });

  it('is one commit, though its files are in two subsystems', () => {
    const scratch = Scratch.repository(FILES);
    allocfix(scratch.root, ...FIX, '--commit', '--verify', 'true');
    expect([inGit(scratch, 'HEAD~'), inGit(scratch, 'HEAD')]).toEqual([BEFORE, AFTER]);
  });

  it('is staged whole, without the unstaged edits of the files that it spans', () => {
    const scratch = Scratch.repository({ ...FILES, 'batch.h': HEADER.replace('\tu64 keys[1];\n', '') });
    scratch.write({ 'batch.h': HEADER }).git('add', 'batch.h');
    const edited = (text: string) => text.replace('\n\n', '\n\nint unstaged;\n\n');
    scratch.write({ 'd/send.c': edited(USER) });
    allocfix(scratch.root, 'fix', '--all', '--staged');
    expect([inGit(scratch), onDisk(scratch)]).toEqual([AFTER, [AFTER[0], edited(AFTER[1]!)]]);
  });
});
