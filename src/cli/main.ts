#!/usr/bin/env node
import { keepYoungGenerationSmall, optimiseLater } from '../core/optimiser.js';
import { runBundle } from './bundle.js';

runBundle(new URL('program.cjs', import.meta.url));
// Any change of flags voids saved bytecode, Node's own too, so this waits until the command has loaded.
setImmediate(optimiseLater);
keepYoungGenerationSmall();
