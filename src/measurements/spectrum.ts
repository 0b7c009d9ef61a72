// The averaged spectrum of a stretch of samples, and the lines in it.
import { median, range, sum } from 'd3-array';
import FFT from 'fft.js';

/** A line fills this many bins on each side of its peak. Beyond them, Blackman and Harris's window is 92 dB down. */
export const LINE_REACH = 4;
const WINDOW_TERMS = [0.35875, -0.48829, 0.14128, -0.01168];
const SIDELOBE = 1e-8;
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

/** The bins that noise would not make. */
export function binsOverFloor({ powers, segments }: Spectrum, floor: Float64Array): number[] {
  const least = 1.2 + 6 / Math.sqrt(segments) + 12 / segments;
  return range(powers.length).filter((bin) => powers[bin] > least * floor[bin]);
}

/** Strongest first. Each runs from its peak down to the valleys, so that it keeps its drift and leaves out a neighbour. */
export function linesOf(spectrum: Spectrum, floor: Float64Array): Line[] {
  const { powers } = spectrum;
  const bins = powers.length;
  const wrapped = (bin: number): number => (bin + bins) % bins;
  const isPeak = (bin: number): boolean =>
    range(-3 * LINE_REACH, 3 * LINE_REACH + 1).every(
      (step) => powers[wrapped(bin + step)] * (Math.abs(step) <= 1 ? 1 : SIDELOBE) <= powers[bin],
    );
  const valleyFrom = (bin: number, step: number): number =>
    powers[wrapped(bin + step)] < powers[wrapped(bin)] ? valleyFrom(bin + step, step) : bin;
  const lines = binsOverFloor(spectrum, floor)
    .filter(isPeak)
    .map((bin) => {
      const own = range(valleyFrom(bin, -1), valleyFrom(bin, 1) + 1);
      const excess = own.map((near) => powers[wrapped(near)] - floor[wrapped(near)]);
      const centre = sum(excess, (power, k) => power * own[k]) / sum(excess) / bins;
      return { bin, cyclesPerSample: centre - Math.round(centre), power: sum(excess) };
    });
  return lines.filter(({ power }) => power > 0).sort((a, b) => b.power - a.power);
}

/** The constant part, under one window as long as the stretch, so that the last part of a tone's cycle does not pass for it. */
export function constantBeside(iq: Float32Array): number[] {
  const sums = [0, 0];
  for (let k = 0; k < iq.length; k += 2) {
    const weight = Math.sin((Math.PI * k) / iq.length) ** 4;
    sums[0] += weight * iq[k] || 0;
    sums[1] += weight * iq[k + 1] || 0;
  }
  // The mean of sin⁴ is 3/8.
  return sums.map((total) => total / ((3 / 8) * (iq.length / 2)));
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
