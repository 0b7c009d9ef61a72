// What is left of four gates after their clutter has been taken off.
import { angle } from '../functions';
import { R1_IMAGINARY, R1_REAL } from '../lags';
import { add, all, atMost, choose, differenceOfProducts, div, mul, sub, sumOfProducts, zeroIfMissing } from '../lanes';
import { gatherFrom, scatterTo } from '../list';
import { rowBytes } from '../shape';
import {
  ACROSS_LEFT,
  channelCount,
  IMAGINARY,
  IS_OVERWHELMED,
  KINDS,
  LEAST_POWER,
  lagsOf,
  meansLeftOf,
  POWER,
  pieceHits,
  pieces,
  REAL,
  REMOVED_RADIANS,
  rowOf,
  TERMS,
  WORTH,
} from './layout';
import { loadResponses, passedOfNoise } from './response';
import { filterSeries, loadSeries, SUMS_BYTES, seriesOf, sumAcross, sumPairs, TOTAL } from './series';

/** The first-order correction below holds up to about this. */
const MOST_SPILL: f32 = 0.2;

/** The sums of v·conj h, and then those of each channel and kind. */
const SUMMED = 1 + 2 * KINDS;
const SUMS = memory.data(SUMMED * i32(SUMS_BYTES), 16);

function sumsOf(channel: i32, kind: i32): usize {
  return SUMS + (1 + channel * KINDS + kind) * SUMS_BYTES;
}

function sumWhatIsLeft(weights: usize, batch: usize, terms: v128, kinds: i32): void {
  for (let at = SUMS; at < SUMS + SUMMED * SUMS_BYTES; at += 16) v128.store(at, all(0));
  for (let piece = 0; piece < pieces; piece++) {
    for (let channel = 0; channel < channelCount; channel++) {
      loadSeries(channel, piece, weights, batch);
      filterSeries(seriesOf(channel), terms);
      for (let kind = 0; kind < kinds; kind++) sumPairs(seriesOf(channel), kind, sumsOf(channel, kind));
    }
    if (channelCount === 2) sumAcross(SUMS);
  }
}

/**
 * Where hits are missing, the fit takes a further share ε of every echo, and leaves as much again near zero velocity.
 * With c the correlation of that slow part over the pair, the means become P·(1 − ε) − 2εc·Re R and R·(1 − 2ε) − εc·P.
 * This solves for P and R, and writes them to the rows; NaN where the clutter leaves nothing. Returns the gain in power.
 */
function writeMeans(channel: i32, kind: i32, batch: usize, terms: v128): v128 {
  const sums = sumsOf(channel, kind);
  const length = all(f32(pieceHits));
  const measured = div(v128.load(sums, POWER), v128.load(sums, TOTAL));
  const isLost = v128.or(
    v128.or(gatherFrom(rowOf(IS_OVERWHELMED), batch), f32x4.lt(v128.load(sums, TOTAL), all(0.5))),
    f32x4.lt(measured, gatherFrom(rowOf(LEAST_POWER), batch)),
  );
  const total = choose(isLost, all(f32.NaN), v128.load(sums, TOTAL));
  const p = div(v128.load(sums, POWER), total);
  const real = div(v128.load(sums, REAL), total);

  const spill = atMost(sub(div(terms, gatherFrom(rowOf(WORTH), batch)), div(terms, length)), all(MOST_SPILL));
  const crossed = mul(spill, f32x4.neg(div(mul(passedOfNoise(kind, REAL), length), terms)));
  const ofPower = sub(all(1), spill);
  const ofLag = sub(ofPower, spill);
  const determinant = differenceOfProducts(ofPower, ofLag, add(crossed, crossed), crossed);
  const corrected = div(sumOfProducts(ofLag, p, add(crossed, crossed), real), determinant);
  const left = meansLeftOf(channel, kind);
  scatterTo(left, batch, corrected);
  scatterTo(left + rowBytes, batch, div(sumOfProducts(ofPower, real, crossed, p), determinant));
  scatterTo(left + 2 * rowBytes, batch, div(v128.load(sums, IMAGINARY), mul(total, ofLag)));
  return choose(isLost, all(1), div(corrected, p));
}

/** What the filter takes from one part of R1, summed over the channels. The lags must still be the unfiltered ones. */
function removedFrom(row: i32, batch: usize): v128 {
  let sum = all(0);
  for (let channel = 0; channel < channelCount; channel++) {
    const left = zeroIfMissing(gatherFrom(meansLeftOf(channel, 0) + row * rowBytes, batch));
    sum = add(sum, sub(gatherFrom(lagsOf(channel) + row * rowBytes, batch), left));
  }
  return sum;
}

/** Measures the first `kinds` of pairs, as if all the hits had been there. Returns the velocity of what was removed. */
export function measureNotched(weights: usize, batch: usize, kinds: i32): v128 {
  const terms = gatherFrom(rowOf(TERMS), batch);
  sumWhatIsLeft(weights, batch, terms, kinds);
  loadResponses(terms, kinds, 1);
  let gains = all(1);
  for (let channel = 0; channel < channelCount; channel++) {
    gains = mul(gains, writeMeans(channel, 0, batch, terms));
    for (let kind = 1; kind < kinds; kind++) writeMeans(channel, kind, batch, terms);
  }
  if (channelCount === 2) {
    const scale = div(f32x4.sqrt(gains), v128.load(sumsOf(0, 0), TOTAL));
    scatterTo(rowOf(ACROSS_LEFT), batch, mul(scale, v128.load(SUMS, REAL)));
    scatterTo(rowOf(ACROSS_LEFT + 1), batch, mul(scale, v128.load(SUMS, IMAGINARY)));
  }
  const radians = angle(removedFrom(R1_REAL, batch), removedFrom(R1_IMAGINARY, batch));
  scatterTo(rowOf(REMOVED_RADIANS), batch, radians);
  return radians;
}

/** Writes R0 and R1 so that filtered noise has the level, and the scatter of coherence, of noise that was not filtered. */
export function writeWhitened(batch: usize): void {
  loadResponses(gatherFrom(rowOf(TERMS), batch), 1, 1);
  const root = f32x4.sqrt(passedOfNoise(0, POWER));
  for (let channel = 0; channel < channelCount; channel++) {
    const left = meansLeftOf(channel, 0);
    const level = div(gatherFrom(left, batch), passedOfNoise(0, POWER));
    const real = sub(gatherFrom(left + rowBytes, batch), mul(level, passedOfNoise(0, REAL)));
    scatterTo(lagsOf(channel), batch, level);
    scatterTo(lagsOf(channel) + R1_REAL * rowBytes, batch, div(real, root));
    scatterTo(lagsOf(channel) + R1_IMAGINARY * rowBytes, batch, div(gatherFrom(left + 2 * rowBytes, batch), root));
  }
}
