// Gives back what the notch took of the rain, and of the noise.

import { LONG_REAL } from '../lags';
import { add, all, atMost, choose, div, mul, sub } from '../lanes';
import { gatherFrom, scatterTo } from '../list';
import { hits, isStaggered, rowBytes } from '../shape';
import { fitEcho, fitStaggeredEcho, refillFromEcho, signalOf, wholeOf } from './echo';
import {
  ACROSS_LEFT,
  across,
  channelCount,
  delayCount,
  IMAGINARY,
  lagsOf,
  MEANS_BYTES,
  meansLeftOf,
  POWER,
  REAL,
  rowOf,
  TERMS,
} from './layout';
import { loadResponses, passedOfNoise } from './response';

/** Restoring more than this would rest on too little. */
const MOST_GAIN: f32 = 10;
/** An echo that stands this many standard deviations out of the noise may be doubled; twice as many, tripled. */
const DOUBLING_DEVIATIONS: f32 = 2;

/** Sums a kind's filtered means over the channels, and takes off the noise that the filter passes. */
function sumSignal(batch: usize, kind: i32, noise: v128): void {
  for (let part = POWER, row: usize = 0; part < MEANS_BYTES; part += 16, row += rowBytes) {
    let sum = part === IMAGINARY ? all(0) : f32x4.neg(mul(noise, passedOfNoise(kind, part)));
    for (let channel = 0; channel < channelCount; channel++)
      sum = add(sum, gatherFrom(meansLeftOf(channel, kind) + row, batch));
    v128.store(signalOf(kind) + part, sum);
  }
}

/** Finds the signals as they were before the filter. A stagger's long lag is missing where the fold cannot be told. */
function findWholes(kinds: i32, noise: v128): void {
  const p = v128.load(signalOf(0), POWER);
  const hasEcho = f32x4.gt(p, all(0));
  const deviations = div(p, mul(noise, f32x4.sqrt(div(passedOfNoise(0, POWER), all(f32(hits))))));
  const mostAdded = v128.and(mul(p, atMost(div(deviations, all(DOUBLING_DEVIATIONS)), all(MOST_GAIN - 1))), hasEcho);
  let isAmbiguous = i32x4.splat(0);
  if (isStaggered) isAmbiguous = fitStaggeredEcho(mostAdded);
  else fitEcho(mostAdded, 0, 0);
  for (let kind = 0; kind < kinds; kind++) refillFromEcho(kind);
  v128.store(wholeOf(2), choose(isAmbiguous, all(f32.NaN), v128.load(wholeOf(2), REAL)), REAL);
  for (let at: usize = 0; at < MEANS_BYTES * kinds; at += 16)
    v128.store(wholeOf(0) + at, choose(hasEcho, v128.load(wholeOf(0) + at), v128.load(signalOf(0) + at)));
}

/** Writes four gates' lags as they would be with neither clutter nor filter. A noise that is unknown is given as 0. */
export function restore(batch: usize, kinds: i32, hNoise: f32, vNoise: f32): void {
  const noise = all(hNoise + vNoise);
  loadResponses(gatherFrom(rowOf(TERMS), batch), kinds, delayCount);
  for (let kind = 0; kind < kinds; kind++) sumSignal(batch, kind, noise);
  findWholes(kinds, noise);
  const total = v128.load(wholeOf(0), POWER);

  // One gain serves both channels and their product, so that ZDR, PHIDP and RHOHV are those of the filtered samples.
  const gain = choose(f32x4.gt(total, all(0)), div(total, v128.load(signalOf(0), POWER)), all(1));
  for (let channel = 0; channel < channelCount; channel++) {
    const ownNoise = all(channel === 0 ? hNoise : vNoise);
    const signal = mul(gain, sub(gatherFrom(meansLeftOf(channel, 0), batch), mul(ownNoise, passedOfNoise(0, POWER))));
    const r0 = add(signal, ownNoise);
    const isPart = v128.and(f32x4.gt(signal, all(0)), f32x4.lt(signal, total));
    const share = channelCount === 1 ? r0 : choose(isPart, mul(div(signal, total), add(total, noise)), r0);
    scatterTo(lagsOf(channel), batch, r0);
    for (let kind = 0; kind < kinds; kind++) {
      // Each lag keeps its ratio to the power of its own pairs.
      const scale = div(share, add(v128.load(wholeOf(kind), POWER), noise));
      const real = lagsOf(channel) + (isStaggered && kind === 2 ? LONG_REAL : 2 * kind + 1) * rowBytes;
      scatterTo(real, batch, mul(scale, v128.load(wholeOf(kind), REAL)));
      scatterTo(real + rowBytes, batch, mul(scale, v128.load(wholeOf(kind), IMAGINARY)));
    }
  }
  if (channelCount === 1) return;
  scatterTo(across, batch, mul(gain, gatherFrom(rowOf(ACROSS_LEFT), batch)));
  scatterTo(across + rowBytes, batch, mul(gain, gatherFrom(rowOf(ACROSS_LEFT + 1), batch)));
}
