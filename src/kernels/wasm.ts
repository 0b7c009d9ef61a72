import { readFileSync } from 'node:fs';
import { packageFile } from '../core/package-files.js';

/** A byte offset into the kernels' memory. */
export type Address = number;

/** The functions of assembly/index.ts, each documented where it is defined. */
export interface Kernels {
  readonly memory: WebAssembly.Memory;
  setShape(hits: number, gates: number, stride: number, intervalRatio: number): void;
  undoNotch(lags: Address, losses: Address): void;
  robustScratchBytes(): number;
  robust(
    i: Address,
    q: Address,
    flags: Address,
    weights: Address,
    scratch: Address,
    basis: Address,
    filterTerms: number,
    stillTerms: number,
  ): void;
  countClippedInt8(source: Address, bytes: number): number;
  countClippedInt16(source: Address, bytes: number): number;
  countClippedFloat32(source: Address, bytes: number): number;
  decodeInt8(source: Address, rows: number, i: Address, q: Address): void;
  decodeInt16(source: Address, rows: number, i: Address, q: Address): void;
  decodeFloat32(source: Address, rows: number, i: Address, q: Address, gain: number): void;
  blankInvalidGates(i: Address, q: Address): number;
  countFlags(flags: Address, counts: Address): void;
  conventional(i: Address, q: Address, flags: Address, thr1: number, thr2: number): void;
  vaisala(i: Address, q: Address, flags: Address, algorithm: number, c1: number, c2: number, floor: number): void;
  hattori(
    i: Address,
    q: Address,
    flags: Address,
    thr1: number,
    thr2: number,
    thr3: number,
    thr4: number,
    alpha: number,
    beta: number,
  ): void;
  removePolynomial(plane: Address, basis: Address, terms: number): void;
  pulsePair(i: Address, q: Address, r0: Address, r1Real: Address, r1Imaginary: Address): void;
  weightedPulsePair(i: Address, q: Address, weights: Address, r0: Address, r1Real: Address, r1Imaginary: Address): void;
  secondLag(
    i: Address,
    q: Address,
    weights: Address,
    r0: Address,
    enoughPower: number,
    real: Address,
    imaginary: Address,
  ): void;
  toBigEndian(floats: Address, bytes: number, missing: number): void;
  correlate(
    aI: Address,
    aQ: Address,
    bI: Address,
    bQ: Address,
    weights: Address,
    lag: number,
    first: number,
    every: number,
    real: Address,
    imaginary: Address,
  ): void;
  moments(
    lags: Address,
    out: Address,
    noise: number,
    scaleDb: number,
    nyquist: number,
    sense: number,
    secondLag: number,
  ): void;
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
