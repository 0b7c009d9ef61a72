// Makes a clone ready to run: installs when the lock file is newer than the installation, and builds.
import { execSync } from 'node:child_process';
import { statSync } from 'node:fs';

const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const run = (command) => execSync(command, { stdio: 'inherit' });

// The native packages ship prebuilt binaries, so no install script has to run.
if (modified('node_modules/.package-lock.json') < modified('package-lock.json')) {
  run('npm ci --ignore-scripts --include=dev');
}
run('node tools/build.js');
