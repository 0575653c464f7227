import { describe, expect, test } from 'vitest';
import { type Files, suggestionOf } from '../stand-in/index.js';
import { CONFIG, good, onlyCheck, source, TAG, text, useWorld } from './world.js';
import { checkInClone, checkWithPrCommand } from './command-line.js';

const world = useWorld();

const COPY = {
  'a.c': `${TAG}#include <linux/string.h>\nstatic char name[16];\nvoid set(const char *text)\n{\n\tstrcpy(name, text);\n}\n`,
};
const [TWO_ARGUMENTS, THREE_ARGUMENTS] = ['\tstrscpy(name, text);', '\tstrscpy(name, text, sizeof(name));'];

async function openAgainstStable(ofMain: string, ofStable: string | null, files: Files = COPY) {
  const repository = await world.github.createRepository({ files: { README: 'A tree\n', [CONFIG]: ofMain } });
  await repository.push({ [CONFIG]: ofStable }, { branch: 'stable' });
  return world.settle(repository.openPull({ files, base: 'stable' }));
}

describe('the kernels of a pull request', () => {
  test('are those of its base branch, for the review, the command, the merge queue and `allocfix pr`', async () => {
    const stable = await openAgainstStable('kernel: "6.12"\n', 'kernel: "6.6"\n');
    const main = await world.settle(stable.repository.openPull({ files: COPY }));
    const named = `Linux 6.6, as configured by \`stable:${CONFIG}\`.`;

    expect(suggestionOf(main.reviewComments[0].body)).toEqual([TWO_ARGUMENTS]);
    expect(onlyCheck(main).output.summary).toContain(`Linux 6.12, as configured by \`main:${CONFIG}\`.`);
    expect(suggestionOf(stable.reviewComments[0].body)).toEqual([THREE_ARGUMENTS]);
    expect(onlyCheck(stable).output.summary).toContain(named);
    expect(onlyCheck(stable, await world.settle(stable.enqueue())).output.summary).toContain(named);
    expect((await checkWithPrCommand(stable)).findings).toMatchObject([
      { fix: { edits: [{ lines: [THREE_ARGUMENTS] }] } },
    ]);

    await world.command(stable, '/allocfix all');
    expect(await text(stable, 'a.c')).toContain(THREE_ARGUMENTS);
  });

  test.each([
    ['has no file', null, `6.12, as configured by \`main:${CONFIG}\`. The code must also build on 6.18.`],
    [
      'states only the oldest',
      'kernel: "6.6"',
      `6.6, as configured by \`stable:${CONFIG}\`. The code must also build on 6.18.`,
    ],
    [
      'states only the newest',
      'newestKernel: "7.2"',
      `6.12, as configured by \`main:${CONFIG}\`. The code must also build on 7.2.`,
    ],
    ['ends before the default branch begins', 'newestKernel: "6.6"', '5.10, assumed'],
  ])('where the base %s', async (_, ofStable, target) => {
    const pull = await openAgainstStable('kernel: "6.12"\nnewestKernel: "6.18"\n', ofStable);

    expect(onlyCheck(pull).output.summary).toContain(target);
  });

  test('are all that the base branch decides', async () => {
    const pull = await openAgainstStable('maxComments: 0\n', 'kernel: "6.6"\nrules: { strcpy: off }\n');

    expect(onlyCheck(pull).annotations).toMatchObject([{ title: 'strcpy' }]);
    expect(pull.reviews).toEqual([]);
  });

  test('are not guessed past a mistake on the base branch, which a pull request can mend', async () => {
    const pull = await openAgainstStable('kernel: "6.12"\n', 'kernal: "6.6"\n');
    expect(onlyCheck(pull)).toMatchObject({
      conclusion: 'failure',
      output: { summary: expect.stringContaining(`stable:${CONFIG}:1: \`kernal\``) },
    });

    await world.settle(pull.push({ [CONFIG]: 'kernel: "6.6"\n' }));
    expect(suggestionOf(pull.reviewComments[0].body)).toEqual([THREE_ARGUMENTS]);
  });
});

test('a driver with its own headers, Kbuild and dkms.conf gets the findings of the command line', async () => {
  const allocation = 'void *make(size_t n, size_t m)\n{\n\treturn vmalloc(n * m);\n}\n';
  const baseFiles = {
    'dkms.conf': 'PACKAGE_NAME="demo"\nBUILD_EXCLUSIVE_KERNEL_MIN="4.4"\n',
    'src/Kbuild': 'obj-m += demo.o\ndemo-y := built.o ring.o\nccflags-y += -I$(src)/include\n',
    'src/include/ring.h':
      '/* SPDX-License-Identifier: GPL-2.0 */\n#include <linux/slab.h>\nstruct ring {\n\tchar name[8];\n};\n',
    'cli/common.h': '/* SPDX-License-Identifier: GPL-2.0 */\n#include <stdio.h>\n#include <string.h>\n',
  };
  const copy = 'void name(struct ring *ring, const char *text)\n{\n\tstrcpy(ring->name, text);\n}\n';
  const pull = await world.open(
    {
      'src/built.c': TAG + allocation,
      'src/ring.c': `${TAG}#include "ring.h"\n${copy}`,
      'cli/show.c': `${TAG}#include "common.h"\n${copy}`,
    },
    { baseFiles },
  );
  const local = await checkInClone(pull);
  const { annotations, output } = onlyCheck(pull);

  expect(local.findings.map(({ path, severity }) => [path, severity])).toEqual([
    ['src/built.c', 'notice'],
    ['src/ring.c', 'warning'],
  ]);
  expect(await checkWithPrCommand(pull)).toMatchObject({ findings: local.findings, target: local.target });
  expect(
    annotations.map(({ path, start_line, message }) => [path, start_line, message.split('\n')[0]]).sort(),
  ).toEqual(local.findings.map(({ path, line, message }) => [path, line, message]));
  expect(output.summary).toContain('Linux 4.4, as `dkms.conf` states.');
});

// The first release took 8 and 7.
test.each([
  ['no configuration', {}, 6],
  ['a configured kernel', { [CONFIG]: 'kernel: "6.6"\n' }, 6],
])(
  'with %s, a pull request without findings and each push to it take few requests',
  async (_, baseFiles, count) => {
    const { requests } = world.github;
    const take = () => requests.splice(0).filter(({ operation }) => !operation.startsWith('apps/'));
    const pull = await world.open({ 'a.c': source(good('p')) }, { baseFiles });
    expect(take()).toHaveLength(count);

    await world.settle(pull.push({ 'a.c': source(good('p'), good('q')) }));
    expect(take()).toHaveLength(count);
    expect(onlyCheck(pull).conclusion).toBe('success');
  },
);
