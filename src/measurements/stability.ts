// How alike one burst is to the next.
import { deviation, mean, median, min, pairs, range, sum } from 'd3-array';
import { powerAt } from '../core/iq.js';
import { decibels, fold } from '../core/physics.js';
import { type Burst, ofUsualWidth, shortfallsOf } from './bursts.js';
import type { Figures } from './figures.js';
import { type Complex, imageOfPulses, imbalanceOf, removeImage } from './imbalance.js';

const DB_PER_NEPER = 20 / Math.LN10;
/** 120 dB, which is about what floats can show. */
const LEAST_VARIANCE = 1e-12;

/** An image of 15 dB would spread the bursts' sizes this much. More is fading. */
const MOST_ELLIPSE_DB = 1.2;

/** A burst of fewer samples changes its size with where they fall on it. */
const WELL_SAMPLED_WIDTH = 8;

const dot = (a: readonly number[], b: readonly number[]): number => sum(a, (value, k) => value * b[k]);

/** What is left of `values` after a least-squares fit of a constant and these causes. */
function residualsOf(values: readonly number[], ...causes: number[][]): number[] {
  const basis: number[][] = [];
  const without = (given: readonly number[]): number[] =>
    basis.reduce(
      (rest: number[], axis) => {
        const share = dot(rest, axis) / dot(axis, axis);
        return rest.map((value, k) => value - share * axis[k]);
      },
      [...given],
    );
  for (const cause of [values.map(() => 1), ...causes]) {
    const axis = without(cause);
    if (dot(axis, axis) > 1e-6 * axis.length) basis.push(axis);
  }
  return without(values);
}

/** The mean interval, and the RMS departure of the times from an even beat. */
export function beatOf(numbers: readonly number[], times: readonly number[]): { period: number; jitter: number } {
  const centre = mean(numbers) ?? 0;
  const offsets = numbers.map((number) => number - centre);
  return {
    period: dot(offsets, times) / dot(offsets, offsets),
    jitter: Number(deviation(residualsOf(times, offsets))?.toFixed(12)),
  };
}

/** Σ a(first + k)·conj b(other + k) */
function product(iq: Float32Array, first: number, other: number, count: number): Complex {
  let [real, imaginary] = [0, 0];
  for (let k = 0, a = 2 * first, b = 2 * other; k < count; k++, a += 2, b += 2) {
    real += iq[a] * iq[b] + iq[a + 1] * iq[b + 1];
    imaginary += iq[a + 1] * iq[b] - iq[a] * iq[b + 1];
  }
  return [real, imaginary];
}

const angleOf = (parts: readonly Complex[]): number =>
  Math.atan2(
    sum(parts, ([, q]) => q),
    sum(parts, ([i]) => i),
  );
const meanDirection = (angles: readonly number[]): number =>
  angleOf(angles.map((angle) => [Math.cos(angle), Math.sin(angle)]));

/** Half the variance of the steps is each value's own, and no slow drift adds to it. */
const ownVariance = (steps: readonly number[]): number => (deviation(steps) ?? Number.NaN) ** 2 / 2;

/** Takes the image out of `iq`. `cyclesPerSample` is the carrier's offset, where the bursts' phases keep to one. */
export function stabilityOf(
  iq: Float32Array,
  found: readonly Burst[],
  period: number,
  noisePower: number,
): { figures: Figures; cyclesPerSample: number } {
  const bursts = ofUsualWidth(found);
  const width = median(bursts, ({ rise, fall }) => fall - rise) ?? 1;
  const edge = width >= 6 ? Math.ceil(width / 8) : 0;
  const top = Math.max(1, Math.floor(width + 0.01) - 2 * edge);
  const startOf = ({ rise, fall }: Burst): number => Math.max(0, Math.round((rise + fall - top + 1) / 2));
  const middles = bursts.map((burst) => 2 * (startOf(burst) + (top >> 1)));
  const sizes = middles.map((at) => decibels(powerAt(iq, at / 2)));
  const image =
    Number(deviation(sizes)) > MOST_ELLIPSE_DB ? undefined : imageOfPulses(middles.map((at) => [iq[at], iq[at + 1]]));
  if (image) removeImage(iq, image);

  // Within a burst the carrier turns by this much a sample. So it does between bursts, for each sample that they are off the beat.
  const turn = angleOf(bursts.map((burst) => product(iq, startOf(burst) + 1, startOf(burst), top - 1)));
  const neighbours = pairs(bursts).filter(([early, late]) => late.number === early.number + 1);
  const slips = neighbours.map(([early, late]) => startOf(late) - startOf(early) - period);
  const fractions = neighbours.map(([early, late], k) => slips[k] - (late.rise - early.rise - period));
  const steps = neighbours.map(
    ([early, late], k) => angleOf([product(iq, startOf(late), startOf(early), top)]) - turn * slips[k],
  );
  const usualStep = meanDirection(steps);
  const phaseSteps = residualsOf(
    steps.map((step) => fold(step - usualStep, Math.PI)),
    slips,
    fractions,
  );

  // Sampling changes the top of a short burst but not its energy, and the energy of a square one but not its top.
  const energyOf = (first: number, count: number): number => sum(range(first, first + count), (at) => powerAt(iq, at));
  const measures = [
    (burst: Burst) => energyOf(startOf(burst), top),
    (burst: Burst) => energyOf(startOf(burst) - edge - 3, top + 2 * edge + 6),
  ];
  const samplingCauses = range(width < WELL_SAMPLED_WIDTH && neighbours.length >= 64 ? 8 : 0).map((term) => {
    const waveAt = ({ number }: Burst): number =>
      Math.cos(2 * Math.PI * (1 + (term >> 1)) * number * period + ((term % 2) * Math.PI) / 2);
    return neighbours.map(([early, late]) => waveAt(late) - waveAt(early));
  });
  const sizeVariances = measures.map((energy) => {
    const sizeSteps = neighbours.map(([early, late]) => Math.log(energy(late) / energy(early)) / 2);
    return ownVariance(residualsOf(sizeSteps, ...samplingCauses));
  });
  const shortfalls = shortfallsOf(iq, found, period);
  const fromWeak = dot(shortfalls, shortfalls) / (found.length + shortfalls.length);
  const fromNoise = noisePower / (2 * (median(bursts, measures[0]) ?? 1));
  const [phase, size] = [ownVariance(phaseSteps), fromWeak + (min(sizeVariances) ?? Number.NaN)].map((variance) =>
    Math.max(0, variance - fromNoise),
  );
  return {
    cyclesPerSample:
      phase < 0.3 && top > 1 ? (turn + fold(usualStep - turn * period, Math.PI) / period) / (2 * Math.PI) : Number.NaN,
    figures: {
      ...(image && imbalanceOf(image)),
      irregularBursts: shortfalls.length + found.length - bursts.length,
      burstPhaseRmsDeg: (Math.sqrt(phase) * 180) / Math.PI,
      burstAmplitudeRmsDb: DB_PER_NEPER * Math.sqrt(size),
      // What differs from pulse to pulse is spread over the spectrum, where no filter can take it out.
      clutterSuppressionDb: Math.max(
        0,
        -decibels(Math.max(LEAST_VARIANCE, phase + size, fromNoise / Math.sqrt(neighbours.length))),
      ),
    },
  };
}
