import kernelsBase64 from '#embedded/kernels';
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

/** Compiled code holds no state, so every engine shares it. */
let compiled: WebAssembly.Module | undefined;

/** One instance of the kernels, with a memory that is its owner's alone. It is made when it is first used. */
export class Engine {
  private instance: Kernels | undefined;
  private stagingView = new Uint8Array();

  get kernels(): Kernels {
    if (!this.instance) {
      compiled ??= new WebAssembly.Module(Buffer.from(kernelsBase64, 'base64'));
      this.instance = new WebAssembly.Instance(compiled).exports as unknown as Kernels;
      if (this.instance.memory.buffer.byteLength > STAGING)
        throw new Error("The kernels' own data reach into the staging area.");
    }
    return this.instance;
  }

  get staging(): Uint8Array {
    if (this.stagingView.length === 0)
      this.stagingView = new Uint8Array(this.reserve(STAGING_END), STAGING, STAGING_END - STAGING);
    return this.stagingView;
  }

  /** Growing the memory invalidates every view of it. */
  reserve(bytes: number): ArrayBuffer {
    const { memory } = this.kernels;
    const shortfall = bytes - memory.buffer.byteLength;
    if (shortfall > 0) memory.grow(Math.ceil(shortfall / PAGE_BYTES));
    return memory.buffer;
  }
}
