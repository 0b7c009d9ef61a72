// Runs the bundled command with the arguments given, and saves the bytecode of every function that it called.
import { writeFileSync } from 'node:fs';
import { bytecodeOf, runBundle } from '../dist/cli/bundle.js';

const bundle = new URL('../dist/bin/program.cjs', import.meta.url);
const script = runBundle(bundle);
process.on('exit', () => writeFileSync(bytecodeOf(bundle), script.createCachedData()));
