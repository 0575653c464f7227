import { describe, expect, test } from 'vitest';
import { suggestionOf } from '../stand-in/index.js';
import { bad, CONFIG, filler, good, names, onlyCheck, places, source, text, useWorld } from './world.js';

const world = useWorld();

describe('a review', () => {
  test('holds a comment with a suggestion and a link, and the check fails with an annotation', async () => {
    const pull = await world.open({ 'a.c': source(bad('p')) });

    expect(pull.reviews).toMatchObject([{ state: 'COMMENTED', commit_id: pull.head }]);
    expect(places(pull.reviewComments)).toEqual(['a.c:4']);
    expect(suggestionOf(pull.reviewComments[0].body)).toEqual([good('p')]);
    expect(pull.reviewComments[0].body).toContain('https://docs.kernel.org/process/deprecated.html');
    expect(onlyCheck(pull)).toMatchObject({
      name: 'allocfix',
      conclusion: 'failure',
      output: {
        title: '1 error',
        summary: expect.stringMatching(/5\.10, assumed[^]*alloc-multiply.*\| 1 \| 1 \| 0 \|/),
      },
      annotations: [{ path: 'a.c', start_line: 4, annotation_level: 'failure', title: 'alloc-multiply' }],
      actions: [{ label: 'Apply fixes' }],
    });
  });

  test('is left out for a clean pull request, whose check is green', async () => {
    const pull = await world.open({ 'a.c': source(good('p')), 'notes.txt': bad('p') });

    expect([...pull.reviews, ...pull.comments]).toEqual([]);
    expect(onlyCheck(pull)).toMatchObject({ conclusion: 'success', annotations: [], actions: [] });
  });

  test('neither reports nor fixes an old finding in the context of a hunk', async () => {
    const baseFiles = { 'a.c': source(bad('old'), '\tstep(1);') };
    const pull = await world.open({ 'a.c': source(bad('old'), '\tstep(1);', bad('p')) }, { baseFiles });
    expect(places(onlyCheck(pull).annotations)).toEqual(['a.c:6']);

    await world.command(pull, '/allocfix');
    expect(await text(pull, 'a.c')).toBe(source(bad('old'), '\tstep(1);', good('p')));
  });

  test('covers every kind of file that a rule reads', async () => {
    const pull = await world.open(
      { 'run.sh': '#!/bin/sh\necho hello\n', 'lib.rs': 'fn main() {}\n', 'a.txt': 'text\n' },
      {
        baseFiles: { [CONFIG]: 'license: GPL-2.0-only\n' },
      },
    );

    expect(onlyCheck(pull).annotations.map(({ path, title }) => [path, title])).toEqual([
      ['lib.rs', 'spdx-missing'],
      ['run.sh', 'spdx-missing'],
    ]);
    expect(pull.reviewComments[0].body).toContain('Before you apply this');
  });

  test('sees only the edit among a pure rename, a mode change, a deletion and a rename with an edit', async () => {
    const old = (name: string) => source(bad(name), ...filler(20).map((line) => line.replace('step', name)));
    const baseFiles = { 'moved.c': old('a'), 'mode.c': old('b'), 'gone.c': old('c'), 'edited.c': old('d') };
    const files = {
      'new/moved.c': { from: 'moved.c' },
      'mode.c': { mode: '100755' },
      'gone.c': null,
      'new/edited.c': { from: 'edited.c', content: old('d').replace(/}\n$/, `${bad('p')}\n}\n`) },
    };
    const pull = await world.open(files, { baseFiles });

    expect(places(pull.reviewComments)).toEqual(['new/edited.c:25']);
    expect(places(onlyCheck(pull).annotations)).toEqual(['new/edited.c:25']);
  });
});

describe('suggestions', () => {
  test('give the same code as /allocfix all, after which there is nothing to do', async () => {
    const ternary = '\tt = big ? kmalloc(n * 4, GFP_KERNEL) : kzalloc(n * 8, GFP_KERNEL);';
    const twoLines = '\tw = kmalloc(n * sizeof(*w),\n\t\t    GFP_KERNEL);';
    const files = { 'a.c': source(bad('p'), '\tstep(1);', bad('q'), ternary, twoLines), 'b.h': 'int b;\n' };
    const baseFiles = { [CONFIG]: 'license: GPL-2.0-only\n' };
    const [clicked, commanded] = [
      await world.open(files, { baseFiles }),
      await world.open(files, { baseFiles }),
    ];
    expect(places(clicked.reviewComments)).toEqual(['a.c:4', 'a.c:6', 'a.c:7', 'a.c:8', 'b.h:1']);

    await world.settle(clicked.applySuggestions());
    await world.command(commanded, '/allocfix all');

    for (const path of Object.keys(files))
      expect(await text(clicked, path)).toBe(await text(commanded, path));
    expect(await text(clicked, 'a.c')).toMatch(
      /t = big \? kmalloc_array\(n, 4, GFP_KERNEL\) :\s+kcalloc\(n, 8,\s+GFP_KERNEL\);/,
    );
    expect(onlyCheck(clicked).conclusion).toBe('success');
    expect(await world.command(commanded, '/allocfix all')).toEqual([
      expect.stringContaining('nothing to fix'),
    ]);
    expect(commanded.commitIds).toHaveLength(2);
  });

  test('give way to a diff where the fix spans a deleted row', async () => {
    const call = (flag: string) => source('\tp = kmalloc(n * sizeof(*p),', `\t\t    ${flag});`);
    const pull = await world.open(
      { 'a.c': call('GFP_ATOMIC') },
      { baseFiles: { 'a.c': call('GFP_KERNEL') } },
    );
    const [{ body }] = pull.reviewComments;

    expect(suggestionOf(body)).toBeUndefined();
    expect(body).toMatch(/shows as deleted.*`\/allocfix`[^]*\+\tp = kmalloc_array/);
    await world.settle(pull.reply(pull.threads[0], '/allocfix'));
    expect(await text(pull, 'a.c')).toContain('kmalloc_array');
  });

  test('are never half a fix, when the call leaves the hunk', async () => {
    const call = (flag: string) => [
      '\tp = kmalloc(n * sizeof(*p),',
      ...'ABCD'.split('').map((x) => `\t\t    GFP_${x} |`),
      `\t\t    ${flag});`,
    ];
    const baseFiles = { 'a.c': source(...call('GFP_E'), ...filler(10)) };
    const pull = await world.open(
      { 'a.c': source(...call('GFP_F'), ...filler(10), bad('q')) },
      { baseFiles },
    );

    expect(pull.reviews).toHaveLength(1);
    expect(pull.reviewComments.map(({ body }) => suggestionOf(body))).toEqual([undefined, [good('q')]]);
    expect(pull.reviewComments[0].body).toMatch(/outside this part of the diff[^]*\+\tp = kmalloc_array/);
    expect(onlyCheck(pull).annotations).toHaveLength(2);
  });
});

test('a fix takes its types from the headers of the head commit', async () => {
  const header = (member: string) =>
    `/* SPDX-License-Identifier: GPL-2.0 */\nstruct box { int count; u32 ${member}[]; };\n`;
  const baseFiles = { 'include/linux/box.h': header('old'), 'drivers/local.h': '#include <linux/box.h>\n' };
  const file = (size: string) =>
    source(`\tstruct box *b = kzalloc(${size}, GFP_KERNEL);`).replace('void', '#include "local.h"\nvoid');
  const files = {
    'include/linux/box.h': header('items'),
    'drivers/a.c': file('sizeof(*b) + n * sizeof(u32)'),
  };
  const pull = await world.open(files, { baseFiles });
  await world.command(pull, '/allocfix');

  expect(await text(pull, 'drivers/a.c')).toBe(file('struct_size(b, items, n)'));
});

describe('the configuration', () => {
  test.each([
    ['rules: { alloc-multiply: warning }', 'neutral', 1],
    ['{ rules: { alloc-multiply: warning }, failOn: warning }', 'failure', 1],
    ['failOn: never', 'neutral', 1],
    ['rules: { alloc-multiply: notice }', 'success', 0],
    ['ignore: ["a.c"]', 'success', 0],
    ['maxComments: 0', 'failure', 0],
  ])('%s gives %s and %i comments', async (config, conclusion, comments) => {
    const pull = await world.open({ 'a.c': source(bad('p')) }, { baseFiles: { [CONFIG]: config } });

    expect(onlyCheck(pull).conclusion).toBe(conclusion);
    expect(pull.reviewComments).toHaveLength(comments);
  });

  test('is read as people save it', async () => {
    const baseFiles = { '.github/allocfix.yaml': '\ufeffkernel: 5.10\r\nfailOn: never\r\n' };
    const pull = await world.open({ 'a.c': source(bad('p')) }, { baseFiles });

    expect(onlyCheck(pull)).toMatchObject({
      conclusion: 'neutral',
      output: { summary: expect.stringContaining('5.10, as configured') },
    });
  });

  test('comes from the default branch, not from the pull request', async () => {
    const pull = await world.open({ 'a.c': source(bad('p')), [CONFIG]: 'failOn: never\n' });

    expect(onlyCheck(pull).conclusion).toBe('failure');
  });

  test('with a mistake fails the check and names the key, until a re-run finds it mended', async () => {
    const pull = await world.open(
      { 'a.c': source(good('p')) },
      { baseFiles: { [CONFIG]: 'maxComments: many\n' } },
    );
    expect(onlyCheck(pull)).toMatchObject({
      conclusion: 'failure',
      output: { summary: expect.stringContaining('maxComments') },
    });
    expect(await world.command(pull, '/allocfix')).toEqual([expect.stringContaining('maxComments')]);

    await pull.repository.push({ [CONFIG]: 'maxComments: 3\n' });
    await world.settle(pull.repository.checks.rerun(onlyCheck(pull)));
    expect(onlyCheck(pull).conclusion).toBe('success');
  });

  test('fails the pull request that breaks it, and passes the one that mends it', async () => {
    const breaking = await world.open({ [CONFIG]: 'failon: never\n' });
    const mending = await world.open(
      { [CONFIG]: 'failOn: never\n' },
      { baseFiles: { [CONFIG]: 'failon: never\n' } },
    );

    expect(onlyCheck(breaking)).toMatchObject({
      conclusion: 'failure',
      output: { summary: expect.stringContaining('failon') },
    });
    expect(onlyCheck(mending).conclusion).toBe('success');
  });

  test('puts the most severe inline above maxComments, and a re-run adds none', async () => {
    const files = { 'a.h': 'int a;\n', 'b.c': source(...names(3).map(bad)) };
    const pull = await world.open(files, { baseFiles: { [CONFIG]: 'maxComments: 2\n' } });
    await world.settle(pull.repository.checks.rerun(onlyCheck(pull)));

    expect(places(pull.reviewComments)).toEqual(['b.c:4', 'b.c:5']);
    expect(pull.reviews[0].body).toContain('lists 2 more');
    expect(onlyCheck(pull).output.summary).toMatch(/without a review comment.*\n\n- `b\.c:6`.*\n- `a\.h:1`/);
  });
});

describe('files as people save them', () => {
  const latin1 = (content: string) => Buffer.from(content, 'latin1');
  const forms: [string, (line: string) => string | Buffer, boolean][] = [
    ['CRLF', (line) => source(line).replaceAll('\n', '\r\n'), true],
    ['mixed line ends', (line) => source('\tstep();\r', line), false],
    ['a byte-order mark', (line) => `\ufeff${source(line)}`, true],
    ['© and an emoji', (line) => source('\t/* © 😀 */', `${line} /* 😀 */`), true],
    ['Latin-1 on another line', (line) => latin1(source('\t/* caf\xe9 */', line)), true],
    ['GBK on the same line', (line) => latin1(source(`${line} /* \xc4\xda\xb4\xe6 */`)), false],
    ['no last newline', (line) => source(line).replace(/\n}\n$/, ' }'), true],
  ];

  test.each(forms)('%s: one finding, and every other byte is kept', async (_, form, isSuggested) => {
    const files = { 'a.c': form(bad('p')) };
    const fixed = Buffer.from(form(good('p')));
    const pull = await world.open(files);
    const { body } = pull.reviewComments[0];
    expect(onlyCheck(pull).annotations.map(({ title }) => title)).toEqual(['alloc-multiply']);
    expect(body).not.toContain('\r');
    expect(suggestionOf(body) !== undefined).toBe(isSuggested);

    if (isSuggested) {
      const clicked = await world.open(files);
      await clicked.applySuggestions();
      expect(await clicked.read('a.c')).toEqual(fixed);
    }
    await world.command(pull, '/allocfix');
    expect(await pull.read('a.c')).toEqual(fixed);
  });

  test('paths with spaces, quotes and non-ASCII are found and fixed', async () => {
    const paths = ['my driver/für "alle".c', '驱动/a#1%20?.c'];
    const pull = await world.open(Object.fromEntries(paths.map((path) => [path, source(bad('p'))])));
    expect(pull.reviewComments.map(({ path }) => path)).toEqual(paths);

    await world.command(pull, '/allocfix');
    for (const path of paths) expect(await text(pull, path)).toBe(source(good('p')));
  });

  test('symbolic links and submodules are no files', async () => {
    const files = { 'link.c': { symlink: 'old.c' }, 'module.c': { submodule: 'a'.repeat(40) } };
    const pull = await world.open(files, { baseFiles: { 'old.c': source(bad('p')) } });

    expect(onlyCheck(pull)).toMatchObject({ conclusion: 'success', annotations: [] });
  });

  test('UTF-16 is named as not checked, and the rest is still checked', async () => {
    const pull = await world.open({
      'wide.c': Buffer.from(`\ufeff${source(bad('p'))}`, 'utf16le'),
      'b.c': source(good('p')),
    });

    expect(onlyCheck(pull)).toMatchObject({
      conclusion: 'neutral',
      output: { summary: expect.stringMatching(/of 1 file[^]*`wide\.c`.*UTF-16/) },
    });
  });
});
