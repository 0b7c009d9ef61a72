import { defineConfig } from 'vitest/config';

const project = (name, include, more) => ({
  // One dependency's source maps name files that it does not ship, and Vite would warn of each.
  logLevel: 'error',
  test: { name, include, setupFiles: ['test/support/setup.ts'], testTimeout: 60_000, ...more },
});

/** These read long recordings that a clone does not have, or run every fixture a dozen times. */
const SLOW = ['test/recordings/{real,echoes,transponder}.test.ts', 'test/library/one-chain.test.ts'];

export default defineConfig({
  test: {
    projects: [
      project('unit', ['test/**/*.test.ts'], {
        exclude: ['test/system/**', ...SLOW],
        maxWorkers: '100%',
        isolate: false,
      }),
      project('system', ['test/system/**/*.test.ts', ...SLOW], {
        testTimeout: 400_000,
        hookTimeout: 400_000,
        sequence: { groupOrder: 1 },
      }),
    ],
  },
});
