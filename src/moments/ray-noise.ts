import { min } from 'd3-array';
import { powerRatio } from '../core/physics.js';
import { QUALITY } from '../core/quality.js';
import type { Radar } from '../core/signal.js';
import type { Workspace } from '../kernels/workspace.js';
import { type NoiseResponse, UNFILTERED } from './clutter.js';
import { measureLags } from './lags.js';
import { ALL_KEPT, estimateNoise, type KeptShares, type NoiseLags } from './noise.js';

/** With fewer gates, white ones may as well be a wide echo. */
const STRETCH_GATES = 16;
/** A calibration may be off by this factor, 0.8 dB, without any interference. */
const LEAST_RISE = 1.2;
const PROBED_GATES = 64;

/** From a sample of the gates. Where nearly all is kept, that makes no difference worth having. */
function keptShares({ isAssessed, isWeighted, hits, gates, lags: [{ hitWeight, pairWeight }] }: Workspace): KeptShares {
  if (!isAssessed || !isWeighted) return ALL_KEPT;
  const probes = Math.min(PROBED_GATES, gates);
  let [kept, pairs] = [0, 0];
  for (let probe = 0; probe < probes; probe++) {
    const gate = Math.floor((probe * gates) / probes);
    kept += hitWeight[gate] / (hits * probes);
    pairs += pairWeight[gate] / ((hits - 1) * probes);
  }
  return kept > 0.9 ? ALL_KEPT : { hits: kept, pairs };
}

const estimated = (workspace: Workspace, lags: NoiseLags, filter: NoiseResponse): number =>
  estimateNoise(lags, workspace.hits, filter, workspace.intervalRatio !== 1, keptShares(workspace));

/** The mean power of each whole stretch of gates, leaving out those that are missing. */
function stretchPowers(r0: Float32Array): Float64Array {
  return new Float64Array(Math.floor(r0.length / STRETCH_GATES)).map((_, stretch) => {
    let [sum, count] = [0, 0];
    for (let gate = stretch * STRETCH_GATES; gate < (stretch + 1) * STRETCH_GATES; gate++) {
      if (!(r0[gate] > 0)) continue;
      sum += r0[gate];
      count++;
    }
    return count >= STRETCH_GATES / 2 ? sum / count : Number.NaN;
  });
}

/**
 * A saturated link or the sun fills every gate with white noise, which no detector can take out. Then the level is that
 * of this ray's quietest stretches, and a gate whose echo is not twice what was added cannot be trusted.
 */
function raisedByInterference(workspace: Workspace, lags: NoiseLags, filter: NoiseResponse, given: number): number {
  const { gates, hits, quality } = workspace;
  const powers = stretchPowers(lags.r0);
  // A stretch far under the noise is blanked, and shows nothing.
  const quietest = min(powers.filter((power) => power > given / 2)) ?? 0;
  if (quietest < 1.05 * given) return given;
  const limit = quietest * (1 + 5 / Math.sqrt(STRETCH_GATES * hits * keptShares(workspace).hits));
  const isQuiet = (_: number, gate: number): boolean => {
    const power = powers[Math.floor(gate / STRETCH_GATES)];
    return power >= quietest && power <= limit;
  };
  const [r0, r1Real, r1Imaginary] = [lags.r0, lags.r1Real, lags.r1Imaginary].map((row) => row.filter(isQuiet));
  const level = estimated(workspace, { r0, r1Real, r1Imaginary }, filter);
  // A weak echo can pass for white in a stretch or two, so the fewer the gates, the larger the rise must be.
  if (!(level > 0.7 * quietest && level > given * (LEAST_RISE + STRETCH_GATES / r0.length))) return given;
  for (let gate = 0; gate < gates; gate++) {
    if (lags.r0[gate] < level + 2 * (level - given)) quality[gate] |= QUALITY.interference;
  }
  return level;
}

/** The noise power of a channel in the workspace's unit, after `filter`. Its lags must have been measured. */
export function noiseOf(workspace: Workspace, radar: Radar, channel: number, filter: NoiseResponse): number {
  const givenDb = radar.noiseDb?.[channel];
  if (givenDb === undefined) return estimated(workspace, workspace.lags[channel], filter);
  const given = (powerRatio(givenDb) * filter.power) / workspace.scale ** 2;
  return workspace.isAssessed ? raisedByInterference(workspace, workspace.lags[channel], filter, given) : given;
}

/** The noise power of a channel as it stands, for a detector that asks. */
export function measureNoise(workspace: Workspace, radar: Radar, channel: number): number {
  if (!radar.noiseDb) measureLags(workspace, channel);
  return noiseOf(workspace, radar, channel, UNFILTERED);
}
