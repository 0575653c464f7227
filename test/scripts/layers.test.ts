import { ESLint } from 'eslint';
import tseslint from 'typescript-eslint';
import { expect, test } from 'vitest';

// The project's own configuration, less what needs the files to exist.
const eslint = new ESLint({
  overrideConfig: tseslint.configs.disableTypeChecked,
  ruleFilter: ({ ruleId }) => ruleId === 'allocfix/layers',
});

async function errors(file: string, code: string) {
  const [{ messages }] = await eslint.lintText(code, { filePath: `src/${file}.ts` });
  return messages.filter(({ severity }) => severity === 2).map(({ message }) => message);
}

test.each([
  ['c/a', '../kernel/b', 'c may not import kernel'],
  ['kernel/a', '../analysis/b', 'kernel may not import analysis'],
  ['analysis/flow/a', '../../licence/b', 'analysis may not import licence'],
  ['licence/a', '../analysis/b', 'licence may not import analysis'],
  ['analysis/a', '../rules/rule', 'analysis may not import rules'],
  ['rules/strcpy', '../check/b', 'rules may not import check'],
  ['check/a', '../github/b', 'check may not import github'],
  ['github/a', '../bot/b', 'github may not import bot'],
  ['bot/a', '../cli/b', 'bot may not import cli'],
  ['c/a', './../../src/cli/b', 'c may not import cli'],
  ['c/a', '../index', 'c may not import index'],
  ['cli/a', '../utils/b', 'src/utils is in no layer'],
  ['rules/strcpy', './strlcpy', 'may not import rules/strlcpy'],
  ['rules/strcpy', './strncpy/new-bound', 'may not import rules/strncpy'],
  ['rules/bug/bug', '../vla/vla', 'may not import rules/vla'],
  ['rules/bug/bug', '../index', 'may not import rules/index'],
  ['rules/common/a', '../strcpy', 'may not import rules/strcpy'],
  ['rules/index', './bug/warn-and-return', 'only the rules themselves'],
  ['check/a', '../rules/strcpy', 'only index.ts and rule.ts'],
  ['bot/wording/a', '../../rules/common/b', 'only index.ts and rule.ts'],
])('%s may not import %s', async (file, path, message) => {
  expect(await errors(file, `import { b } from '${path}.js';`)).toEqual([expect.stringContaining(message)]);
});

test.each([
  ['cli/a', '../bot/b'],
  ['bot/a', '../c/b'],
  ['licence/a', '../kernel/b'],
  ['check/a', '../rules/index'],
  ['check/a', '../rules/rule'],
  ['rules/index', './bug/bug'],
  ['rules/index', './strcpy'],
  ['rules/bug/bug', './warn-and-return'],
  ['rules/bug/bug', '../common/b'],
  ['rules/common/a', '../rule'],
])('%s may import %s', async (file, path) => {
  expect(await errors(file, `import { b } from '${path}.js';`)).toEqual([]);
});

test.each([
  "import type { B } from '../cli/b.js';",
  "export { b } from '../cli/b.js';",
  "export * from '../cli/b.js';",
  "await import('../cli/b.js');",
  "type B = import('../cli/b.js').B;",
])('sees %s', async (code) => {
  expect(await errors('c/a', code)).toEqual([expect.stringContaining('c may not import cli')]);
});
