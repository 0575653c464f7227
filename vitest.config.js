import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: ['test/build-first.ts'],
    env: { NO_SMEE_SETUP: 'true' },
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
