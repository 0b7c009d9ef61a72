import { bytesOf, type Iq } from '../core/iq.js';
import { kernels, STAGING, STAGING_PIECE_BYTES, stagingBytes } from './wasm.js';

/** The number of samples whose I or Q is at full scale. */
export function countClipped(iq: Iq): number {
  const { countClippedInt8, countClippedInt16, countClippedFloat32 } = kernels();
  const count =
    iq instanceof Int8Array ? countClippedInt8 : iq instanceof Int16Array ? countClippedInt16 : countClippedFloat32;
  const bytes = bytesOf(iq);
  const staging = stagingBytes();
  let clipped = 0;
  for (let start = 0; start < bytes.length; start += STAGING_PIECE_BYTES) {
    const piece = bytes.subarray(start, start + STAGING_PIECE_BYTES);
    const padded = 32 * Math.ceil(piece.length / 32);
    staging.set(piece);
    staging.fill(0, piece.length, padded);
    clipped += count(STAGING, padded);
  }
  return clipped;
}
