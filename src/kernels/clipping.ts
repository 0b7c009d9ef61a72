import type { Iq } from '../core/iq.js';
import { forEachStaged } from './stream.js';
import { type Engine, engineHolding, STAGING } from './wasm.js';

/** The kernels take a multiple of this many bytes. */
const STEP_BYTES = 32;

/** Fills out the staged bytes with zeros to the length that the kernels take, and returns it. */
function padStaged(engine: Engine, bytes: number): number {
  const padded = STEP_BYTES * Math.ceil(bytes / STEP_BYTES);
  engine.staging.fill(0, bytes, padded);
  return padded;
}

function counterOf({ kernels }: Engine, iq: Iq) {
  if (iq instanceof Float32Array) return kernels.countClippedFloat32;
  return iq instanceof Int8Array ? kernels.countClippedInt8 : kernels.countClippedInt16;
}

/** The number of samples whose I or Q is at full scale. */
export function countClipped(engine: Engine, iq: Iq): number {
  const holder = engineHolding(iq);
  const heldBytes = holder ? iq.byteLength - (iq.byteLength % STEP_BYTES) : 0;
  let clipped = holder ? counterOf(holder, iq)(iq.byteOffset, heldBytes) : 0;
  if (heldBytes === iq.byteLength) return clipped;
  forEachStaged(engine, iq.subarray(heldBytes / iq.BYTES_PER_ELEMENT), (_, bytes) => {
    clipped += counterOf(engine, iq)(STAGING, padStaged(engine, bytes));
  });
  return clipped;
}

/** Whether any value is at or beyond these, which lie on either side of 0. */
export function reachesLimits(engine: Engine, iq: Iq, lowest: number, highest: number): boolean {
  let reached = 0;
  forEachStaged(engine, iq, (_, bytes) => {
    reached ||= engine.kernels.reachesLimits(STAGING, padStaged(engine, bytes), lowest, highest);
  });
  return reached !== 0;
}
