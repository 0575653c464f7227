import type { Splice } from '../../src/c/text.js';
import { WHOLE_FILE } from '../../src/check/change.js';
import { checkFile } from '../../src/check/check-file.js';
import { type Config, DEFAULT_CONFIG } from '../../src/check/config.js';
import { FetchedReader } from '../../src/check/fetched-reader.js';
import type { Change, Report, Rule, RuleContext } from '../../src/rules/rule.js';

export function fakeRule(check: (context: RuleContext) => Report[], more: Partial<Rule> = {}): Rule {
  const page = { why: '', fixes: '', example: { before: '' } };
  return { id: 'fake', severity: 'warning', summary: '', link: '', kernelOnly: false, page, check, ...more };
}

/** Reports each `old(…)` and renames it to `fresh(…)`. */
export function renameReports({ file }: RuleContext): Report[] {
  return [...file.text.matchAll(/\bold\([^()]*\)/g)].map((match) => ({
    start: match.index,
    end: match.index + match[0].length,
    message: 'Use `fresh()`.',
    fix: { safety: 'safe', splices: [{ start: match.index, end: match.index + 3, text: 'fresh' }] },
  }));
}

export const rename = fakeRule(renameReports, { id: 'rename' });

/** Makes one report for each list of splices. */
export function splicing(...fixes: Splice[][]): Rule {
  return fakeRule(() =>
    fixes.map((splices) => ({ ...splices[0]!, message: 'Splice.', fix: { safety: 'safe', splices } })),
  );
}

interface Options {
  path?: string;
  change?: Change;
  config?: Partial<Config>;
}

export function outcomeOf(rules: Rule | Rule[], content: string | Uint8Array, options: Options = {}) {
  const { path = 'drivers/a.c', change = WHOLE_FILE, config } = options;
  return checkFile(
    { path, bytes: Buffer.from(content), change },
    {
      rules: [rules].flat(),
      config: { ...DEFAULT_CONFIG, ...config },
      target: { has: () => true },
      repository: new FetchedReader(new Map()),
    },
  );
}

export function findingsOf(...args: Parameters<typeof outcomeOf>) {
  const outcome = outcomeOf(...args);
  if (outcome.kind !== 'checked') throw new Error(`Not checked: ${JSON.stringify(outcome)}`);
  return outcome.findings;
}
