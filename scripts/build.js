import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { build } from 'esbuild';

/** What a cold `allocfix check` loads. As hundreds of modules of their own, they take longer than the check. */
const BUNDLED = ['commander', 'lru-cache', 'picomatch', 'yaml', 'zod'];

/** The server's full `zod` stays outside, or the configuration's `zod/mini` would share a large chunk with it. */
const isBundled = (path) => path !== 'zod' && BUNDLED.includes(path.split('/')[0]);

const othersStayOutside = {
  name: 'others-stay-outside',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^[^./]/ }, ({ path, kind }) =>
      kind === 'entry-point' || isBuiltin(path) || isBundled(path) ? undefined : { external: true },
    ),
};

function licenceOf(name) {
  const file = readdirSync(`node_modules/${name}`).find((each) => /^licen[cs]e/i.test(each));
  return `${name}\n\n${readFileSync(`node_modules/${name}/${file}`, 'utf8')}`;
}

rmSync('dist', { recursive: true, force: true });

await build({
  entryPoints: {
    action: 'src/cli/action.ts',
    allocfix: 'src/cli/main.ts',
    index: 'src/index.ts',
    worker: 'src/check/run/worker.ts',
  },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  plugins: [othersStayOutside],
  // For the bundled CommonJS libraries, which require Node's own modules.
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module';\nconst require = requireFrom(import.meta.url);",
  },
  platform: 'node',
  format: 'esm',
  target: 'node20',
  logLevel: 'warning',
});

writeFileSync('dist/bundled-licences.txt', BUNDLED.map(licenceOf).join('\n\n'));
