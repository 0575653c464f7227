import { describe, expect, it } from 'vitest';
import { LimitExceeded } from '../../../src/c/limits.js';
import { changeBetween } from '../../../src/check/change/change.js';
import { fails } from '../../../src/check/findings/verdict.js';
import { MAX_FILE_BYTES } from '../../../src/check/limits.js';
import { fakeRule, findingsOf, outcomeOf, rename, renameReports, splicing } from '../fake-rules.js';

const between = (before: string, after: string) => changeBetween(Buffer.from(before), Buffer.from(after));
const linesFound = (...args: Parameters<typeof findingsOf>) => findingsOf(...args).map(({ line }) => line);

describe('touched lines', () => {
  const code = 'a;\nold(1,\n    2);\nb;\nold(3);\n';

  it.each([
    ['the last line of a call', code.replace('2', '9'), [2]],
    ['a line between two findings', code.replace('b;', 'c;'), []],
    ['a deletion beside a finding', code.replace('b;\n', 'b;\nc;\n'), []],
    ['line ends alone', code.replaceAll('\n', '\r\n'), []],
    ['everything', '', [2, 5]],
  ])('a change to %s', (_, base, lines) => {
    expect(linesFound(rename, code, { change: between(base, code) })).toEqual(lines);
  });

  it('keeps a report that the change caused', () => {
    const caused = fakeRule((context) =>
      renameReports(context).map((one) => ({ ...one, causedByChange: true })),
    );
    expect(linesFound(caused, code, { change: between(code, code) })).toEqual([2, 5]);
  });

  it('lets rules look at lines beside a deletion', () => {
    const seen: number[] = [];
    const probe = fakeRule(({ file, mayBeTouched }) => {
      seen.push(...[1, 2, 3, 4, 5, 6].filter((line) => mayBeTouched(file.lineSpan(line))));
      return [];
    });
    const after = '1\n2\n3\n4\n5\nnew\n';
    findingsOf(probe, after, { change: between('1\n2\ngone\n3\n4\n5\n', after) });
    expect(seen).toEqual([2, 3, 6]);
  });
});

describe('allocfix-ignore', () => {
  it.each([
    ['old(1); /* allocfix-ignore rename: why */\n', []],
    ['// allocfix-ignore rename\r\nold(1);\r\nold(2);\r\n', [3]],
    ['/*\n * allocfix-ignore other, rename: a long\n * reason\n */\nold(1);\n', []],
    ['old(1,\n    2); /* allocfix-ignore rename: why */\n', []],
    ["c = '\"'; /* allocfix-ignore rename: why */ old(1);\n", []],
    ["#error can't\n/* allocfix-ignore rename: why */\nold(1);\n", []],
    ['/* allocfix-ignore rename: why */\n\nold(1);\n', [3]],
    ['/* allocfix-ignore renamed: why */\nold(1);\n', [2]],
    ['/* allocfix-ignore */\nold(1);\n', [2]],
    ['puts("\\" /* allocfix-ignore rename: why */");\nold(1);\n', [2]],
    ['# allocfix-ignore rename: why\nold(1);\n', [2]],
  ])('%j leaves %j', (code, lines) => expect(linesFound(rename, code)).toEqual(lines));

  it('takes # comments in scripts', () => {
    const anywhere = { ...rename, appliesTo: () => true };
    const script = '# allocfix-ignore rename: why\nold(1)\necho " # allocfix-ignore rename"\nold(2)\n';
    expect(linesFound(anywhere, script, { path: 'run.sh' })).toEqual([4]);
  });
});

describe('severity', () => {
  const both = (severity: 'warning' | 'notice') =>
    fakeRule(() => [false, true].map((notice) => ({ start: 0, end: 1, message: '', notice })), { severity });

  it.each([
    ['warning', undefined, ['warning', 'notice']],
    ['warning', 'error', ['error', 'notice']],
    ['warning', 'notice', ['notice', 'notice']],
    ['notice', 'error', ['error', 'error']],
  ] as const)('of a rule that is a %s, set to %s', (severity, fake, expected) => {
    expect(
      findingsOf(both(severity), 'x', { config: { rules: { fake } } }).map((one) => one.severity),
    ).toEqual(expected);
  });

  it.each([
    ['error', [true, false, false]],
    ['warning', [true, true, false]],
    ['never', [false, false, false]],
  ] as const)('fails with failOn: %s', (failOn, expected) => {
    const severities = ['error', 'warning', 'notice'] as const;
    expect(severities.map((severity) => fails([{ severity }], failOn))).toEqual(expected);
  });
});

describe('fingerprints', () => {
  const prints = (code: string, path?: string) =>
    findingsOf(rename, code, { path }).map((one) => one.fingerprint);
  const fn = (name: string, body: string) => `static int ${name}(void)\n{\n${body}}\n`;

  it('survive shifted lines, a new layout and a rename', () => {
    expect(prints(`\n\n${fn('f', '\tx();\r\n\tp = old(1,\r\n\t\t2);\n')}`, 'b.c')).toEqual(
      prints(fn('f', '\tp = old(1, 2);\n')),
    );
  });

  it('differ for equal constructs', () => {
    expect(new Set(prints(fn('f', '\told(1);\n\told(1);\n\told(2);\n'))).size).toBe(3);
  });

  it.each([
    ['another function', fn('f', '\told(1);\n') + fn('g', '\told(1);\n')],
    ['another variable', fn('f', '\tp = old(1);\n\tq->r = old(1);\n')],
  ])('stay when the same call is fixed in %s', (_, code) => {
    expect(prints(code.replace('old', 'fresh'))).toEqual(prints(code).slice(1));
  });

  it('are those that earlier releases stored', () => {
    expect(prints(fn('f', '\tp = old(1, 2);\n'))).toEqual(['cc2356c43fa6ff9e']);
  });
});

describe('a file that cannot be checked', () => {
  const throwing = (error: Error) =>
    fakeRule(() => {
      throw error;
    });

  it.each([
    ['UTF-16LE', rename, Buffer.from('\uFEFFold(1);\n', 'utf16le'), /UTF-16/],
    ['UTF-16BE with no mark', rename, Buffer.from('old(1);\n', 'utf16le').swap16(), /UTF-16/],
    ['UTF-32', rename, Buffer.from([0xff, 0xfe, 0, 0, 0x61, 0, 0, 0]), /UTF-32/],
    ['binary', rename, Buffer.from([0x7f, 0x45, 0x4c, 0x46, 0, 0, 0, 1]), /binary/],
    ['CR line ends', rename, '// a\rold(1);\r', /bare CR/],
    ['too large', rename, Buffer.alloc(MAX_FILE_BYTES + 1, 'a'), /limit of 32 MiB/],
    ['past a limit', throwing(new LimitExceeded('it nests too deeply')), 'a', /^it nests too deeply$/],
    ['a failing rule', throwing(new TypeError('oops')), 'a', /rule fake failed on it: TypeError: oops/],
    ['a fix past the end', splicing([{ start: 0, end: 9, text: '' }]), 'a', /fix of fake .* leaves the file/],
  ])('is skipped with the cause: %s', (_, rule, content, reason) => {
    expect(outcomeOf(rule, content)).toEqual({ kind: 'skipped', reason: expect.stringMatching(reason) });
  });

  it('is no source file if it is binary and not C', () => {
    expect(outcomeOf(rename, '\x01\0\0\0', { path: 'firmware/blob' })).toEqual({ kind: 'not-source' });
  });

  it('waits for what all its rules need, and for the headers that say which helpers the tree has', () => {
    const reading = (path: string) =>
      fakeRule(({ repository }) => (repository.read([path, '../outside']), []));
    const helpers =
      `slab device device/devres string overflow compiler_attributes compiler_types rcupdate rcutree
      compiler-gcc compiler-clang`.split(/\s+/);
    expect(outcomeOf([reading('a.h'), rename, reading('b.h')], 'old(1);')).toEqual({
      kind: 'waiting',
      needs: [
        'a.h',
        '',
        'b.h',
        ...helpers.map((name) => `include/linux/${name}.h`),
        'include',
        'include/linux/device',
      ],
    });
  });

  it('asks for its direct includes with the first header that it waits for, and not with any other file', () => {
    const needsOf = (path: string) => {
      const rule = fakeRule(({ repository }) => (repository.read([path]), []));
      const outcome = outcomeOf(rule, '#include <linux/fs.h>\n#include "own.h"\n');
      return outcome.kind === 'waiting' ? outcome.needs : [];
    };
    expect(needsOf('a.h')).toEqual(expect.arrayContaining(['include/linux/fs.h', 'drivers/own.h']));
    expect(needsOf('drivers/Kbuild')).toEqual(['drivers/Kbuild', 'drivers', '']);
  });
});

it('spares user-space code the rules that need kernel helpers', () => {
  const rules = [rename, { ...rename, id: 'kernel', kernelOnly: true }];
  expect(findingsOf(rules, 'old(1);', { path: 'tools/a.c' }).map(({ rule }) => rule)).toEqual(['rename']);
});
