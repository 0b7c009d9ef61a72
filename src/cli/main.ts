#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';
import { runBundle } from './bundle.js';

/**
 * Node 20 optimises a function after a few hundred calls. For those that run once a dwell, that takes longer than they
 * will ever run, so it is asked to wait eight times as long. Later versions wait of themselves, and have no such flag.
 */
function optimiseLater(): void {
  if (process.versions.node.startsWith('20.')) setFlagsFromString('--interrupt-budget=1000000');
}

runBundle(new URL('program.cjs', import.meta.url));
// Any change of flags voids saved bytecode, Node's own too, so this waits until the command has loaded.
setImmediate(optimiseLater);
