import { pathToFileURL } from 'node:url';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: ['test/build-first.ts'],
    setupFiles: ['test/loopback-only.js'],
    env: {
      NO_SMEE_SETUP: 'true',
      NODE_OPTIONS: `--import=${pathToFileURL('test/loopback-only.js')}`,
    },
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
