import { describe, expect, it } from 'vitest';
import { SourceFile } from '../../src/c/source-file.js';
import { WHOLE_FILE } from '../../src/check/change/change.js';
import { DEFAULT_CONFIG } from '../../src/check/config/config.js';
import { FetchedReader } from '../../src/check/files/fetched-reader.js';
import { createContext, findingsIn } from '../../src/check/run/run-rules.js';
import { vendoredFolder } from '../../src/licence/vendored.js';
import { rules } from '../../src/rules/index.js';
import { runRule, storedEntry } from '../rules/rule-tester.js';
import { block, BODY, GPL_LATER, KERNEL_FILES, MIT, tag } from './fixtures.js';

const spdxRules = rules.filter(({ id }) => id.startsWith('spdx'));
const TAGGED = `// ${tag('GPL-2.0-only')}\n${BODY}`;
const REUSE = `// SPDX-FileCopyrightText: 2024 The Gauge Authors\n//\n${TAGGED}`;

const many = (folder: string, text: string, count = 3, extension = 'c') =>
  Object.fromEntries(Array.from({ length: count }, (_, at) => [`${folder}f${at}.${extension}`, text]));

function severities(code: string, files: Record<string, string>, rest = {}) {
  return runRule(spdxRules, { path: 'src/gauge.c', code, files, ...rest }).map(({ severity }) => severity);
}

function readerOf(files: Record<string, string>, reads: string[][] = []) {
  return {
    read(paths: readonly string[]) {
      reads.push([...paths]);
      return new FetchedReader(new Map(paths.map((path) => [path, storedEntry(files, path)]))).read(paths);
    },
  };
}

describe('a missing tag', () => {
  it.each([
    ['among files that have none', many('src/', BODY), 'notice'],
    ['alone in its folder, below files that have none', many('', BODY), 'notice'],
    ['alone, beside a folder of files that have none', many('lib/', BODY), 'notice'],
    ['among many that have none and one that has', { ...many('src/', BODY, 7), 'src/a.c': TAGGED }, 'notice'],
    ['among tagged files', many('src/', TAGGED), 'warning'],
    ['where some are tagged', { ...many('src/', BODY, 2), ...many('src/t', TAGGED, 2) }, 'warning'],
    ['with no neighbours', {}, 'warning'],
    ['in a kernel tree', { ...KERNEL_FILES, ...many('src/', BODY) }, 'warning'],
  ])('%s', (_name, files, severity) => expect(severities(BODY, files)).toEqual([severity]));

  it.each([{ license: 'MIT' }, { rules: { 'spdx-missing': 'warning' } }])(
    'is a warning again with %j',
    (config) => expect(severities(BODY, many('src/', BODY), { config })).toEqual(['warning']),
  );

  it('is a warning where the change removed it', () => {
    expect(severities(BODY, many('src/', BODY), { base: TAGGED })).toEqual(['warning']);
  });

  it('in the first file of its kind is a warning only beside tagged C', () => {
    expect(severities('true\n', many('src/', TAGGED), { path: 'src/run.sh' })).toEqual(['warning']);
    expect(severities('true\n', many('src/', TAGGED), { path: 'ci/run.sh' })).toEqual(['notice']);
  });

  it('is held to its own kind of file', () => {
    const files = { ...many('src/', TAGGED), ...many('src/', 'true\n', 2, 'sh') };
    expect(severities('true\n', files, { path: 'src/run.sh' })).toEqual(['notice']);
    expect(severities(BODY, files)).toEqual(['warning']);
    const script = '#!/bin/sh\ntrue\n';
    expect(severities(script, { ...many('', TAGGED), 'ci/build': script }, { path: 'ci/test' })).toEqual([
      'notice',
    ]);
  });

  it.each([
    ['a new folder in a tagged repository', BODY, many('', TAGGED), 'warning'],
    ['an imported folder, whose files have notices', block(MIT), many('', TAGGED), 'notice'],
    ['the first files of a repository', BODY, {}, 'notice'],
  ])('in %s', (_name, code, old, severity) => {
    const added = many('new/', code);
    const context = createContext(
      DEFAULT_CONFIG,
      readerOf({ ...old, ...added }),
      new Set(Object.keys(added)),
    );
    const findings = findingsIn(new SourceFile('new/f0.c', code), WHOLE_FILE, {
      ...context,
      rules: spdxRules,
    });
    expect(findings).toMatchObject([{ severity }]);
  });

  it('takes the licence of the older files in a large new folder', () => {
    const added = many('new/', BODY, 12);
    const context = createContext(
      DEFAULT_CONFIG,
      readerOf({ ...many('src/', TAGGED), ...added }),
      new Set(Object.keys(added)),
    );
    const findings = findingsIn(new SourceFile('new/f0.c', BODY), WHOLE_FILE, {
      ...context,
      rules: spdxRules,
    });
    expect(findings).toMatchObject([{ severity: 'warning', fix: { safety: 'review' } }]);
    expect(findings[0]?.message).toContain(tag('GPL-2.0-only'));
  });

  it('keeps its fix as a notice, and says why it is one', () => {
    const [finding] = runRule(spdxRules, { path: 'a.c', code: block(GPL_LATER), files: many('', BODY) });
    expect(finding?.fix).toBeTruthy();
    expect(finding?.message).toMatch(/no tags either; name `spdx-missing`/);
  });
});

describe("a tag that is not the kernel's way", () => {
  const typo = `// ${tag('GPLv2')}\n`;
  const contradicted = TAGGED.replace(BODY, block(MIT));

  it.each([
    ['laid out like its neighbours', REUSE, many('src/', REUSE), 'notice'],
    ['laid out unlike them', REUSE, many('src/', TAGGED), 'warning'],
    ['where they differ', REUSE, { ...many('src/', REUSE, 2), ...many('src/t', TAGGED, 2) }, 'warning'],
    ['in a kernel tree', REUSE, { ...KERNEL_FILES, ...many('src/', REUSE) }, 'warning'],
    ['spelt like its neighbours', typo, many('src/', typo), 'notice'],
    ['spelt unlike them', typo, many('src/', TAGGED), 'warning'],
    ['contradicted, as theirs are', contradicted, many('src/', contradicted), 'warning'],
  ])('%s', (_name, code, files, severity) => expect(severities(code, files)).toEqual([severity]));

  it('is held to the headers if it is one', () => {
    const files = { ...many('src/', TAGGED, 9), ...many('src/', TAGGED, 2, 'h') };
    expect(severities(TAGGED, files, { path: 'src/gauge.h' })).toEqual(['notice']);
  });

  it('is a warning where it keeps a script from running', () => {
    const code = `# ${tag('MIT')}\n#!/bin/sh\n`;
    const files = many('', `#!/bin/sh\n#\n# ${tag('MIT')}\n`, 3, 'sh');
    expect(severities(code, files, { path: 'run.sh' })).toEqual(['warning']);
  });
});

describe('a vendored folder', () => {
  it.each([
    ['src/third_party/sum', {}, 'src/third_party'],
    ['libsum-1.2/src', { 'libsum-1.2/COPYING': MIT, ...many('libsum-1.2/src/', TAGGED) }, 'libsum-1.2'],
    ['sum', { 'sum/LICENSE.txt': MIT, ...many('sum/', BODY) }, 'sum'],
    ['module', { 'module/LICENSE': MIT, ...many('module/', TAGGED) }, undefined],
    ['src', { LICENSE: MIT, ...many('src/', BODY) }, undefined],
    ['vendors_api', many('vendors_api/', BODY), undefined],
  ])('is told for %s', (folder, files, expected) =>
    expect(vendoredFolder(readerOf(files), folder)).toBe(expected),
  );

  it("is not a kernel tree's `vendor`, nor a folder with the terms of one driver", () => {
    const files = { 'drivers/net/LICENSE.OLD': MIT, ...many('drivers/net/', BODY) };
    expect(vendoredFolder(readerOf(files), 'drivers/vendor', true)).toBeUndefined();
    expect(vendoredFolder(readerOf(files), 'drivers/net', true)).toBeUndefined();
  });

  it.each([BODY, REUSE, `// ${tag('GPLv2')}\n`])('lowers a finding of each rule: %#', (code) => {
    expect(severities(code, many('', TAGGED), { path: 'vendor/sum.c' })).toEqual(['notice']);
  });
});

describe('reading other files', () => {
  function readsFor(code: string) {
    const reads: string[][] = [];
    const repository = readerOf({ COPYING: MIT, ...many('a/b/src/', BODY, 300) }, reads);
    const context = { ...createContext(DEFAULT_CONFIG, repository), rules: spdxRules };
    findingsIn(new SourceFile('a/b/src/gauge.c', code), WHOLE_FILE, context);
    const seen = new Set<string>();
    const batches = reads.filter(
      (paths) => seen.size < paths.reduce((all, path) => all.add(path), seen).size,
    );
    return { batches: batches.length, sources: [...seen].filter((path) => path.endsWith('.c')).length };
  }

  it('reads no neighbour without a finding', () => expect(readsFor(TAGGED).sources).toBe(0));

  it('reads a few of them, in a few batches', () => {
    const { batches, sources } = readsFor(BODY);
    expect(sources).toBe(9);
    expect(batches).toBeLessThanOrEqual(6);
  });
});

describe("a tag's layout", () => {
  const BLOCK = `/* ${tag('GPL-2.0-only')} */\n${BODY}`;

  it.each([
    ['among files without tags', many('src/', BODY), 'notice'],
    ['beside one file without a tag', many('src/', BODY, 1), 'warning'],
  ])('%s', (_name, files, severity) => expect(severities(BLOCK, files)).toEqual([severity]));

  it.each([
    [2, 'warning'],
    [12, 'notice'],
  ])('in one of %i new files that all differ from the one old file', (count, severity) => {
    const added = many('src/new', BLOCK, count);
    const reader = readerOf({ 'src/old.c': TAGGED, ...added });
    const context = {
      ...createContext(DEFAULT_CONFIG, reader, new Set(Object.keys(added))),
      rules: spdxRules,
    };
    const findings = findingsIn(new SourceFile('src/newf0.c', BLOCK), WHOLE_FILE, context);
    expect(findings.map((finding) => finding.severity)).toEqual([severity]);
  });
});
