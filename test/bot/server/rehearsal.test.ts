import { expect, it, onTestFinished } from 'vitest';
import { rehearse } from '../../../src/bot/server/rehearsal.js';
import { Checker } from '../../../src/check/run/check-remote.js';

it('rehearses a file for each thread, which takes the usual rules as far as their fixes', async () => {
  const checker = new Checker({ threads: 2 });
  onTestFinished(() => checker.close());
  const { findings, checkedFiles } = await rehearse(checker);
  expect(checkedFiles).toBe(2);
  expect(findings.filter(({ fix }) => fix).map(({ rule }) => rule)).toEqual(
    expect.arrayContaining(['alloc-multiply', 'alloc-struct-size', 'bug', 'strcpy', 'strncpy']),
  );
});
