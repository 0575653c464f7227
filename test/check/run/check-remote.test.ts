import { resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { SourceFile } from '../../../src/c/source-file.js';
import { WHOLE_FILE } from '../../../src/check/change/change.js';
import { DEFAULT_CONFIG } from '../../../src/check/config/config.js';
import { MAX_FETCH_ROUNDS } from '../../../src/check/limits.js';
import { BatchLost } from '../../../src/check/run/batch.js';
import { checkDisk } from '../../../src/check/run/check-disk.js';
import { Checker } from '../../../src/check/run/check-remote.js';
import { withinTime } from '../../../src/check/run/time-limit.js';
import { WorkerPool } from '../../../src/check/run/worker-pool.js';
import { GitHubError } from '../../../src/github/errors.js';
import { TARGET_FILES } from '../../../src/kernel/target.js';
import { storedEntry } from '../../rules/rule-tester.js';
import { Scratch } from '../scratch.js';

const TAG = '// SPDX-License-Identifier: GPL-2.0\n';
const COPY = `${TAG}#include "outer.h"\nvoid f(struct demo *d, const char *s)\n{\n\tstrcpy(d->name, s);\n}\n`;
const TREE: Record<string, string> = {
  Makefile: 'VERSION = 6\nPATCHLEVEL = 1\n',
  'd/outer.h': '#include "inner.h"\n',
  'd/inner.h': 'struct demo {\n\tchar name[8];\n\tint id;\n};\n',
  'd/a.c': COPY,
  'd/b.c': COPY,
  'd/clean.c': TAG,
};
const FAULTY = resolve('test/check/faulty-worker.js');

function start(options: ConstructorParameters<typeof Checker>[0]) {
  const checker = new Checker(options);
  onTestFinished(() => checker.close());
  return checker;
}

const changed = (...paths: string[]) =>
  paths.map((path) => ({ path, bytes: Buffer.from(TREE[path] ?? ''), change: WHOLE_FILE }));

function remote() {
  const fetches: (readonly string[])[] = [];
  const fetch = async (paths: readonly string[]) => (
    fetches.push(paths),
    paths.map((path) => storedEntry(TREE, path))
  );
  return { fetch, fetches };
}

describe('checking a remote repository', () => {
  it('finds what the disk gives, and fetches no path twice', async () => {
    const repository = remote();
    const files = changed('d/b.c', 'd/clean.c', 'd/a.c');
    const result = await start({ threads: 2 }).check(files, repository, DEFAULT_CONFIG);

    expect(result.findings.map(({ path, fix }) => [path, fix?.edits[0]?.lines[0]])).toEqual([
      ['d/a.c', expect.stringContaining('strscpy(d->name, s')],
      ['d/b.c', expect.stringContaining('strscpy(d->name, s')],
    ]);
    expect(result).toEqual(await checkDisk({ root: new Scratch(TREE).root, files, config: DEFAULT_CONFIG }));
    expect(repository.fetches.flat()).toEqual([...new Set(repository.fetches.flat())]);
  });

  it('does not ask for a path that a listing has ruled out', async () => {
    const tree = {
      ...TREE,
      Makefile: 'obj-m += d/a.o\nccflags-y += -I$(src)/port -I$(src)/d\n',
      'd/inner.h': `#include <linux/slab.h>\n#include <absent.h>\n${TREE['d/inner.h']}`,
    };
    const asked: string[] = [];
    const fetch = async (paths: readonly string[]) => (
      asked.push(...paths),
      paths.map((path) => storedEntry(tree, path))
    );
    const files = changed('d/a.c');
    const result = await start({ threads: 1 }).check(files, { fetch }, DEFAULT_CONFIG);

    expect(asked).toContain('d/inner.h');
    expect(asked.filter((path) => /slab|absent|^port/.test(path))).toEqual([]);
    expect(result.findings).toHaveLength(1);
    expect(result).toEqual(await checkDisk({ root: new Scratch(tree).root, files, config: DEFAULT_CONFIG }));
  });

  it('lists the folders first where it would try hundreds of paths', async () => {
    const numbers = Array.from({ length: 30 }, (_, n) => n);
    const tree = {
      ...TREE,
      ...Object.fromEntries(numbers.map((n) => [`inc${n}/part${n}.h`, ''])),
      Makefile: `obj-m += d/a.o\nccflags-y += ${numbers.map((n) => `-I$(src)/inc${n}`).join(' ')}\n`,
      'd/inner.h': numbers.map((n) => `#include <part${n}.h>\n`).join('') + TREE['d/inner.h'],
    };
    const asked: string[] = [];
    const fetch = async (paths: readonly string[]) => (
      asked.push(...paths),
      paths.map((path) => storedEntry(tree, path))
    );
    await start({ threads: 1 }).check(changed('d/a.c'), { fetch }, DEFAULT_CONFIG);
    expect(asked.filter((path) => path.includes('/part'))).toEqual(
      numbers.map((n) => `inc${n}/part${n}.h`).sort(),
    );
  });

  it('fetches in one round what the same file needed before, and only in the same repository', async () => {
    const checker = start({ threads: 1 });
    const check = async (name: string) => {
      const repository = { ...remote(), name };
      const { findings } = await checker.check(changed('d/a.c'), repository, DEFAULT_CONFIG);
      return { findings, rounds: repository.fetches.length };
    };
    const [first, again, other] = [await check('a/b'), await check('a/b'), await check('a/c')];

    expect(first.rounds).toBeGreaterThan(2);
    expect(again).toEqual({ ...first, rounds: 2 });
    expect(other).toEqual(first);
  });

  it('checks many files while others wait, and still fetches no path twice', async () => {
    const files = Array.from({ length: 12 }, (_, n) => ({ ...changed('d/a.c')[0]!, path: `d/copy${n}.c` }));
    const { fetch, fetches } = remote();
    const slow = { fetch: async (paths: readonly string[]) => (await setTimeout(30), fetch(paths)) };
    const { findings } = await start({ threads: 1 }).check(files, slow, DEFAULT_CONFIG);

    expect(findings.map(({ fix }) => fix?.safety)).toEqual(files.map(() => 'safe'));
    expect(fetches.flat()).toEqual([...new Set(fetches.flat())]);
  });

  it('keeps apart two versions of a file that wait at the same time', async () => {
    const checker = start({ threads: 1 });
    const [one] = changed('d/a.c');
    const other = { ...one!, bytes: Buffer.from(COPY.replace('{\n', '{\n\n')) };
    const results = await Promise.all(
      [one!, other].map((file) => checker.check([file], remote(), DEFAULT_CONFIG)),
    );
    expect(results.map(({ findings }) => findings.map(({ line }) => line))).toEqual([[5], [6]]);
  });

  it('tells of a comment while other files still wait', async () => {
    const bug = {
      path: 'd/bug.c',
      bytes: Buffer.from(`${TAG}void f(int n)\n{\n\tchar a[n];\n}\n`),
      change: WHOLE_FILE,
    };
    const timesTold = async (files: ReturnType<typeof changed>) => {
      let times = 0;
      await start({ threads: 1 }).check(files, remote(), DEFAULT_CONFIG, [], () => times++);
      return times;
    };
    expect(await timesTold([bug, ...changed('d/a.c')])).toBeGreaterThan(0);
    expect(await timesTold(changed('d/clean.c', 'd/a.c'))).toBe(0);
  });

  it('rejects when a header cannot be fetched', async () => {
    const repository = { fetch: () => Promise.reject(new Error('502')) };
    const check = start({ threads: 1 }).check(changed('d/a.c'), repository, {
      ...DEFAULT_CONFIG,
      kernel: '6.1',
    });
    await expect(check).rejects.toThrow('502');
  });

  it('serves several checks at once', async () => {
    const checker = start({ threads: 1 });
    const paths = ['d/a.c', 'd/clean.c', 'd/b.c'];
    const results = await Promise.all(
      paths.map((path) => checker.check(changed(path), remote(), DEFAULT_CONFIG)),
    );
    expect(results.map(({ findings }) => findings.map(({ path }) => path))).toEqual([
      ['d/a.c'],
      [],
      ['d/b.c'],
    ]);
  });

  it.each([
    ['hangs.c', /longer than the limit of 3 s/, 3000],
    ['dies.c', /thread that checked it died/, undefined],
    ['greedy.c', new RegExp(`limit of ${MAX_FETCH_ROUNDS} rounds`), undefined],
  ])('skips %s and checks the rest', async (path, reason, timeLimitMs) => {
    const checker = start({ threads: 1, workerFile: FAULTY, timeLimitMs });
    expect(await checker.check(changed('a.c', path, 'z.c'), remote(), DEFAULT_CONFIG)).toMatchObject({
      skipped: [{ path, reason: expect.stringMatching(reason) }],
      checkedFiles: 2,
    });
  });

  it('passes on a call for a pause, though the other half of the files failed first', async () => {
    const files = ['a', 'b'].flatMap((folder) =>
      [1, 2, 3, 4].map((n) => ({ path: `${folder}/${n}.c`, bytes: Buffer.from(COPY), change: WHOLE_FILE })),
    );
    const fetch = async (paths: readonly string[]) => {
      if (paths.includes('a/outer.h')) throw new GitHubError('unavailable', 'Bad gateway');
      if (paths.includes('b/outer.h')) throw new GitHubError('rate-limited', 'Slow down');
      return paths.map(() => null);
    };
    await expect(start({ threads: 1 }).check(files, { fetch }, DEFAULT_CONFIG)).rejects.toThrow('Slow down');
  });
});

describe('a thread that is in the parser', () => {
  const long = (statements: number) =>
    `#include <linux/slab.h>\nvoid f(char *d, char *s)\n{\n${'a = b + c * g(e);\n'.repeat(statements)}kmalloc(a * b, GFP_KERNEL);\n}\n`;
  const NOTHING = new Map(TARGET_FILES.map((path) => [path, null]));
  const fileOf = (text: string) => ({ path: 'long.c', bytes: Buffer.from(text), change: WHOLE_FILE });

  it('is stopped at the time limit, and the process lives on', async () => {
    const pool = new WorkerPool({ threads: 1, timeLimitMs: 2000 });
    const files = Array.from({ length: 50 }, (_, n) => ({ ...fileOf(long(50_000)), path: `${n}.c` }));
    await expect(pool.run({ files, entries: NOTHING, config: DEFAULT_CONFIG })).rejects.toThrow(
      'limit of 2 s',
    );
    await pool.close();
  });

  it('ends its batch before its pool closes', async () => {
    const pool = new WorkerPool({ threads: 1 });
    const running = pool.run({ files: [fileOf(long(20_000))], entries: NOTHING, config: DEFAULT_CONFIG });
    const queued = pool.run({ files: [], entries: new Map(), config: DEFAULT_CONFIG });
    await Promise.all([pool.close(), expect(queued).rejects.toThrow('has been closed')]);
    expect(await running).toEqual([['long.c', expect.objectContaining({ kind: 'waiting' })]]);
  });

  it('does not enter it shortly before its stop, and parses again afterwards', () => {
    const parse = () => new SourceFile('a.c', 'int a;').parseItem({ start: 0, end: 6 }).children.length;
    const parseLate = () => (Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 600), parse());
    expect(() => withinTime(1000, parseLate)).toThrow(BatchLost);
    expect(parse()).toBe(1);
  });
});

it('stops a check that hangs on the main thread', () => {
  expect(() => withinTime(50, () => /^(a+)+$/.test(`${'a'.repeat(100)}!`))).toThrow(BatchLost);
  expect(withinTime(60_000, () => 'done')).toBe('done');
});
