import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { basename } from 'node:path';
import { build } from 'esbuild';

/** What a cold `allocfix check` loads. As hundreds of modules of their own, they take longer than the check. */
const BUNDLED = ['commander', 'diff', 'fastest-levenshtein', 'lru-cache', 'picomatch', 'yaml', 'zod'];

/** The server's full `zod` stays outside. The configuration needs only `zod/mini`. */
const isBundled = (path) => path !== 'zod' && BUNDLED.includes(path.split('/')[0]);

const othersStayOutside = {
  name: 'others-stay-outside',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^[^./]/ }, ({ path, kind }) =>
      kind === 'entry-point' || isBuiltin(path) || isBundled(path) ? undefined : { external: true },
    ),
};

/** Importing one of Node's own modules reads all its exports, which loads much that is never used. */
const builtinsAreRequired = {
  name: 'builtins-are-required',
  setup: (bundler) => {
    bundler.onResolve({ filter: /^node:/ }, ({ path }) => ({ path, namespace: 'builtin' }));
    bundler.onLoad({ filter: /^/, namespace: 'builtin' }, ({ path }) => ({
      contents: `module.exports = process.getBuiltinModule('${path}');`,
    }));
  },
};

/** The commands that `allocfix check` has no use for. The program loads each from the file of its name. */
const OTHER_COMMANDS = [
  'src/bot/server/serve.ts',
  'src/cli/fix/fix-command.ts',
  'src/cli/init/init-command.ts',
  'src/cli/pr.ts',
].map((path) => ({ in: path, out: basename(path, '.ts') }));

const commandsStayOutside = {
  name: 'commands-stay-outside',
  setup: (bundler) =>
    bundler.onResolve({ filter: /\.js$/ }, ({ path, kind }) =>
      kind === 'dynamic-import' && OTHER_COMMANDS.some(({ out }) => out === basename(path, '.js'))
        ? { path: `./${basename(path)}`, external: true }
        : undefined,
    ),
};

/** For the bundled CommonJS libraries, which require Node's own modules. */
const requireFrom = (url) => `const require = process.getBuiltinModule('node:module').createRequire(${url});`;

function licenceOf(name) {
  const file = readdirSync(`node_modules/${name}`).find((each) => /^licen[cs]e/i.test(each));
  return `${name}\n\n${readFileSync(`node_modules/${name}/${file}`, 'utf8')}`;
}

rmSync('dist', { recursive: true, force: true });

const options = {
  outdir: 'dist',
  bundle: true,
  plugins: [builtinsAreRequired, commandsStayOutside, othersStayOutside],
  banner: { js: requireFrom('import.meta.url') },
  platform: 'node',
  format: 'esm',
  target: 'node20',
  logLevel: 'warning',
};

// One file each. Shared with the rest, their code is cut into forty chunks, which adds a tenth to a small check.
await build({ ...options, entryPoints: { allocfix: 'src/cli/start.ts', worker: 'src/check/run/worker.ts' } });
const program = await build({
  ...options,
  entryPoints: ['src/cli/main.ts'],
  banner: { js: `(async function (moduleUrl, importModule) { 'use strict'; ${requireFrom('moduleUrl')}` },
  footer: { js: '})' },
  define: { 'import.meta.url': 'moduleUrl' },
  write: false,
});
writeFileSync('dist/program.js', program.outputFiles[0].text.replace(/\bimport\(/g, 'importModule('));
await build({
  ...options,
  entryPoints: [
    ...OTHER_COMMANDS,
    { in: 'src/cli/action.ts', out: 'action' },
    { in: 'src/cli/code-cache.ts', out: 'code-cache' },
    { in: 'src/index.ts', out: 'index' },
  ],
  splitting: true,
});

const { writeCache } = await import('../dist/code-cache.js');
writeCache('dist/program.js');

writeFileSync('dist/bundled-licences.txt', BUNDLED.map(licenceOf).join('\n\n'));
