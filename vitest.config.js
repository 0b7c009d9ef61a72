import { defineConfig } from 'vitest/config';

const project = (name, include, more) => ({
  test: { name, include, setupFiles: ['test/support/setup.ts'], testTimeout: 60_000, ...more },
});

export default defineConfig({
  test: {
    projects: [
      project('unit', ['test/**/*.test.ts'], { exclude: ['test/system/**'] }),
      project('system', ['test/system/**/*.test.ts'], { testTimeout: 400_000, hookTimeout: 400_000 }),
    ],
  },
});
