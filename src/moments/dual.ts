// Simultaneous H and V.
import { decibels } from '../core/physics.js';
import type { Radar, Ray } from '../core/signal.js';
import type { MomentRows, Workspace } from '../kernels/workspace.js';
import { type ChannelLags, momentsOf, stagedRows } from './fields.js';
import { correlate } from './lags.js';

const LEAST_SNR = 0.01;

/** Velocity and SQI come from the summed lags, width is the mean of the two, and SNR the mean of the two ratios. */
export function combineChannels(
  workspace: Workspace,
  radar: Radar,
  [h, v]: readonly ChannelLags[],
  ofH: MomentRows,
): MomentRows {
  const { kernels, moments, gates, combinedLags: sum } = workspace;
  for (const name of ['r0', 'r1Real', 'r1Imaginary'] as const)
    kernels.addRows(h.lags[name].byteOffset, v.lags[name].byteOffset, 1, sum[name].byteOffset);
  const { velocityMps, sqi } = momentsOf(workspace, radar, { lags: sum, noise: Number.NaN });
  const { widthMps } = momentsOf(workspace, radar, v);
  const [first, second] = stagedRows(workspace, ofH.widthMps, widthMps);
  kernels.addRows(first.byteOffset, second.byteOffset, 0.5, first.byteOffset);
  widthMps.set(first);
  kernels.meanSnr(h.lags.r0.byteOffset, v.lags.r0.byteOffset, h.noise, v.noise, moments.byteOffset);
  return { powerDb: ofH.powerDb, velocityMps, sqi, widthMps, snrDb: moments.slice(0, gates) };
}

/** Where the noise is unknown nothing is taken off, which is right for a strong echo. */
export function signalAt({ lags, noise }: ChannelLags, gate: number): number {
  const signal = lags.r0[gate] - (noise || 0);
  return signal > LEAST_SNR * (noise || 0) ? signal : Number.NaN;
}

/** Fills in C, the mean of v·conj h. */
export function measureAcross(workspace: Workspace): void {
  const { channels, across } = workspace;
  correlate(workspace, channels[0], channels[1], { lag: 0 }, across.real, across.imaginary);
}

export function polarimetry(
  workspace: Workspace,
  radar: Radar,
  [h, v]: readonly ChannelLags[],
): Pick<Ray, 'zdrDb' | 'phidpDeg' | 'rhohv'> {
  const { kernels, across, moments, gates, stride } = workspace;
  kernels.polarimetry(
    h.lags.r0.byteOffset,
    v.lags.r0.byteOffset,
    h.noise,
    v.noise,
    across.real.byteOffset,
    radar.zdrCorrectionDb ?? 0,
    (radar.swapIq ? -180 : 180) / Math.PI,
    moments.byteOffset,
  );
  const copy = moments.slice(0, 3 * stride);
  const [zdrDb, phidpDeg, rhohv] = [0, 1, 2].map((row) => copy.subarray(row * stride, row * stride + gates));
  return { zdrDb, phidpDeg, rhohv };
}

/** LDR = the cross-polar signal over the co-polar. Without a noise level it would only measure that, and is missing. */
export const depolarisation = ({ ldrCorrectionDb = 0 }: Radar, [co, cross]: readonly ChannelLags[]): Float32Array =>
  co.lags.r0.map((_, gate) =>
    cross.noise > 0 ? decibels(signalAt(cross, gate) / signalAt(co, gate)) + ldrCorrectionDb : Number.NaN,
  );
