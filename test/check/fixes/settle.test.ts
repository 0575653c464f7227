import { describe, expect, it } from 'vitest';
import { UNTOUCHED, WHOLE_FILE } from '../../../src/check/change/change.js';
import { selectFixes } from '../../../src/check/fixes/apply.js';
import { fixOnce, fixUntilSettled } from '../../../src/check/fixes/settle.js';
import { runRule } from '../../rules/rule-tester.js';
import { setAside } from '../../../src/check/set-aside/set-aside.js';
import { fakeRule, renameReports } from '../fake-rules.js';

describe('a fix over several files', () => {
  const splice = (text: string) => ({ start: 4, end: 7, text });
  const fix = {
    splices: [splice('new')],
    elsewhere: [{ path: 'b.c', splices: [splice('too')] }],
    relies: [],
    caveat: 'Look.',
  };
  const rule = fakeRule(({ file }) =>
    file.text.includes('old') ? [{ start: 4, end: 7, message: 'Old.', fix }] : [],
  );
  const [finding] = runRule(rule, { path: 'a.h', code: 'int old;\n', files: { 'b.c': 'int old;\n' } });
  const file = (path: string, change = WHOLE_FILE) => ({ path, change, bytes: Buffer.from('int old;\n') });
  const texts = ({ files }) =>
    Object.fromEntries(files.map(({ path, bytes }) => [path, Buffer.from(bytes).toString()]));
  const own = new Map([['a.h', file('a.h')]]);

  it('is kept out of `fix`, and is chosen only with the review fixes', () => {
    expect(finding.fix).toBeNull();
    expect(finding.spanningFix.files.map(({ path, edits }) => [path, edits[0].lines])).toEqual([
      ['a.h', ['int new;']],
      ['b.c', ['int too;']],
    ]);
    expect([false, true].map((all) => selectFixes([finding], { all, rules: [] }).length)).toEqual([0, 1]);
  });

  it('loads the other files and changes them all', async () => {
    const load = async (paths) => paths.map((path) => file(path, UNTOUCHED));
    const fixes = await fixUntilSettled(
      own,
      [finding],
      (all) => all,
      async () => [],
      load,
    );
    expect(texts(fixes)).toEqual({ 'a.h': 'int new;\n', 'b.c': 'int too;\n' });
  });

  it('changes nothing where a file is missing, or another fix is in its way', () => {
    expect(texts(fixOnce(own, [finding], [finding]))).toEqual({});
    const rival = {
      ...finding,
      path: 'b.c',
      spanningFix: undefined,
      fix: { safety: 'safe', edits: [], splices: [splice('any')] },
    };
    expect(
      texts(fixOnce(new Map([...own, ['b.c', file('b.c')]]), [rival, finding], [rival, finding])),
    ).toEqual({ 'b.c': 'int any;\n' });
  });
});

it('leaves a finding that was set aside, although its twin above it is fixed and grows', async () => {
  const rule = fakeRule((context) =>
    renameReports(context).map((report) => ({
      ...report,
      fix: { relies: [], splices: [{ ...report.fix.splices[0], text: 'first();\nfresh' }] },
    })),
  );
  const check = (bytes) => runRule(rule, { path: 'a.c', code: Buffer.from(bytes).toString() });
  const file = { path: 'a.c', change: WHOLE_FILE, bytes: Buffer.from('old(1);\nold(1);\n') };
  const [own, theirs] = check(file.bytes);
  const choose = (findings) => selectFixes(findings, { all: true, rules: [] });
  const { files, left } = await fixUntilSettled(
    new Map([['a.c', file]]),
    [own, setAside(theirs, 'imported')],
    choose,
    async ([again]) => check(again.bytes),
  );
  expect(Buffer.from(files[0].bytes).toString()).toBe('first();\nfresh(1);\nold(1);\n');
  expect(left).toMatchObject([{ line: 3, setAside: 'imported' }]);
});
