import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { bundleCommandLine, bundleScopePage, bundleWorker } from './bundle.js';
import { compileKernels } from './compile-kernels.js';
import { embed, embedPackageFacts } from './embed.js';

const INPUT_FOLDERS = ['src', 'tools', 'firmware-profiles'];
const INPUT_FILES = ['package.json', 'package-lock.json', 'tsconfig.json'];
const STAMP = 'dist/.inputs';

/** Of everything that the build reads. */
function digestOfInputs() {
  const files = INPUT_FOLDERS.flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => join(folder, name)),
  );
  const hash = createHash('sha256');
  for (const path of [...INPUT_FILES, ...files.sort()])
    if (statSync(path).isFile()) hash.update(path).update(readFileSync(path));
  return hash.digest('hex');
}

const digest = digestOfInputs();
if (existsSync(STAMP) && readFileSync(STAMP, 'utf8') === digest) process.exit();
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
writeFileSync(STAMP, digest);
