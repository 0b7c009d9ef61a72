import kernelsBase64 from '#embedded/kernels';
import type { Address } from './signatures/address.js';
import type { InterferenceKernels } from './signatures/interference.js';
import type { MomentKernels } from './signatures/moments.js';
import type { RowKernels } from './signatures/rows.js';
import type { SampleKernels } from './signatures/samples.js';

export type { Address };

/** The functions of assembly/index.ts, each documented where it is defined. */
export interface Kernels extends SampleKernels, InterferenceKernels, MomentKernels, RowKernels {
  readonly memory: WebAssembly.Memory;
}

const PAGE_BYTES = 65_536;

/** Samples enter the kernels' memory here, a piece at a time. What lies below is the module's own. */
export const STAGING: Address = 4 * PAGE_BYTES;
/** A piece this small is still in the processor's cache when the kernel reads it. */
export const STAGING_PIECE_BYTES = 65_536;
/** Room for the longest row of floats and the vector that overhangs it. */
const STAGING_END: Address = STAGING + 9 * PAGE_BYTES;

/** A file may be read straight to here, so that its samples need no staging. As much again follows, for two channels once split. */
const INLET: Address = STAGING_END + PAGE_BYTES;
export const INLET_BYTES = 2 ** 20;
export const INLET_END: Address = INLET + 2 * INLET_BYTES + PAGE_BYTES;

const inletOwners = new WeakMap<ArrayBufferLike, Engine>();

/** The engine whose inlet these samples came in by, if they did. Their `byteOffset` is then an address. */
export const engineHolding = ({ buffer }: ArrayBufferView): Engine | undefined => inletOwners.get(buffer);

/** Compiled code holds no state, so every engine shares it. */
let compiled: WebAssembly.Module | undefined;

/** One instance of the kernels, with a memory that is its owner's alone. It is made when it is first used. */
export class Engine {
  private instance: Kernels | undefined;
  private stagingView = new Uint8Array();
  private inletView: Buffer = Buffer.alloc(0);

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

  /** While samples lie here, the memory must not grow. */
  get inlet(): Buffer {
    if (this.inletView.length === 0) {
      this.inletView = Buffer.from(this.reserve(INLET_END), INLET, INLET_BYTES);
      inletOwners.set(this.inletView.buffer, this);
    }
    return this.inletView;
  }

  /** Growing the memory invalidates every view of it. */
  reserve(bytes: number): ArrayBuffer {
    const { memory } = this.kernels;
    const shortfall = bytes - memory.buffer.byteLength;
    if (shortfall > 0) memory.grow(Math.ceil(shortfall / PAGE_BYTES));
    return memory.buffer;
  }
}
