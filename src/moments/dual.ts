// Simultaneous H and V.
import { decibels } from '../core/physics.js';
import type { Radar, Ray } from '../core/signal.js';
import type { MomentRows, Workspace } from '../kernels/workspace.js';
import { type ChannelLags, momentsOf } from './fields.js';
import { correlate } from './lags.js';

const LEAST_SNR = 0.01;

/** Velocity and SQI come from the summed lags, width is the mean of the two, and SNR the mean of the two ratios. */
export function combineChannels(
  workspace: Workspace,
  radar: Radar,
  [h, v]: readonly ChannelLags[],
  ofH: MomentRows,
): MomentRows {
  const sum = workspace.combinedLags;
  for (const name of ['r0', 'r1Real', 'r1Imaginary'] as const) {
    for (let gate = 0; gate < workspace.gates; gate++) sum[name][gate] = h.lags[name][gate] + v.lags[name][gate];
  }
  const { velocityMps, sqi } = momentsOf(workspace, radar, { lags: sum, noise: Number.NaN });
  const ofV = momentsOf(workspace, radar, v);
  return {
    powerDb: ofH.powerDb,
    velocityMps,
    sqi,
    widthMps: ofH.widthMps.map((width, gate) => (width + ofV.widthMps[gate]) / 2),
    snrDb: ofH.snrDb.map((_, gate) => {
      const ratio = (h.lags.r0[gate] / h.noise + v.lags.r0[gate] / v.noise) / 2 - 1;
      return ratio >= LEAST_SNR ? decibels(ratio) : Number.NaN;
    }),
  };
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

/** With C = mean v·conj h: ZDR = Sh/Sv, PHIDP = arg C, and RHOHV = |C|/√(Sh·Sv). */
export function polarimetry(
  workspace: Workspace,
  radar: Radar,
  [h, v]: readonly ChannelLags[],
): Pick<Ray, 'zdrDb' | 'phidpDeg' | 'rhohv'> {
  const { real, imaginary } = workspace.across;
  const degreesPerRadian = (radar.swapIq ? -180 : 180) / Math.PI;
  return {
    zdrDb: real.map((_, gate) => decibels(signalAt(h, gate) / signalAt(v, gate)) + (radar.zdrCorrectionDb ?? 0)),
    phidpDeg: real.map((_, gate) =>
      real[gate] || imaginary[gate] ? degreesPerRadian * Math.atan2(imaginary[gate], real[gate]) : Number.NaN,
    ),
    rhohv: real.map((_, gate) =>
      Math.min(1, Math.sqrt((real[gate] ** 2 + imaginary[gate] ** 2) / (signalAt(h, gate) * signalAt(v, gate)))),
    ),
  };
}

/** LDR = the cross-polar signal over the co-polar. Without a noise level it would only measure that, and is missing. */
export const depolarisation = ({ ldrCorrectionDb = 0 }: Radar, [co, cross]: readonly ChannelLags[]): Float32Array =>
  co.lags.r0.map((_, gate) =>
    cross.noise > 0 ? decibels(signalAt(cross, gate) / signalAt(co, gate)) + ldrCorrectionDb : Number.NaN,
  );
