import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { generatedFiles, RULE_PAGES } from '../../scripts/generated-files.js';
import { rulePage, sectionOf } from '../../src/cli/rule-page.js';
import { rules } from '../../src/rules/index.js';
import { exampleOf } from './page-example.js';
import { assertInvalid, runRule } from './rule-tester.js';

describe('what `npm run generate` writes', () => {
  it.each([...generatedFiles()])('%s is current', (path, text) =>
    expect(readFileSync(path, 'utf8')).toBe(text),
  );

  it('leaves no page without a rule', () => {
    const pages = rules.map(({ id }) => `${id}.md`);
    expect(readdirSync(RULE_PAGES).sort()).toEqual(['README.md', ...pages].sort());
  });
});

describe.each(rules)('the page of $id', (rule) => {
  const page = rulePage(rule.id);

  it('agrees with the rule, and has every section', () => {
    expect(page).toContain(`# ${rule.id}\n\n${rule.summary}\n\nDefault severity: \`${rule.severity}\`.`);
    expect(page).toContain(`(${rule.link})`);
    for (const heading of ['Why', 'Example', 'Fixes']) expect(sectionOf(page, heading)).not.toBe('');
  });

  it('has an example that is reported, and fixed as shown', () => {
    const { base, before, after, path, kernel } = exampleOf(rule.id);
    const sample = { name: rule.id, code: before, base, path, kernel };
    const findings = runRule(rule, sample).map(({ line, fix }) => ({ line, fix: fix?.safety ?? null }));
    assertInvalid(rule, { ...sample, findings, output: after });
  });
});
