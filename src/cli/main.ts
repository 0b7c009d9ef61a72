#!/usr/bin/env node
import { runBundle } from './bundle.js';

runBundle(new URL('program.cjs', import.meta.url));
