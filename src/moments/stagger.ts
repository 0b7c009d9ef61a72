import { bisectRight } from 'd3-array';
import { nyquistVelocity, SPEED_OF_LIGHT_MPS, unambiguousVelocity } from '../core/physics.js';
import type { Radar } from '../core/signal.js';
import type { Workspace } from '../kernels/workspace.js';
import { momentsOf, stagedRows } from './fields.js';

/** The velocity from the pairs that are the long interval apart, over all channels. */
function longIntervalVelocity(workspace: Workspace, radar: Radar, longPrtSeconds: number): Float32Array {
  const lags = workspace.combinedLags;
  lags.r0.set(workspace.lags[0].r0);
  const [first, last] = [workspace.lags[0], workspace.lags[workspace.channels.length - 1]];
  // With one channel, this mean is its own lag.
  workspace.kernels.addRows(first.longReal.byteOffset, last.longReal.byteOffset, 0.5, lags.r1Real.byteOffset);
  workspace.kernels.addRows(
    first.longImaginary.byteOffset,
    last.longImaginary.byteOffset,
    0.5,
    lags.r1Imaginary.byteOffset,
  );
  return momentsOf(workspace, radar, { lags, noise: Number.NaN }, longPrtSeconds).velocityMps;
}

/**
 * Unfolds the short interval's velocities, in place: of the values that each could stand for, it takes the one that
 * agrees best with the long interval's. Beyond the short interval's range, half the hits hold the next pulse's echo.
 */
export function unfoldStagger(
  workspace: Workspace,
  radar: Radar,
  longPrtSeconds: number,
  velocityMps: Float32Array,
): void {
  const fromLong = longIntervalVelocity(workspace, radar, longPrtSeconds);
  const [shortNyquist, longNyquist] = [radar.prtSeconds, longPrtSeconds].map((seconds) =>
    nyquistVelocity(radar.frequencyHz, seconds),
  );
  const extended = unambiguousVelocity(radar);
  const folds = Math.round(extended / shortNyquist);
  const reachMetres = (SPEED_OF_LIGHT_MPS * radar.prtSeconds) / 2;
  const [short, long] = stagedRows(workspace, velocityMps, fromLong);
  workspace.kernels.unfoldVelocities(short.byteOffset, long.byteOffset, shortNyquist, longNyquist, extended, folds);
  velocityMps.set(short);
  if (radar.rangeMetres[workspace.gates - 1] > reachMetres)
    velocityMps.fill(Number.NaN, bisectRight(radar.rangeMetres, reachMetres));
}
