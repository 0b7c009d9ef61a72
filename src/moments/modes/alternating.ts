// H and V by turns. The workspace holds the two as channels, each at twice the PRT.
import { nyquistVelocity, radians } from '../../core/physics.js';
import type { Radar } from '../../core/signal.js';
import type { Workspace } from '../../kernels/workspace.js';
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
