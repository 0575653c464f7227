import { rmSync } from 'node:fs';
import { build } from 'esbuild';

rmSync('dist', { recursive: true, force: true });

// A few chunks load much faster than a hundred modules, which matters to a cold `allocfix check`.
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
  packages: 'external',
  platform: 'node',
  format: 'esm',
  target: 'node20',
  logLevel: 'warning',
});
