import { defineConfig } from 'vitest/config';

const project = (name, include, more) => ({
  // One dependency's source maps name files that it does not ship, and Vite would warn of each.
  logLevel: 'error',
  // Tests name the source and run its build. Node runs that about twice as fast as Vite's module runner would.
  resolve: { alias: [{ find: /^(\.\.\/)+src\//, replacement: `${import.meta.dirname}/dist/` }] },
  // The limits only catch a hang. No test waits for one to pass.
  test: {
    name,
    include,
    server: { deps: { external: [/\/dist\//] } },
    setupFiles: ['test/support/setup.ts'],
    testTimeout: 400_000,
    hookTimeout: 400_000,
    expect: { poll: { timeout: 120_000 } },
    ...more,
  },
});

/** These read long recordings that a clone does not have, run many commands, fuzz a reader, or score many scenes. */
const SLOW = [
  'test/recordings/{real,echoes,transponder,iwrf,iwrf-fuzz,fuzz}.test.ts',
  'test/devices/parsers.test.ts',
  'test/cli/process.test.ts',
  'test/verify/{verify,stimulus}.test.ts',
  'test/library/one-chain.test.ts',
  'test/interference/{robust,report}.test.ts',
  'test/moments/{weather,modes,clutter-scores}.test.ts',
];

export default defineConfig({
  test: {
    projects: [
      project('unit', ['test/**/*.test.ts'], {
        exclude: ['test/system/**', ...SLOW],
        maxWorkers: '100%',
        isolate: false,
      }),
      project('system', ['test/system/**/*.test.ts', ...SLOW], {
        maxWorkers: '100%',
        sequence: { groupOrder: 1 },
      }),
    ],
  },
});
