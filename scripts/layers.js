import { dirname, relative, resolve, sep } from 'node:path';

const SOURCE = resolve(import.meta.dirname, '../src');

/** From the bottom up. Each may import itself and those in earlier rows. `index` is the package's entry. */
const LAYERS = [
  ['c'],
  ['kernel'],
  ['analysis', 'licence'],
  ['rules'],
  ['check'],
  ['github'],
  ['bot'],
  ['cli', 'index'],
];

/** An ESLint rule. It resolves each path, and sees type imports and `import()` too. */
export const layers = {
  meta: { type: 'problem', schema: [] },
  create(context) {
    function checkImport({ source }) {
      if (typeof source?.value !== 'string' || !source.value.startsWith('.')) return;
      const imported = resolve(dirname(context.filename), source.value);
      const message = objection(partsOf(context.filename), partsOf(imported));
      if (message) context.report({ node: source, message: `${message} See CONTRIBUTING.md.` });
    }
    return {
      ImportDeclaration: checkImport,
      ImportExpression: checkImport,
      ExportAllDeclaration: checkImport,
      ExportNamedDeclaration: checkImport,
      TSImportType: checkImport,
    };
  },
};

/** `src/rules/bug/bug.ts` is `['rules', 'bug', 'bug']`. */
function partsOf(path) {
  return relative(SOURCE, path.replace(/\.[jt]s$/, '')).split(sep);
}

function objection([from, fromPart], [to, toPart, toFile]) {
  const height = (layer) => LAYERS.findIndex((row) => row.includes(layer));
  const unknown = [from, to].find((layer) => height(layer) < 0);
  if (unknown) return `src/${unknown} is in no layer.`;
  if (from !== to && height(to) >= height(from)) return `${from} may not import ${to}.`;

  if (to !== 'rules' || toPart === 'rule') return undefined;
  if (from !== 'rules') {
    return toPart === 'index' ? undefined : `Of rules/, ${from} may import only index.ts and rule.ts.`;
  }
  if (fromPart === 'index') {
    return (toFile ?? toPart) === toPart ? undefined : 'rules/index.ts imports only the rules themselves.';
  }
  if (toPart === fromPart || toPart === 'common') return undefined;
  return `rules/${fromPart} may not import rules/${toPart}: what rules share belongs in rules/common or a lower layer.`;
}
