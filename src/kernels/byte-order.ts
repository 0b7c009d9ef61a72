import { bytesOf } from '../core/iq.js';
import { kernels, STAGING, stagingBytes } from './wasm.js';

/** One value a gate as big-endian floats, with `missing` for NaN. The result must be copied before any other kernel runs. */
export function bigEndianFloats(values: Float32Array, missing: number): Uint8Array {
  const staging = stagingBytes();
  staging.set(bytesOf(values));
  kernels().toBigEndian(STAGING, values.byteLength, missing);
  return staging.subarray(0, values.byteLength);
}
