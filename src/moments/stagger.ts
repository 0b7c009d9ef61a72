import { fold, nyquistVelocity, SPEED_OF_LIGHT_MPS, unambiguousVelocity } from '../core/physics.js';
import type { Radar } from '../core/signal.js';
import type { Workspace } from '../kernels/workspace.js';
import { momentsOf } from './fields.js';

/** The velocity from the pairs that are the long interval apart, over all channels. */
function longIntervalVelocity(workspace: Workspace, radar: Radar, longPrtSeconds: number): Float32Array {
  const lags = workspace.combinedLags;
  lags.r0.set(workspace.lags[0].r0);
  workspace.channels.forEach((_, channel) => {
    const { longReal, longImaginary } = workspace.lags[channel];
    for (let gate = 0; gate < workspace.gates; gate++) {
      lags.r1Real[gate] = longReal[gate] + (channel && lags.r1Real[gate]);
      lags.r1Imaginary[gate] = longImaginary[gate] + (channel && lags.r1Imaginary[gate]);
    }
  });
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
  velocityMps.forEach((fromShort, gate) => {
    let [best, leastMismatch] = [Number.NaN, Number.POSITIVE_INFINITY];
    for (let k = 0; k < folds; k++) {
      const candidate = fold(fromShort + 2 * k * shortNyquist, extended);
      const mismatch = Math.abs(fold(candidate - fromLong[gate], longNyquist));
      if (mismatch < leastMismatch) [best, leastMismatch] = [candidate, mismatch];
    }
    velocityMps[gate] = radar.rangeMetres[gate] > reachMetres ? Number.NaN : best;
  });
}
