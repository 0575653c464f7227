import { z } from 'zod';
import { configSchema } from '../src/check/config/schema.js';
import { rules } from '../src/rules/index.js';

export const RULE_PAGES = 'docs/rules';
export const SCHEMA_PATH = 'schema/allocfix.schema.json';

const NOTICE = "<!-- Written by `npm run generate` from the rules' source. -->\n\n";

/** What is derived from the rules' metadata, by path. */
export function generatedFiles(): Map<string, string> {
  const schema = z.toJSONSchema(configSchema, { io: 'input', target: 'draft-7' });
  return new Map([
    [SCHEMA_PATH, `${JSON.stringify(schema, null, 2)}\n`],
    [`${RULE_PAGES}/README.md`, NOTICE + index()],
  ]);
}

function index(): string {
  const rows = rules.map(
    ({ id, severity, summary }) =>
      `| [\`${id}\`](${id}.md) | ${severity} | ${summary.replaceAll('|', '\\|')} |`,
  );
  return `# Rules

| Rule | Default severity | Reports |
| --- | --- | --- |
${rows.join('\n')}

Each finding has one of three kinds of fix:

| Fix | Meaning | Applied by |
| --- | --- | --- |
| \`safe\` | Compiles on the target kernel, and behaves the same except where the old code overflowed. | \`/allocfix\`, \`allocfix fix\` |
| \`review\` | Compiles, but a person must confirm the one thing that the finding names. | \`/allocfix all\`, \`allocfix fix --all\` |
| none | Needs a redesign, or a fact that the source does not show. | |

[Configuration](../configuration.md) tells how to change a severity, turn a rule off or silence one finding.
`;
}
