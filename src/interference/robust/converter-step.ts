import { median, range } from 'd3-array';
import type { DwellBlock } from '../detector.js';

const PROBES = 128;
/** Among unrounded values it does not happen this often that two are equal. */
const FEWEST_TIES = 4;

/** How far from a level of the grid a power may lie, as a share of one step squared, since an offset was taken off. */
const LEVEL_TOLERANCE = 0.35;

/**
 * Floats that were saved after burst sync had each hit turned by its own phase, and the grid shows only in the powers.
 * In steps squared they are 0, 1, 2, 4, …, with hardly any between.
 */
function turnedStep({ hits, gates, stride, i, q }: DwellBlock): number {
  const pairs = (hits - 1) * gates;
  const spacing = Math.ceil(pairs / PROBES) | 1;
  const places = range(0, pairs, spacing).map((pair) => Math.floor(pair / gates) * stride + (pair % gates));
  const powerAt = (at: number): number => i[at] ** 2 + q[at] ** 2;
  const powers = Float64Array.from(places.map(powerAt)).sort();
  const first = powers.findIndex((power, k) => k >= FEWEST_TIES && power > 16 * powers[k - 1]);
  if (first < 0) return 0;
  const unit = median(powers.subarray(first).filter((power) => power < (1 + LEVEL_TOLERANCE) * powers[first])) ?? 0;
  const isAt = (level: number, at: number): boolean => Math.abs(powerAt(at) / unit - level) < LEVEL_TOLERANCE;
  const [ones, twos] = [1, 2].map((level) => places.filter((at) => isAt(level, at)));
  const between = powers.filter((power) => power < 3.3 * unit).length - first - ones.length - twos.length;
  // Steady echoes keep their level from hit to hit, and pulses from gate to gate. Rounded noise does neither.
  const isFleeting = [stride, 1].every((next) => ones.filter((at) => isAt(1, at + next)).length < 0.75 * ones.length);
  const isGrid = ones.length >= 2 * FEWEST_TIES && twos.length >= 2 && between <= ones.length / 16;
  return isGrid && isFleeting ? Math.sqrt(unit) : 0;
}

/**
 * The converter's step, or 0 where none shows. Floats may once have been integers, and integers may have been shifted
 * up. Where the noise is near one step, that shows in the changes from hit to hit: many are 0, and many are the step.
 */
export function converterStep(block: DwellBlock): number {
  const { hits, gates, stride, i, q, step } = block;
  const pairs = (hits - 1) * gates;
  const spacing = Math.ceil(pairs / PROBES) | 1;
  let [zeros, ties, smallest] = [0, 0, Number.POSITIVE_INFINITY];
  const note = (change: number): void => {
    if (change === 0) zeros++;
    else if (change < 0.999 * smallest) [smallest, ties] = [change, 1];
    else if (change < 1.001 * smallest) ties++;
  };
  for (let pair = 0; pair < pairs; pair += spacing) {
    const at = Math.floor(pair / gates) * stride + (pair % gates);
    note(Math.abs(i[at + stride] - i[at]));
    note(Math.abs(q[at + stride] - q[at]));
  }
  return zeros >= FEWEST_TIES && ties >= FEWEST_TIES ? smallest : step || turnedStep(block);
}
