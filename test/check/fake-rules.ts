import type { Change } from '../../src/analysis/change.js';
import type { Splice } from '../../src/c/text.js';
import { WHOLE_FILE } from '../../src/check/change/change.js';
import { DEFAULT_CONFIG, type Config } from '../../src/check/config/config.js';
import { FetchedReader } from '../../src/check/files/fetched-reader.js';
import { checkFile } from '../../src/check/run/check-file.js';
import { createContext } from '../../src/check/run/run-rules.js';
import type { Report, Rule, RuleContext } from '../../src/rules/rule.js';

export function fakeRule(check: (context: RuleContext) => Report[], more: Partial<Rule> = {}): Rule {
  return { id: 'fake', severity: 'warning', summary: '', link: '', kernelOnly: false, check, ...more };
}

/** Reports each `old(…)` and renames it to `fresh(…)`. */
export function renameReports({ file }: RuleContext): Report[] {
  return [...file.text.matchAll(/\bold\([^()]*\)/g)].map((match) => ({
    start: match.index,
    end: match.index + match[0].length,
    message: 'Use `fresh()`.',
    fix: { relies: [], splices: [{ start: match.index, end: match.index + 3, text: 'fresh' }] },
  }));
}

export const rename = fakeRule(renameReports, { id: 'rename' });

/** Makes one report for each list of splices. */
export function splicing(...fixes: Splice[][]): Rule {
  return fakeRule(() =>
    fixes.map((splices) => ({ ...splices[0]!, message: 'Splice.', fix: { relies: [], splices } })),
  );
}

const KERNEL_TREE = new FetchedReader(
  new Map([['Makefile', { kind: 'file', id: 'top', bytes: Buffer.from('VERSION = 6\nPATCHLEVEL = 1\n') }]]),
);

interface Options {
  path?: string;
  change?: Change;
  config?: Partial<Config>;
}

export function outcomeOf(rules: Rule | Rule[], content: string | Uint8Array, options: Options = {}) {
  const { path = 'drivers/a.c', change = WHOLE_FILE, config } = options;
  return checkFile(
    { path, bytes: Buffer.from(content), change },
    { ...createContext({ ...DEFAULT_CONFIG, ...config }, KERNEL_TREE), rules: [rules].flat() },
  );
}

export function findingsOf(...args: Parameters<typeof outcomeOf>) {
  const outcome = outcomeOf(...args);
  if (outcome.kind !== 'checked') throw new Error(`Not checked: ${JSON.stringify(outcome)}`);
  return outcome.findings;
}
