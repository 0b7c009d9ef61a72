import type { LagRows } from '../kernels/workspace.js';
import type { NoiseResponse } from './clutter.js';

/** More gates would cost time and add little: these give the level to about 0.05 dB. */
const MOST_GATES = 256;
const FEWEST_GATES = 4;
/** The highest mean |R1/R0|² that may pass for noise. With too few samples the test below cannot get under it. */
const MOST_COHERENCE = 0.2;

export type NoiseLags = Pick<LagRows, 'r0' | 'r1Real' | 'r1Imaginary'>;

/** The shares of the hits, and of the pairs, that a detector has left. */
export interface KeptShares {
  readonly hits: number;
  readonly pairs: number;
}

export const ALL_KEPT: KeptShares = { hits: 1, pairs: 1 };

const powers = new Float64Array(MOST_GATES);
const coherences = new Float64Array(MOST_GATES);
const whitePowers = new Float64Array(MOST_GATES);

/**
 * The noise power of one dwell, from its weakest gates, or NaN if those gates do not look like noise.
 *
 * White noise over N hits has |R1/R0|² near 1/N, and a power that scatters by 1/√N about the true level.
 * So: start among the weakest white gates, take the mean of all white gates within three deviations above,
 * repeat until it settles, and accept the result only if the gates at that level are white as a group.
 */
export function estimateNoise(
  { r0, r1Real, r1Imaginary }: NoiseLags,
  hits: number,
  filter: NoiseResponse,
  isStaggered = false,
  kept: KeptShares = ALL_KEPT,
): number {
  const spacing = Math.ceil(r0.length / MOST_GATES);
  const freeHits = hits * filter.power * kept.hits;
  const whiteCoherence = (isStaggered ? 2 : 1) / (hits * filter.power * kept.pairs); // A stagger's R1 has half the pairs.
  let count = 0;
  let whiteCount = 0;
  for (let gate = 0; gate < r0.length; gate += spacing) {
    const coherence = (r1Real[gate] / r0[gate] - filter.correlation) ** 2 + (r1Imaginary[gate] / r0[gate]) ** 2;
    if (!Number.isFinite(coherence)) continue;
    powers[count] = r0[gate];
    coherences[count++] = coherence;
    if (coherence < 3 * whiteCoherence) whitePowers[whiteCount++] = r0[gate];
  }
  if (whiteCount < FEWEST_GATES) return Number.NaN;

  const ascending = whitePowers.subarray(0, whiteCount).sort();
  const spread = 1 + 3 / Math.sqrt(freeHits) + 2 / freeHits; // The last term allows for the skew of few hits.
  let level = ascending[Math.floor(whiteCount / 10)];
  let sum = 0;
  for (let taken = 0; taken < whiteCount && ascending[taken] <= level * spread; ) {
    while (taken < whiteCount && ascending[taken] <= level * spread) sum += ascending[taken++];
    level = sum / taken;
  }

  let members = 0;
  let coherenceSum = 0;
  for (let k = 0; k < count; k++) {
    if (powers[k] > level * spread) continue;
    members++;
    coherenceSum += coherences[k];
  }
  const allowed = whiteCoherence * (1 + 4 / Math.sqrt(members)) + 0.01;
  const isNoise =
    members >= FEWEST_GATES &&
    allowed <= Math.min(0.6, MOST_COHERENCE / kept.pairs) &&
    coherenceSum / members <= allowed;
  return isNoise ? level : Number.NaN;
}
