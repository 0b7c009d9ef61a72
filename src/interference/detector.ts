import { InputError } from '../core/errors.js';
import { powerRatio } from '../core/physics.js';
import type { Address } from '../kernels/wasm.js';
import type { Workspace } from '../kernels/workspace.js';

/**
 * One channel of a dwell, lent to a detector for the length of one call.
 * Sample (hit, gate) is at `hit * stride + gate` in every array. Only ratios of samples have a meaning.
 */
export interface DwellBlock {
  readonly hits: number;
  readonly gates: number;
  readonly stride: number;
  /** For a staggered PRT, the interval from hit 1 to hit 2 over that from hit 0 to hit 1. Otherwise 1. */
  readonly intervalRatio: number;
  readonly i: Float32Array;
  readonly q: Float32Array;
  /** All 0 at first. Set 1 on every sample that you replace. */
  readonly flags: Uint8Array;
  /** All 1 at first, for a detector that is `weighted`: how much each sample is to count in the moments. */
  readonly weights: Float32Array;
  /** A byte for each gate. Add `QUALITY.interference` where some is left in. */
  readonly quality: Uint8Array;
  /** Hits that only keep the place of a lost pulse. They count in no moment, whatever you make of them. */
  readonly unusableHits: readonly number[];
  /** One step of the samples, if they came as integers; otherwise 0. */
  readonly step: number;
  /** The noise level that the settings or a calibration give, in the unit of I² + Q²; NaN where there is none. */
  readonly givenNoisePower: number;
  /** The noise level in the unit of I² + Q², given or estimated; NaN where it is neither. */
  noisePower(): number;
}

/** Finds interference in a dwell and replaces it, in place. */
export interface Detector {
  readonly name: string;
  /** True for a detector that sets `weights`. */
  readonly weighted?: boolean;
  clean(block: DwellBlock): void;
}

export const noDetector = (): Detector => ({ name: 'none', clean() {} });

/** The `clean` of each detector that fills in the workspace's `summedGroups`. One that wraps it might change samples afterwards. */
export const summingCleaners = new WeakSet<Detector['clean']>();

/** A block is plain data, which a detector may pass on or copy. Its memory tells whose it is. */
const lenders = new WeakMap<ArrayBufferLike, Workspace>();

export function noteLender(workspace: Workspace): void {
  lenders.set(workspace.kernels.memory.buffer, workspace);
}

/** The workspace that holds the block, and so the kernels that can reach it. */
export function lenderOf({ i }: DwellBlock): Workspace {
  const workspace = lenders.get(i.buffer);
  if (workspace) return workspace;
  throw new InputError('A built-in detector works only on the block it is lent. Use rejectInterference().');
}

/** Where a kernel finds the block's I, Q and flags. */
export function addressesOf({ i, q, flags }: DwellBlock): [i: Address, q: Address, flags: Address] {
  return [i.byteOffset, q.byteOffset, flags.byteOffset];
}

export const DEFAULT_THRESHOLD_DB = 10;

/** A threshold as a power ratio. An amplitude ratio and its square are the same number of decibels. */
export function thresholdRatio(name: string, db = DEFAULT_THRESHOLD_DB): number {
  if (!(db >= 0 && db <= 100)) throw new InputError(`${name} must be from 0 to 100 dB, not ${db}.`);
  return powerRatio(db);
}
