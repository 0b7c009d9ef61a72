import { bytesOf, type Iq } from '../core/iq.js';
import { QUALITY } from '../core/quality.js';
import { type Engine, STAGING, STAGING_PIECE_BYTES } from './wasm.js';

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
  const bytes = bytesOf(iq);
  const staging = engine.staging;
  let clipped = 0;
  for (let start = 0; start < bytes.length; start += STAGING_PIECE_BYTES) {
    const piece = bytes.subarray(start, start + STAGING_PIECE_BYTES);
    staging.set(piece);
    clipped += count(STAGING, padStaged(engine, piece.length));
  }
  return clipped;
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
