import { readFileSync } from 'node:fs';
import { packageFile } from '../core/package-files.js';
import type { Address } from './signatures/address.js';
import type { InterferenceKernels } from './signatures/interference.js';
import type { MomentKernels } from './signatures/moments.js';
import type { SampleKernels } from './signatures/samples.js';

export type { Address };

/** The functions of assembly/index.ts, each documented where it is defined. */
export interface Kernels extends SampleKernels, InterferenceKernels, MomentKernels {
  readonly memory: WebAssembly.Memory;
}

const PAGE_BYTES = 65_536;

/** Samples enter the kernels' memory here, a piece at a time. What lies below is the module's own. */
export const STAGING: Address = 4 * PAGE_BYTES;
/** A piece this small is still in the processor's cache when the kernel reads it. */
export const STAGING_PIECE_BYTES = 65_536;
/** Room for the longest row of floats and the vector that overhangs it. */
export const STAGING_END: Address = STAGING + 9 * PAGE_BYTES;

let loaded: Kernels | undefined;

export function kernels(): Kernels {
  if (!loaded) {
    const module = new WebAssembly.Module(readFileSync(packageFile('dist/kernels.wasm')));
    loaded = new WebAssembly.Instance(module).exports as unknown as Kernels;
    if (loaded.memory.buffer.byteLength > STAGING)
      throw new Error("The kernels' own data reach into the staging area.");
    reserveMemory(STAGING_END);
  }
  return loaded;
}

/** Growing the memory invalidates every view of it. */
export function reserveMemory(bytes: number): ArrayBuffer {
  const { memory } = kernels();
  const shortfall = bytes - memory.buffer.byteLength;
  if (shortfall > 0) memory.grow(Math.ceil(shortfall / PAGE_BYTES));
  return memory.buffer;
}

let staging = new Uint8Array();

export function stagingBytes(): Uint8Array {
  if (staging.length === 0) staging = new Uint8Array(kernels().memory.buffer, STAGING, STAGING_END - STAGING);
  return staging;
}
