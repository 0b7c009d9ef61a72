// The filter that compresses a pulse, and what it does to noise and to rain.
import { energyOf, powersOf, zeroPadded } from '../../core/iq.js';
import { decibels } from '../../core/physics.js';
import type { Compression } from '../../core/signal.js';
import { Correlation } from '../../kernels/correlation.js';

/** A taper costs 1.3 dB of SNR and half as much again in width, so it is kept only where it gains this much. */
const WORTHWHILE_DB = 6;

export interface CompressionFilter {
  readonly correlation: Correlation;
  /** A point target's gain is 0 dB. */
  readonly noiseGainDb: number;
  /** The power of an echo that fills the range, over what it was before compression. */
  readonly rainGainDb: number;
  readonly sidelobeDb: number;
}

/** The highest power outside the main lobe, which ends on each side at the first minimum under half the peak. */
function highestSidelobe(powers: Float64Array): number {
  const peak = (powers.length - 1) / 2;
  let highest = 0;
  for (const step of [-1, 1]) {
    let at = peak;
    while (powers[at] > 0.5 || powers[at + step] < powers[at]) at += step;
    for (at += step; at >= 0 && at < powers.length; at += step) highest = Math.max(highest, powers[at]);
  }
  return highest;
}

/** Σ ρ(k)·h(n + k)·conj h(n), for noise whose samples k apart have a correlation of ρ(k). */
const noiseGainOf = (taps: Float32Array, correlation: readonly number[]): number =>
  correlation.reduce(
    (gain, rho, k) => gain + 2 * rho * taps.reduce((sum, tap, at) => sum + tap * (taps[at + 2 * k + 2] ?? 0), 0),
    energyOf(taps),
  );

/** h = w·p / Σ w·|p|² */
function weighted(
  pulse: Float32Array,
  noise: readonly number[],
  weightAt: (share: number) => number,
): CompressionFilter {
  const samples = pulse.length / 2;
  const shaped = pulse.map((value, k) => value * weightAt(((k >> 1) + 0.5) / samples));
  const peak = shaped.reduce((sum, value, k) => sum + value * pulse[k], 0);
  const taps = shaped.map((value) => value / peak);
  const correlation = new Correlation(taps);
  const response = correlation.of(zeroPadded(pulse, samples - 1));
  return {
    correlation,
    noiseGainDb: decibels(noiseGainOf(taps, noise)),
    rainGainDb: decibels(energyOf(response) / energyOf(pulse)),
    sidelobeDb: decibels(highestSidelobe(powersOf(response))),
  };
}

const hamming = (share: number): number => 0.54 - 0.46 * Math.cos(2 * Math.PI * share);

/** A taper in time is one in frequency only for a linear chirp. It would spoil a phase code, so it is put to the test. */
export function filterFor(
  { pulse, isTapered }: Compression,
  noiseCorrelation: readonly number[] = [],
): CompressionFilter {
  const matched = weighted(pulse, noiseCorrelation, () => 1);
  const tapered = isTapered ? weighted(pulse, noiseCorrelation, hamming) : matched;
  const isChirp = matched.sidelobeDb > -60 && tapered.sidelobeDb < matched.sidelobeDb - WORTHWHILE_DB;
  return isChirp ? tapered : matched;
}
