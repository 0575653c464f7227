import { describe, expect, it } from 'vitest';
import { fakeRule, rename, renameReports } from '../check/fake-rules.js';
import { assertInvalid, assertValid, type InvalidCase } from './rule-tester.js';

const code = 'void f(void)\n{\n\told(1);\n}\n';
const good: InvalidCase = {
  name: '',
  code,
  findings: [{ line: 3, fix: 'safe' }],
  output: code.replace('old', 'fresh'),
};

const renamingTo = (text: string) =>
  fakeRule((context) =>
    renameReports(context).map((one) => ({
      ...one,
      fix: { relies: [], splices: [{ start: one.start, end: one.start + 3, text }] },
    })),
  );

describe('the rule tester', () => {
  it('passes a true case', () => assertInvalid(rename, good));

  it.each([
    ['a wrong line', { findings: [{ line: 2, fix: 'safe' }] }],
    ['a wrong safety', { findings: [{ line: 3, fix: 'review' }] }],
    ['a wrong severity', { findings: [{ line: 3, fix: 'safe', severity: 'error' }] }],
    ['a wrong message', { findings: [{ line: 3, fix: 'safe', message: /other/ }] }],
    ['an unstated fix', { findings: [{ line: 3 }] }],
    ['a misspelt key', { findings: [{ line: 3, fix: 'safe', mesage: /other/ }] }],
    ['no findings', { findings: [] }],
    ['a finding too many', { findings: [...good.findings, ...good.findings] }],
    ['no output', { output: undefined }],
    ['a wrong output', { output: code }],
    ['an untouched line', { base: code }],
  ])('fails on %s', (_, change) => {
    expect(() => assertInvalid(rename, { ...good, ...change } as InvalidCase)).toThrow();
  });

  it.each([
    ['fresh(', /parse errors/],
    ['x, old', /fixable findings after the fix/],
  ])('fails on a fix to %j', (text, message) => {
    expect(() => assertInvalid(renamingTo(text), { ...good, output: code.replace('old', text) })).toThrow(
      message,
    );
  });

  it('fails on a rule that CRLF upsets', () => {
    const brittle = fakeRule((context) => (context.file.text.includes(';\n') ? renameReports(context) : []));
    expect(() => assertInvalid(brittle, good)).toThrow(/CRLF/);
  });

  it('fails on a valid case with a finding, or whose rule throws', () => {
    expect(() => assertValid(rename, { name: '', code })).toThrow(/valid case/);
    expect(() =>
      assertValid(
        fakeRule(() => JSON.parse('{')),
        { name: '', code },
      ),
    ).toThrow(/failed on it/);
  });
});
