import { createHash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { MAX_FILE_BYTES } from '../../src/check/limits.js';
import {
  applyPatch,
  bad,
  CONFIG,
  filler,
  good,
  names,
  onlyCheck,
  places,
  source,
  text,
  useWorld,
} from './world.js';

const world = useWorld({ LOG_LEVEL: 'debug' });

const numbered = (count: number, path: (n: string) => string, content: (n: number) => string) =>
  Object.fromEntries(Array.from({ length: count }, (_, n) => [path(String(n).padStart(4, '0')), content(n)]));

describe('many files', () => {
  test('the only finding, in the last of 350, is reported', async () => {
    const pull = await world.open(
      numbered(
        350,
        (n) => `f${n}.c`,
        (n) => source(n === 349 ? bad('p') : `\tstep(${n});`),
      ),
    );

    expect(places(pull.reviewComments)).toEqual(['f0349.c:4']);
    expect(onlyCheck(pull).output.summary).toContain('of 350 files');
  });

  test('past 3000 the check says that coverage is partial, and a merge group does past 300', async () => {
    const pull = await world.open({
      ...numbered(
        3000,
        (n) => `f${n}.txt`,
        () => 'text\n',
      ),
      'z.c': source(bad('p')),
    });
    const group = await world.settle(pull.enqueue());

    for (const sha of [pull.head, group]) {
      expect(onlyCheck(pull, sha)).toMatchObject({
        conclusion: 'neutral',
        output: { summary: expect.stringContaining('Coverage is partial') },
      });
    }
  });

  test('900 findings under long non-ASCII paths fit the summary, which states the total', async () => {
    const folder = `${'驱动程序'.repeat(15)}/`.repeat(3);
    const pull = await world.open(
      numbered(
        9,
        (n) => `${folder}${n}.c`,
        () => source(...names(100).map(bad)),
      ),
    );
    const { output, annotations } = onlyCheck(pull);

    expect(output.summary).toMatch(/^900 findings[^]*- and \d+ more$/);
    expect(annotations).toHaveLength(900);
  });
});

describe('large files', () => {
  test('a new one without a patch gets an annotation and no comment', async () => {
    const pull = await world.open({ 'big.c': source(...filler(5000), bad('p')) });

    expect(pull.reviews).toEqual([]);
    expect(places(onlyCheck(pull).annotations)).toEqual(['big.c:5004']);
  });

  test('a changed one without a patch is compared with the merge base, and fixed whole', async () => {
    const tail = `/*\n${' * Too long for the text of a blob in GraphQL.\n'.repeat(12_000)} */\n`;
    const big = (line: string) => source(bad('old'), ...filler(5000), line) + tail;
    const repository = await world.github.createRepository({ files: { 'big.c': source(bad('old')) + tail } });
    const head = await repository.commit(repository.branches.get('main'), { 'big.c': big(bad('p')) });
    await repository.push({ 'big.c': source(good('old')) + tail });
    const pull = await world.settle(repository.openPull({ head }));
    expect(places(onlyCheck(pull).annotations)).toEqual(['big.c:5005']);

    await world.command(pull, '/allocfix');
    expect((await text(pull, 'big.c')) === big(good('p'))).toBe(true);
  });

  test('one past the limit is named and never downloaded, and the rest is checked', async () => {
    const pull = await world.open({ 'huge.h': Buffer.alloc(MAX_FILE_BYTES + 1), 'a.c': source(good('p')) });

    expect(onlyCheck(pull)).toMatchObject({
      conclusion: 'neutral',
      output: { summary: expect.stringMatching(/of 1 file[^]*`huge\.h`: it is larger/) },
    });
    expect(world.github.requestsTo('git/get-blob')).toEqual([]);
  });
});

describe('a patch too long for a comment', () => {
  const noise = (n: number) => createHash('sha512').update(String(n)).digest('hex');

  test('is packed', async () => {
    const pull = await world.open({ 'a.c': source(...names(600).map(bad)) }, { fork: 'organization' });
    const [reply] = await world.command(pull, '/allocfix');

    expect(String(await applyPatch(pull, reply, 'a.c'))).toBe(source(...names(600).map(good)));
  });

  test('even then holds the first fixes, and says so', async () => {
    const file = (fixed: number) =>
      source(
        ...names(200).flatMap((name, n) => [
          (n < fixed ? good : bad)(name),
          ...[0, 1, 2, 3].map((k) => `\t/* ${noise(4 * n + k)} */`),
        ]),
      );
    const pull = await world.open({ 'a.c': file(0) }, { fork: 'organization' });
    const [reply] = await world.command(pull, '/allocfix');

    expect(reply).toContain('only 100 of the 200 fixes');
    expect(String(await applyPatch(pull, reply, 'a.c'))).toBe(file(100));
  });
});

test('14 files take few requests, and a further push fetches only the blob that changed', async () => {
  const { requests } = world.github;
  const files = numbered(
    14,
    (n) => `fs/demofs/f${n}.c`,
    (n) => source(bad(`budget${n}`)),
  );
  const pull = await world.open(files, {
    baseFiles: { Makefile: 'VERSION = 6\nPATCHLEVEL = 1\nSUBLEVEL = 0\n' },
  });
  expect(requests.length).toBeLessThanOrEqual(12);

  requests.length = 0;
  await world.settle(pull.push({ 'fs/demofs/f0003.c': source(bad('changed')) }));
  const withText = requests.flatMap(({ body }) =>
    [...`${body?.query}`.matchAll(/\$(p\d+)\) \{[^}]* text\b/g)].map(([, name]) => body.variables[name]),
  );
  expect(withText.filter((path) => /\.c$|Makefile$/.test(path))).toEqual(['fs/demofs/f0003.c']);
  expect(world.github.requestsTo('git/get-blob')).toEqual([]);
});

describe("users' text mentions nobody and forges nothing", () => {
  const MARKER = '<!-- allocfix:v1 answer comment:1 -->';

  function expectInert(body: string) {
    expect(body).toContain('maintainer');
    expect(body).not.toContain(MARKER);
    expect(body).not.toMatch(/^```/m);
    expect(body.replace(/(`+).*?[^`]\1(?!`)/g, '')).not.toMatch(/@maintainer|#1/);
  }

  test('from a path', async () => {
    const path = `@maintainer fixes #1 [skip ci]\n\`\`\`\n${MARKER}\nSigned-off-by: x/\`a.c`;
    const pull = await world.open(
      { [path]: source(bad('p')) },
      { baseFiles: { [CONFIG]: 'maxComments: 0' } },
    );
    expectInert(onlyCheck(pull).output.summary!);

    expectInert((await world.command(pull, '/allocfix'))[0]);
    expect(await text(pull, path)).toBe(source(good('p')));
    expect((await pull.repository.git.commit(pull.head))!.message).not.toMatch(
      /@|#1\b|\[skip|^Signed-off-by/m,
    );
  });

  test('from code in a suggestion', async () => {
    const line = (form: typeof bad) => `${form('p')} /* \`\`\` @maintainer ${MARKER} */`;
    const pull = await world.open({ 'a.c': source(line(bad)) });

    expect(pull.reviewComments[0].body).toMatch(
      /\n````suggestion\n[^]*\n````\n\n<!-- allocfix:v1 findings \S+ -->$/,
    );
  });

  test('from the configuration', async () => {
    const why = `Ask @maintainer about #1.\n\n\`\`\`suggestion\n${MARKER}`;
    const baseFiles = { [CONFIG]: JSON.stringify({ deprecated: [{ name: 'old_call', why }] }) };
    const pull = await world.open({ 'a.c': source('\told_call();') }, { baseFiles });

    expectInert(pull.reviewComments[0].body);
  });
});

test('the log holds neither source code nor a token, even at debug level', async () => {
  await world.command(await world.open({ 'a.c': source(bad('unlogged')) }), '/allocfix');

  expect(world.app.logs.length).toBeGreaterThan(0);
  expect(world.app.output).not.toMatch(/unlogged|ghs_/);
});
