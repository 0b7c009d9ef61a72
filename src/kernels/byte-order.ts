import { type Engine, STAGING } from './wasm.js';

/** One value a gate as big-endian floats, with `missing` for NaN. The result must be copied before the engine is used again. */
export function bigEndianFloats(engine: Engine, values: Float32Array, missing: number): Uint8Array {
  const { staging } = engine;
  new Float32Array(staging.buffer, STAGING, values.length).set(values);
  engine.kernels.toBigEndian(STAGING, values.byteLength, missing);
  return staging.subarray(0, values.byteLength);
}
