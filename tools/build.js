import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { bundleCommandLine, bundleScopePage } from './bundle.js';
import { compileKernels } from './compile-kernels.js';

rmSync('dist', { recursive: true, force: true });
mkdirSync('dist');
writeFileSync('dist/kernels.wasm', await compileKernels());
// `npm run typecheck` checks the types, which takes longer than all the rest.
execFileSync(process.execPath, [createRequire(import.meta.url).resolve('typescript/bin/tsc'), '--noCheck'], {
  stdio: 'inherit',
});
await Promise.all([bundleCommandLine(), bundleScopePage()]);
chmodSync('dist/bin/main.js', 0o755);
