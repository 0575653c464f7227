import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { generatedFiles, SCHEMA_PATH } from '../../../scripts/generated-files.js';
import { ConfigError, DEFAULT_CONFIG } from '../../../src/check/config/config.js';
import { parseConfig } from '../../../src/check/config/parse.js';
import { fileSelector } from '../../../src/check/config/select-files.js';
import { rules } from '../../../src/rules/index.js';

const read = (content: string | Uint8Array) => parseConfig(Buffer.from(content), 'allocfix.yml');

const TEXT = `kernel: 5.10 # déjà vu
ignore: ["drivers/staging/**"]
rules: { spdx-missing: off, spdx-style: error }
failOn: warning
maxComments: 0
license: GPL-2.0+ OR MIT
signoff: true
deprecated:
  - { name: old_call, use: new_call, why: It sleeps. }
`;

describe('the configuration', () => {
  it.each([
    ['plain', TEXT],
    ['CRLF', TEXT.replaceAll('\n', '\r\n')],
    ['CR', TEXT.replaceAll('\n', '\r')],
    ['a byte-order mark', `\uFEFF${TEXT}`],
    ['Latin-1', Buffer.from(TEXT, 'latin1')],
    ['UTF-16LE', Buffer.from(`\uFEFF${TEXT}`, 'utf16le')],
    ['UTF-16BE', Buffer.from(`\uFEFF${TEXT}`, 'utf16le').swap16()],
    ['UTF-16 with no mark', Buffer.from(TEXT, 'utf16le')],
    ['YAML 1.1, where off is false', `%YAML 1.1\n---\n${TEXT}`],
  ])('reads the same in every form: %s', async (_, content) => {
    expect(await read(content)).toEqual({
      kernel: '5.10',
      ignore: ['drivers/staging/**'],
      rules: { 'spdx-missing': 'off', 'spdx-style': 'error' },
      failOn: 'warning',
      maxComments: 0,
      license: 'GPL-2.0+ OR MIT',
      signoff: true,
      signoffStated: true,
      kernelStatedIn: 'allocfix.yml',
      imported: 'notice',
      deprecated: [{ name: 'old_call', use: 'new_call', why: 'It sleeps.' }],
    });
  });

  it.each(['', '\n', '# nothing\n', '---\n', 'rules:\n  # bug: off\nignore:\n'])(
    'takes %j as the defaults',
    async (text) => {
      expect(await read(text)).toEqual(DEFAULT_CONFIG);
    },
  );

  it("takes a stable branch's name as a version", async () => {
    expect(await read('kernel: linux-6.1.y\nnewestKernel: linux-6.12.y')).toMatchObject({
      kernel: '6.1.y',
      newestKernel: '6.12.y',
    });
  });

  it.each([
    'ignore:\n  - d\n  - !d/ours',
    'ignore: [d, !d/ours]',
    'ignore:\n  - !d/ours/**\n  - e',
    'ignore:\n  - !**/*.c',
  ])(
    'says that %j needs quotes',
    async (text) => await expect(read(text)).rejects.toThrow(/:[1-3]: .*starts with ! needs quotes/),
  );

  it.each(['7.0', '4.20', '6.1.195', 'v6.12', '6.10-rc1'])('keeps kernel: %s as written', async (version) => {
    expect((await read(`kernel: ${version}`)).kernel).toBe(version);
  });

  it.each([
    ['\nfailon: error', /^allocfix\.yml:2: `failon` is not a known key\. Did you mean `failOn`\?$/],
    ['zzzzzzzzzzzz:', /`zzzzzzzzzzzz` is not a known key\. Choose from kernel, newestKernel, ignore, /],
    ['kernel: 6.6\nnewestKernel: 5.10', /:2: `newestKernel` must not be older than `kernel`, which is "6.6"/],
    ['constructor:', /`constructor` is not a known key/],
    ['rules:\n  spdx-stile: off', /:2: `rules\.spdx-stile` is not a known rule\. Did you mean `spdx-style`/],
    ['rules: { spdx-style: false }', /`rules\.spdx-style` must be error, warning, notice or off, not false/],
    ['rules: [spdx-style]', /`rules` must be a mapping .* not a list/],
    ['failOn: always', /`failOn` must be error, warning or never, not "always"/],
    ['kernel: 6', /`kernel` must be a kernel version/],
    ['kernel: latest', /`kernel` must be a kernel version/],
    ['maxComments: -1', /`maxComments` must be a whole number/],
    ['maxComments: 2.5', /`maxComments` must be a whole number/],
    ['ignore: drivers', /`ignore` must be a list/],
    ['ignore: [a, 3]', /`ignore\[1\]` must be a path pattern/],
    ['ignore:\n  - *.mod.c', /starts with \* needs quotes/],
    ['license: GPLv2', /`license` must be an SPDX licence expression/],
    ['signoff: yes', /`signoff` must be true or false, not "yes"/],
    ['deprecated:\n  - use: b', /:2: `deprecated\[0\]\.name` must be a C identifier, but is missing/],
    ['deprecated: [{ name: a, use: "b(); c" }]', /`deprecated\[0\]\.use` must be a C identifier/],
    ['deprecated: [{ name: a, wy: b }]', /`deprecated\[0\]\.wy` is not a known key\. Did you mean `why`/],
    ['failOn: never\nfailOn: error', /:2: not valid YAML at "failOn: error"/],
    ['rules:\n\tspdx-style: off', /:2: not valid YAML/],
    ['failOn: never\n---\nfailOn: error', /more than one document/],
    ['kernel:\u00a05.10\nfailOn: never', /"kernel:\\u00a05\.10"/],
    ['- kernel', /the file must be a mapping/],
    ['kernel: x\nfailOn: y', /:1: `kernel`.*\n.*:2: `failOn`/],
    ['\0\0\0\x01\x02', /not UTF-8 or UTF-16 text/],
  ])('names the mistake in %j', async (text, message) => {
    const error = await read(text).catch((caught) => caught);
    expect(error).toBeInstanceOf(ConfigError);
    expect(error.message).toMatch(message);
  });

  it('refuses what is too large or too deep, with a cause', async () => {
    await expect(read('#'.repeat(2 ** 20 + 1))).rejects.toThrow('limit of 1 MiB');
    await expect(read(`ignore: ${'['.repeat(20_000)}`)).rejects.toBeInstanceOf(ConfigError);
  });

  it("accepts the manual's example, and so does the published schema", async () => {
    const example = /```yaml\n(.*?)```/s.exec(readFileSync('docs/configuration.md', 'utf8'))![1]!;
    const validate = new Ajv().compile(JSON.parse(generatedFiles().get(SCHEMA_PATH)!));
    expect((await read(example)).kernel).toBe(parse(example).kernel);
    expect(validate(parse(example))).toBe(true);
    expect(validate({})).toBe(true);
    expect(validate({ rules: { 'no-such-rule': 'off' } })).toBe(false);
  });
});

describe('the choice of files', () => {
  it.each([
    [['drivers/staging/**'], 'drivers/staging/x/.a.c', false],
    [['drivers/staging'], 'drivers/staging/x/a.c', false],
    [['/drivers/staging/'], 'drivers/staging/a.c', false],
    [['./drivers/*.c'], 'drivers/a.c', false],
    [['**/*.mod.c'], 'fs/a.mod.c', false],
    [['vendor (old)/**'], 'vendor (old)/a.c', false],
    [['drivers/staging'], 'drivers/staging2/a.c', true],
    [['*.c'], 'drivers/a.c', true],
    [['!fs/**'], 'mm/a.c', true],
    [['drivers', '!drivers/ours'], 'drivers/ours/a.c', true],
    [['drivers', '!drivers/ours'], 'drivers/theirs/a.c', false],
    [[], 'logo.png', false],
  ])('with ignore %j, selects %s: %s', async (ignore, path, isSelected) => {
    expect((await fileSelector({ ...DEFAULT_CONFIG, ignore }))(path)).toBe(isSelected);
  });

  it('selects nothing that only a disabled rule reads', async () => {
    const off = Object.fromEntries(
      rules.filter(({ appliesTo }) => appliesTo?.('run.sh')).map(({ id }) => [id, 'off' as const]),
    );
    expect((await fileSelector(DEFAULT_CONFIG))('run.sh')).toBe(true);
    expect((await fileSelector({ ...DEFAULT_CONFIG, rules: off }))('run.sh')).toBe(false);
  });
});
