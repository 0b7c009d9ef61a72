// H and V by turns. The workspace holds the two as channels, each at twice the PRT.
import { range, sum } from 'd3-array';
import { decibels, fold, nyquistVelocity } from '../../core/physics.js';
import type { Radar, Ray } from '../../core/signal.js';
import { orthonormalPolynomials, pulseTimes } from '../../kernels/polynomials.js';
import type { Workspace } from '../../kernels/workspace.js';
import type { NotchedGate } from '../adaptive/notched.js';
import { signalAt } from '../dual.js';
import type { ChannelLags } from '../fields.js';
import { correlate } from '../lags.js';

/** With a PHIDP this near ±90°, Ra and Rb all but cancel, so each is first turned back by it. */
const MOST_PLAIN_RADIANS = (5 * Math.PI) / 12;
/** Only a gate this coherent moves the PHIDP that is followed along range, and then by this share. */
const [LEAST_COHERENCE, FOLLOWING] = [0.6, 0.3];
const NARROWEST_MPS = 0.01;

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

/** From Ra = mean v(i)·conj h(i), which is `across`, Rb = mean h(i+1)·conj v(i), and R2 = the two channels' R1 summed. */
export function alternatingMoments(
  workspace: Workspace,
  radar: Radar,
  [h, v]: readonly ChannelLags[],
): Pick<Ray, 'velocityMps' | 'widthMps' | 'sqi' | 'zdrDb' | 'phidpDeg' | 'rhohv'> {
  const { gates, channels, across } = workspace;
  const { r2Real: bReal, r2Imaginary: bImaginary } = workspace.combinedLags;
  correlate(workspace, channels[1], channels[0], { lag: 1 }, bReal, bImaginary);
  const [velocityMps, widthMps, sqi, zdrDb, phidpDeg, rhohv] = Array.from({ length: 6 }, () => new Float32Array(gates));
  const nyquistMps = nyquistVelocity(radar.frequencyHz, radar.prtSeconds / 2);
  const sense = radar.swapIq ? -1 : 1;
  let followed = (sense * (radar.systemPhidpDeg ?? 0) * Math.PI) / 180;
  for (let gate = 0; gate < gates; gate++) {
    const [sizeA, sizeB] = [
      Math.hypot(across.real[gate], across.imaginary[gate]),
      Math.hypot(bReal[gate], bImaginary[gate]),
    ];
    const [a, b] =
      sizeA > 0
        ? [Math.atan2(across.imaginary[gate], across.real[gate]), Math.atan2(bImaginary[gate], bReal[gate])]
        : [Number.NaN, Number.NaN];
    // PHIDP = ½·arg(Ra·conj Rb) repeats every 180°, and its other value would move the velocity by va.
    const phidp = followed + fold((a - b) / 2 - followed, Math.PI / 2);
    const turn = Math.abs(fold(phidp, Math.PI)) < MOST_PLAIN_RADIANS ? 0 : phidp;
    const doppler = Math.atan2(
      sizeA * Math.sin(a - turn) + sizeB * Math.sin(b + turn),
      sizeA * Math.cos(a - turn) + sizeB * Math.cos(b + turn),
    );
    const r2 = Math.hypot(
      h.lags.r1Real[gate] + v.lags.r1Real[gate],
      h.lags.r1Imaginary[gate] + v.lags.r1Imaginary[gate],
    );
    const [signalH, signalV] = [signalAt(h, gate), signalAt(v, gate)];
    const rho2 = r2 / (signalH + signalV);
    velocityMps[gate] = (-sense * nyquistMps * doppler) / Math.PI;
    widthMps[gate] = Math.min(
      nyquistMps,
      Math.max(NARROWEST_MPS, (nyquistMps / Math.PI) * Math.sqrt(-0.5 * Math.log(Math.min(1, rho2)))),
    );
    sqi[gate] = Math.min(1, r2 / (h.lags.r0[gate] + v.lags.r0[gate]));
    zdrDb[gate] = decibels(signalH / signalV) + (radar.zdrCorrectionDb ?? 0);
    phidpDeg[gate] = (sense * fold(phidp, Math.PI) * 180) / Math.PI;
    rhohv[gate] = Math.min(1, (sizeA + sizeB) / (2 * Math.sqrt(signalH * signalV) * rho2 ** 0.25));
    if (
      (sizeA + sizeB) / 2 > LEAST_COHERENCE * Math.sqrt(h.lags.r0[gate] * v.lags.r0[gate]) &&
      sqi[gate] > LEAST_COHERENCE / 2
    )
      followed += FOLLOWING * (phidp - followed) || 0;
  }
  return { velocityMps, widthMps, sqi, zdrDb, phidpDeg, rhohv };
}
