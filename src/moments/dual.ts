// Simultaneous H and V.
import type { Radar, Ray } from '../core/signal.js';
import type { MomentRows, Workspace } from '../kernels/workspace.js';
import { type ChannelLags, keptRows, momentsOf, stagedRows } from './fields.js';
import { correlate } from './lags.js';

/** What depends on whether H and V are sent together or by turns. */
export type PairedMoments = Pick<Ray, 'velocityMps' | 'widthMps' | 'sqi' | 'phidpDeg' | 'rhohv'>;

/** Velocity and SQI come from the summed lags, and width is the mean of the two. */
function combineChannels(
  workspace: Workspace,
  radar: Radar,
  [h, v]: readonly ChannelLags[],
  ofH: MomentRows,
): Pick<MomentRows, 'velocityMps' | 'sqi' | 'widthMps'> {
  const { kernels, combinedLags: sum } = workspace;
  for (const name of ['r0', 'r1Real', 'r1Imaginary'] as const)
    kernels.addRows(h.lags[name].byteOffset, v.lags[name].byteOffset, 1, sum[name].byteOffset);
  const { velocityMps, sqi } = momentsOf(workspace, radar, { lags: sum, noise: Number.NaN });
  const { widthMps } = momentsOf(workspace, radar, v);
  const [first, second] = stagedRows(workspace, ofH.widthMps, widthMps);
  kernels.addRows(first.byteOffset, second.byteOffset, 0.5, first.byteOffset);
  widthMps.set(first);
  return { velocityMps, sqi, widthMps };
}

/** Of the mean of the two channels' ratios. */
export function meanSnrDb({ kernels, moments, gates }: Workspace, h: ChannelLags, v: ChannelLags): Float32Array {
  kernels.meanSnr(h.lags.r0.byteOffset, v.lags.r0.byteOffset, h.noise, v.noise, moments.byteOffset);
  return moments.slice(0, gates);
}

/** The signal of one channel over that of another. Where the noise is unknown nothing is taken off. */
export function signalRatioDb(
  workspace: Workspace,
  one: ChannelLags,
  other: ChannelLags,
  correctionDb = 0,
): Float32Array {
  const { kernels, moments, gates } = workspace;
  kernels.signalRatio(
    one.lags.r0.byteOffset,
    other.lags.r0.byteOffset,
    one.noise,
    other.noise,
    correctionDb,
    moments.byteOffset,
  );
  return moments.slice(0, gates);
}

/** Fills in C, the mean of v·conj h. */
export function measureAcross(workspace: Workspace): void {
  const { channels, across } = workspace;
  correlate(workspace, channels[0], channels[1], { lag: 0 }, across.real, across.imaginary);
}

export function simultaneousMoments(
  workspace: Workspace,
  radar: Radar,
  [h, v]: readonly ChannelLags[],
  ofH: MomentRows,
): PairedMoments {
  const { kernels, across, moments } = workspace;
  kernels.polarimetry(
    h.lags.r0.byteOffset,
    v.lags.r0.byteOffset,
    h.noise,
    v.noise,
    across.real.byteOffset,
    (radar.swapIq ? -180 : 180) / Math.PI,
    moments.byteOffset,
  );
  const [phidpDeg, rhohv] = keptRows(workspace, 2);
  return { ...combineChannels(workspace, radar, [h, v], ofH), phidpDeg, rhohv };
}

/** LDR = the cross-polar signal over the co-polar. Without a noise level it would only measure that, and is missing. */
export const depolarisation = (workspace: Workspace, radar: Radar, [co, cross]: readonly ChannelLags[]): Float32Array =>
  signalRatioDb(workspace, cross, co, cross.noise > 0 ? radar.ldrCorrectionDb : Number.NaN);
