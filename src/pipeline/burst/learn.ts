// Learns the transmitted pulse from its leak into the receiver.

import { median, quantile, range } from 'd3-array';
import { energyOf, powerAt, zeroPadded } from '../../core/iq.js';
import { copyTurned } from '../../kernels/stream.js';
import { Engine } from '../../kernels/wasm.js';
import { normalisedPulse } from '../../profile/waveform.js';
import { FineTiming, INTERPOLATION_REACH } from './fine-timing.js';

/** The pulse lasts while its power is over this share of its peak. */
const ON_SHARE = 0.1;
/** A phase code dips at each change of sign, for no more than this many samples. */
const LONGEST_DIP = 4;
/** As for a burst, 12 dB. */
const LEAST_CONTRAST = 16;
/** How far one burst may lie from another. */
const SLACK = 4;

const part = (iq: Float32Array, first: number, count: number): Float32Array => iq.slice(2 * first, 2 * (first + count));

/** Medians over the bursts keep another radar's spikes out, here and below. */
function extentOf(rows: readonly Float32Array[]): [first: number, count: number] | undefined {
  const powers = range(rows[0].length / 2).map((at) => median(rows, (row) => powerAt(row, at)) ?? 0);
  const peak = powers.reduce((best, power, at) => (power > powers[best] ? at : best), 0);
  if (!(powers[peak] > LEAST_CONTRAST * (quantile(powers, 0.1) ?? 0))) return undefined;
  const [first, last] = [-1, 1].map((step) => {
    let end = peak;
    for (let at = peak; Math.abs(at - end) <= LONGEST_DIP + 1; at += step)
      if (powers[at] > ON_SHARE * powers[peak]) end = at;
    return end;
  });
  return [first, last - first + 1];
}

/** Each row holds one burst, at about the same place. `samples` is the pulse's length, where the user has given it. */
export function learnPulse(given: readonly Float32Array[], samples?: number): Float32Array | undefined {
  const extent = extentOf(given);
  if (!extent) return undefined;
  const [first, count] = [extent[0], Math.min(samples ?? extent[1], given[0].length / 2 - extent[0])];
  const margin = SLACK + INTERPOLATION_REACH;
  const rows = given.map((row) => part(zeroPadded(row, margin), first, count + 2 * margin));
  const byEnergy = rows.map((row) => part(row, margin, count)).sort((a, b) => energyOf(a) - energyOf(b));
  // Under the median it has no spike, and over the weakest it is not missing.
  const timing = new FineTiming(normalisedPulse(byEnergy[Math.floor(0.4 * rows.length)]));
  const engine = new Engine();
  const aligned = rows.flatMap((row) => {
    const peak = timing.peakIn(row);
    if (!peak) return [];
    const around = part(row, peak.lag - INTERPOLATION_REACH, timing.samples + 2 * INTERPOLATION_REACH);
    const shifted = timing.shift(around, peak.fraction);
    copyTurned(engine, shifted, { i: 0, q: 0 }, peak, shifted);
    return [shifted];
  });
  if (aligned.length < rows.length / 2) return undefined;
  return normalisedPulse(aligned[0].map((_, k) => median(aligned, (row) => row[k]) ?? 0));
}
