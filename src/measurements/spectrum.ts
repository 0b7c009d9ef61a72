// The averaged spectrum of a stretch of samples, and the lines in it.
import { median, range, sum } from 'd3-array';
import FFT from 'fft.js';

/** A line fills this many bins on each side of its peak. Beyond them, Blackman and Harris's window is 92 dB down. */
export const LINE_REACH = 4;
const WINDOW_TERMS = [0.35875, -0.48829, 0.14128, -0.01168];
const MOST_SEGMENTS = 128;
/** The floor is a median over this many bins. */
const FLOOR_BINS = 64;

/** In the order of the transform. The bins of a line, or of all the noise, sum to its power. */
export interface Spectrum {
  readonly powers: Float64Array;
  /** The mean of X(k)·X(−k), in which an image keeps its phase against its tone. */
  readonly mirrored: Float64Array;
  readonly segments: number;
}

export interface Line {
  readonly bin: number;
  /** From −0.5 to 0.5. */
  readonly cyclesPerSample: number;
  /** Over the floor. */
  readonly power: number;
}

/** `iq` has at least `bins` samples, which is a power of two. */
export function spectrumOf(iq: Float32Array, bins: number): Spectrum {
  const window = range(bins).map((n) => sum(WINDOW_TERMS, (term, k) => term * Math.cos((2 * Math.PI * k * n) / bins)));
  const segments = Math.min(MOST_SEGMENTS, Math.floor(iq.length / 2 / bins));
  const scale = 1 / (bins * segments * sum(window, (weight) => weight ** 2));
  const [fft, input, output] = [new FFT(bins), new Float64Array(2 * bins), new Float64Array(2 * bins)];
  const [powers, mirrored] = [new Float64Array(bins), new Float64Array(2 * bins)];
  for (let segment = 0; segment < segments; segment++) {
    for (let k = 0; k < input.length; k++) input[k] = window[k >> 1] * iq[2 * bins * segment + k] || 0;
    fft.transform(output, input);
    for (let k = 0; k < 2 * bins; k += 2) {
      const other = (2 * bins - k) % (2 * bins);
      powers[k >> 1] += scale * (output[k] ** 2 + output[k + 1] ** 2);
      mirrored[k] += scale * (output[k] * output[other] - output[k + 1] * output[other + 1]);
      mirrored[k + 1] += scale * (output[k] * output[other + 1] + output[k + 1] * output[other]);
    }
  }
  return { powers, mirrored, segments };
}

export const binsAround = (bin: number, bins: number): number[] =>
  range(-LINE_REACH, LINE_REACH + 1).map((step) => (bin + step + bins) % bins);

/** The noise in each bin. The median of a mean of K powers is about 1 − 1/3K of their mean. */
export function floorOf({ powers, segments }: Spectrum): Float64Array {
  const floor = new Float64Array(powers.length);
  for (let first = 0; first < powers.length; first += FLOOR_BINS)
    floor.fill(
      (median(powers.subarray(first, first + FLOOR_BINS)) ?? 0) / (1 - 1 / (3 * segments)),
      first,
      first + FLOOR_BINS,
    );
  return floor;
}

/** The peaks that noise would not make, strongest first. */
export function linesOf({ powers, segments }: Spectrum, floor: Float64Array): Line[] {
  const bins = powers.length;
  const least = 1.2 + 6 / Math.sqrt(segments) + 12 / segments;
  const peaks = range(bins).filter(
    (bin) => powers[bin] > least * floor[bin] && binsAround(bin, bins).every((near) => powers[near] <= powers[bin]),
  );
  const lines = peaks.map((bin) => {
    const excess = binsAround(bin, bins).map((near) => powers[near] - floor[near]);
    const centre = (bin + sum(excess, (power, k) => power * (k - LINE_REACH)) / sum(excess)) / bins;
    return { bin, cyclesPerSample: centre - Math.round(centre), power: sum(excess) };
  });
  return lines.filter(({ power }) => power > 0).sort((a, b) => b.power - a.power);
}

/** From the lowest frequency up, in at most `points`, each the strongest of the bins that it stands for. */
export function forDisplay({ powers }: Spectrum, points: number): { cyclesPerSample: number[]; powerDb: number[] } {
  const bins = powers.length;
  const every = Math.ceil(bins / points);
  // A line's peak bin holds half of its power.
  const peakOf = (first: number): number =>
    2 * Math.max(...range(first, first + every).map((k) => powers[(k + bins / 2) % bins]));
  const firsts = range(0, bins, every);
  return {
    cyclesPerSample: firsts.map((first) => (first + (every - 1) / 2) / bins - 0.5),
    powerDb: firsts.map((first) => 10 * Math.log10(peakOf(first))),
  };
}
