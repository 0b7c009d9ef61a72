import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { bundleCommandLine, bundleScopePage, bundleWorker } from './bundle.js';
import { compileKernels } from './compile-kernels.js';
import { embed, embedPackageFacts } from './embed.js';

rmSync('dist', { recursive: true, force: true });
embed('kernels', Buffer.from(await compileKernels()).toString('base64'));
embedPackageFacts();
// `npm run typecheck` checks the types, which takes longer than all the rest.
execFileSync(process.execPath, [createRequire(import.meta.url).resolve('typescript/bin/tsc'), '--noCheck'], {
  stdio: 'inherit',
});
await Promise.all([bundleWorker(), bundleScopePage()]);
await bundleCommandLine();
chmodSync('dist/bin/main.js', 0o755);
