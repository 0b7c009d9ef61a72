import type { Ray } from '../../core/signal.js';
import { type Engine, STAGING } from '../../kernels/wasm.js';

/** The kernels read up to this many floats beyond either end of a row. */
const MARGIN = 8;

/** Unfolds a block's velocities in place, by those of its partner. With no `other`, every velocity is missing. */
export function unfoldDualPrf(engine: Engine, ray: Ray, other: Ray | undefined, extendedMps: number): void {
  const { velocityMps, nyquistMps } = ray;
  if (!other) {
    velocityMps.fill(Number.NaN);
    return;
  }
  const gates = velocityMps.length;
  const stride = gates + MARGIN;
  const floats = MARGIN + 3 * stride;
  const rows = new Float32Array(engine.reserve(STAGING + 4 * floats), STAGING, floats).fill(Number.NaN);
  const [own, beside, coarse] = [0, 1, 2].map((row) => rows.subarray(MARGIN + row * stride, (row + 1) * stride + 1));
  own.set(velocityMps);
  beside.set(other.velocityMps.subarray(0, beside.length));
  const { unfoldByPartner, mendFolds } = engine.kernels;
  unfoldByPartner(
    own.byteOffset,
    beside.byteOffset,
    coarse.byteOffset,
    gates,
    nyquistMps,
    other.nyquistMps,
    extendedMps,
  );
  mendFolds(own.byteOffset, coarse.byteOffset, gates, nyquistMps, extendedMps);
  velocityMps.set(coarse.subarray(0, gates));
}
