import type { Iq } from '../core/iq.js';
import { QUALITY } from '../core/quality.js';
import { forEachStaged } from './stream.js';
import { type Engine, STAGING } from './wasm.js';

/** Fills out the staged bytes with zeros to the length that the kernels take, and returns it. */
function padStaged(engine: Engine, bytes: number): number {
  const padded = 32 * Math.ceil(bytes / 32);
  engine.staging.fill(0, bytes, padded);
  return padded;
}

/** The number of samples whose I or Q is at full scale. */
export function countClipped(engine: Engine, iq: Iq): number {
  const { countClippedInt8, countClippedInt16, countClippedFloat32 } = engine.kernels;
  const count =
    iq instanceof Int8Array ? countClippedInt8 : iq instanceof Int16Array ? countClippedInt16 : countClippedFloat32;
  let clipped = 0;
  forEachStaged(engine, iq, (_, bytes) => {
    clipped += count(STAGING, padStaged(engine, bytes));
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

/** Marks the clipped gates of the whole hits of `iq` that are staged. `quality` is the workspace's. */
export function markStagedClipping(
  engine: Engine,
  iq: Int8Array | Int16Array,
  bytes: number,
  quality: Uint8Array,
): void {
  const { markClippedInt8, markClippedInt16 } = engine.kernels;
  const mark = iq instanceof Int8Array ? markClippedInt8 : markClippedInt16;
  mark(STAGING, padStaged(engine, bytes), quality.byteOffset, QUALITY.clipped);
}
