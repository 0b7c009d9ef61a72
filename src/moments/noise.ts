import { powerRatio } from '../core/physics.js';
import type { Radar } from '../core/signal.js';
import type { Address } from '../kernels/wasm.js';
import type { Workspace } from '../kernels/workspace.js';
import { type NoiseResponse, UNFILTERED } from './clutter.js';
import { measureLags } from './lags.js';
import { markSpoiled } from './trust.js';

/** The highest mean |R1/R0|² that may pass for noise. With too few samples the estimate's test cannot get under it. */
const MOST_COHERENCE = 0.2;
/** With fewer gates, white ones may as well be a wide echo. */
const STRETCH_GATES = 16;
/** A calibration may be off by this factor, 0.8 dB, without any interference. */
const LEAST_RISE = 1.2;
const PROBED_GATES = 64;

/** The shares of the hits, and of the pairs, that a detector has left. */
interface KeptShares {
  readonly hits: number;
  readonly pairs: number;
}

const ALL_KEPT: KeptShares = { hits: 1, pairs: 1 };

/** From a sample of the gates. Where nearly all is kept, that makes no difference worth having. */
function keptShares({ kernels, isAssessed, isWeighted, hits, gates, lags }: Workspace): KeptShares {
  if (!isAssessed || !isWeighted) return ALL_KEPT;
  const { hitWeight, pairWeight } = lags[0];
  const kept = kernels.meanOfSome(hitWeight.byteOffset, gates, PROBED_GATES) / hits;
  if (kept > 0.9) return ALL_KEPT;
  return { hits: kept, pairs: kernels.meanOfSome(pairWeight.byteOffset, gates, PROBED_GATES) / (hits - 1) };
}

/**
 * The noise power from the weakest of so many gates, or NaN if those do not look like noise. White noise over N hits has
 * |R1/R0|² near 1/N, and a power that scatters by 1/√N about the true level. Gates within three deviations of it count.
 */
function estimated(workspace: Workspace, lags: Address, gates: number, filter: NoiseResponse): number {
  const kept = keptShares(workspace);
  const passedHits = workspace.hits * filter.power;
  const freeHits = passedHits * kept.hits;
  const whiteCoherence = (workspace.intervalRatio !== 1 ? 2 : 1) / (passedHits * kept.pairs); // A stagger's R1 has half the pairs.
  const spread = 1 + 3 / Math.sqrt(freeHits) + 2 / freeHits; // The last term allows for the skew of few hits.
  const mostCoherence = Math.min(0.6, MOST_COHERENCE / kept.pairs);
  return workspace.kernels.estimateNoise(lags, gates, filter.correlation, whiteCoherence, spread, mostCoherence);
}

/**
 * A saturated link or the sun fills every gate with white noise, which no detector can take out. Then the level is that
 * of this ray's quietest stretches, and a gate whose echo is not twice what was added cannot be trusted.
 */
function raisedByInterference(workspace: Workspace, r0: Float32Array, filter: NoiseResponse, given: number): number {
  const { kernels, hits, moments: spare } = workspace;
  // A stretch far under the noise is blanked, and shows nothing.
  const quietest = kernels.quietestStretch(r0.byteOffset, given / 2);
  if (quietest < 1.05 * given || quietest === Number.POSITIVE_INFINITY) return given;
  const limit = quietest * (1 + 5 / Math.sqrt(STRETCH_GATES * hits * keptShares(workspace).hits));
  const quietGates = kernels.copyStretches(r0.byteOffset, quietest, limit, spare.byteOffset);
  const level = estimated(workspace, spare.byteOffset, quietGates, filter);
  // A weak echo can pass for white in a stretch or two, so the fewer the gates, the larger the rise must be.
  if (!(level > 0.7 * quietest && level > given * (LEAST_RISE + STRETCH_GATES / quietGates))) return given;
  markSpoiled(workspace, r0, Number.NEGATIVE_INFINITY, level + 2 * (level - given));
  return level;
}

/** The noise power of a channel in the workspace's unit, after `filter`. Its lags must have been measured. */
export function noiseOf(workspace: Workspace, radar: Radar, channel: number, filter: NoiseResponse): number {
  const { r0 } = workspace.lags[channel];
  const givenDb = radar.noiseDb?.[channel];
  if (givenDb === undefined) return estimated(workspace, r0.byteOffset, workspace.gates, filter);
  const given = (powerRatio(givenDb) * filter.power) / workspace.scale ** 2;
  return workspace.isAssessed ? raisedByInterference(workspace, r0, filter, given) : given;
}

/** The noise power of a channel as it stands, for a detector that asks. */
export function measureNoise(workspace: Workspace, radar: Radar, channel: number): number {
  if (!radar.noiseDb) measureLags(workspace, channel);
  return noiseOf(workspace, radar, channel, UNFILTERED);
}
