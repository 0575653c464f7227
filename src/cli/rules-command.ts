import { suggestName } from '../check/config/nearest-name.js';
import { rules } from '../rules/index.js';
import type { Rule } from '../rules/rule.js';
import { CommandError, PASSED } from './exit-status.js';
import { write } from './output.js';
import { rulePage } from './rule-page.js';

export async function rulesCommand(id: string | undefined): Promise<number> {
  await write(id === undefined ? ruleList() : rulePage(ruleNamed(id).id));
  return PASSED;
}

function ruleList(): string {
  const width = Math.max(...rules.map(({ id }) => id.length));
  return rules
    .map(({ id, severity, summary }) => `${id.padEnd(width)}  ${severity.padEnd(7)}  ${summary}\n`)
    .join('');
}

/** @throws CommandError that offers the nearest id. */
export function ruleNamed(id: string): Rule {
  const rule = rules.find((candidate) => candidate.id === id);
  if (rule) return rule;
  const ids = rules.map((known) => known.id);
  throw new CommandError(`there is no rule "${id}". ${suggestName(id, ids)}`);
}
