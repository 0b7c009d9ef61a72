// H and V by turns. The workspace holds the two as channels, each at twice the PRT.
import { range, sum } from 'd3-array';
import { nyquistVelocity, radians } from '../../core/physics.js';
import type { Radar } from '../../core/signal.js';
import { orthonormalPolynomials, pulseTimes } from '../../kernels/polynomials.js';
import type { Workspace } from '../../kernels/workspace.js';
import type { NotchedGate } from '../adaptive/notched.js';
import type { PairedMoments } from '../dual.js';
import { type ChannelLags, keptRows } from '../fields.js';
import { correlate } from '../lags.js';

/** The last pair has no H after it, and so is left out of every mean that must match Rb's. */
export function withoutLastPair(workspace: Workspace, measure: () => void): void {
  const { hits, stride, isWeighted } = workspace;
  const [{ weights }] = workspace.channels;
  if (!isWeighted) workspace.kernels.resetWeights(weights.byteOffset);
  const last = weights.subarray((hits - 1) * stride);
  const kept = last.slice();
  last.fill(0);
  workspace.isWeighted = true;
  measure();
  last.set(kept);
  workspace.isWeighted = isWeighted;
}

export function measurePairedPowers(workspace: Workspace): void {
  const { channels, lags, combinedLags: spare } = workspace;
  withoutLastPair(workspace, () => {
    for (const [channel, planes] of channels.entries())
      correlate(workspace, planes, planes, { lag: 0 }, lags[channel].r0, spare.r0);
  });
}

/** What a polynomial fit leaves of one gate. */
function residualsOf(
  { hits, stride }: Workspace,
  plane: Float32Array,
  gate: number,
  basis: readonly number[][],
): number[] {
  const series = range(hits).map((hit) => plane[hit * stride + gate]);
  const shares = basis.map((polynomial) => sum(series, (value, hit) => value * polynomial[hit]));
  return series.map((value, hit) => value - sum(shares, (share, term) => share * basis[term][hit]));
}

/** The adaptive filter rewrites Ra and leaves the samples, from which Rb is taken. So these gates get its notch, and its gain. */
export function notchSamples(workspace: Workspace, notched: readonly NotchedGate[]): void {
  const { hits, stride, across, channels } = workspace;
  const planes = channels.flatMap(({ i, q }) => [i, q]);
  for (const { gate, terms } of notched) {
    const basis = workspace.remember(`polynomials ${terms}`, () => orthonormalPolynomials(pulseTimes(hits, 1), terms));
    const residuals = planes.map((plane) => residualsOf(workspace, plane, gate, basis));
    const [hI, hQ, vI, vQ] = residuals;
    const left = Math.hypot(
      sum(hI, (i, n) => vI[n] * i + vQ[n] * hQ[n]),
      sum(hI, (i, n) => vQ[n] * i - vI[n] * hQ[n]),
    );
    const gain = Math.sqrt((hits * Math.hypot(across.real[gate], across.imaginary[gate])) / left) || 0;
    for (const [k, plane] of planes.entries())
      for (let hit = 0; hit < hits; hit++) plane[hit * stride + gate] = gain * residuals[k][hit];
  }
}

/** Ra, the mean of v(i)·conj h(i), must be in `across`. */
export function alternatingMoments(workspace: Workspace, radar: Radar, [h, v]: readonly ChannelLags[]): PairedMoments {
  const { kernels, channels, across, moments } = workspace;
  const { r2Real: bReal, r2Imaginary: bImaginary } = workspace.combinedLags;
  correlate(workspace, channels[1], channels[0], { lag: 1 }, bReal, bImaginary);
  kernels.alternatingMoments(
    h.lags.r0.byteOffset,
    v.lags.r0.byteOffset,
    h.noise,
    v.noise,
    across.real.byteOffset,
    bReal.byteOffset,
    nyquistVelocity(radar.frequencyHz, radar.prtSeconds / 2),
    radar.swapIq ? -1 : 1,
    radians(radar.systemPhidpDeg ?? 0),
    moments.byteOffset,
  );
  const [velocityMps, widthMps, sqi, phidpDeg, rhohv] = keptRows(workspace, 5);
  return { velocityMps, widthMps, sqi, phidpDeg, rhohv };
}
