// The autocorrelation of each gate along its hits. Results go to rows of one float per gate.
// A `weights` of 0 means that every sample counts in full.
import { add, all, choose, differenceOfProducts, div, mul, power, sumOfProducts } from './lanes';
import { hits, planeBytes, rowBytes, usedBytes } from './shape';

/** A mean over too few clean hits, or over no clean pair, is missing. */
function weightedMean(sum: v128, weight: v128, lag: i32): v128 {
  const least: f32 = lag === 0 ? max<f32>(2.5, f32(hits) / 8) : 0.5;
  return choose(f32x4.ge(weight, all(least)), div(sum, weight), all(f32.NaN));
}

/** In a block of lags, as `LagRows` lays them out: the rows after R0. */
export const R1_REAL = 1;
export const R1_IMAGINARY = 2;
export const LONG_REAL = 7;
export const HIT_WEIGHT = 9;
export const PAIR_WEIGHT = 10;
export const PAIR_POWER = 11;

/** From the sums over every hit and pair. */
export function storePlainMeans(lags: usize, powers: v128, real: v128, imaginary: v128): void {
  const perPair = all(1 / f32(hits - 1));
  v128.store(lags, mul(powers, all(1 / f32(hits))));
  v128.store(lags + R1_REAL * rowBytes, mul(real, perPair));
  v128.store(lags + R1_IMAGINARY * rowBytes, mul(imaginary, perPair));
}

function plainPairs(i: usize, q: usize, lags: usize): void {
  const step = rowBytes;
  let lastI = v128.load(i);
  let lastQ = v128.load(q);
  let powers = power(lastI, lastQ);
  let real = all(0);
  let imaginary = all(0);
  for (const last = i + planeBytes - step; i < last; ) {
    i += step;
    q += step;
    const nextI = v128.load(i);
    const nextQ = v128.load(q);
    powers = add(powers, power(nextI, nextQ));
    real = add(real, sumOfProducts(nextI, lastI, nextQ, lastQ));
    imaginary = add(imaginary, differenceOfProducts(nextQ, lastI, nextI, lastQ));
    lastI = nextI;
    lastQ = nextQ;
  }
  storePlainMeans(lags, powers, real, imaginary);
}

/** R0 = mean |x(n)|² and R1 = mean x(n+1)·conj x(n). */
export function pulsePair(i: usize, q: usize, lags: usize): void {
  for (let column: usize = 0; column < usedBytes; column += 16) plainPairs(i + column, q + column, lags + column);
}

function weightedPairs(i: usize, q: usize, weights: usize, lags: usize): void {
  const step = rowBytes;
  let lastWeight = all(0);
  let lastPower = all(0);
  let lastI = all(0);
  let lastQ = all(0);
  let powers = all(0);
  let real = all(0);
  let imaginary = all(0);
  let hitWeight = all(0);
  let pairWeight = all(0);
  let pairPowers = all(0);
  for (const end = i + planeBytes; i < end; i += step, q += step, weights += step) {
    const weight = v128.load(weights);
    const nextI = mul(weight, v128.load(i));
    const nextQ = mul(weight, v128.load(q));
    const nextPower = sumOfProducts(nextI, v128.load(i), nextQ, v128.load(q));
    powers = add(powers, nextPower);
    pairPowers = add(pairPowers, sumOfProducts(nextPower, lastWeight, lastPower, weight));
    real = add(real, sumOfProducts(nextI, lastI, nextQ, lastQ));
    imaginary = add(imaginary, differenceOfProducts(nextQ, lastI, nextI, lastQ));
    hitWeight = add(hitWeight, weight);
    pairWeight = add(pairWeight, mul(weight, lastWeight));
    lastWeight = weight;
    lastPower = nextPower;
    lastI = nextI;
    lastQ = nextQ;
  }
  v128.store(lags, weightedMean(powers, hitWeight, 0));
  v128.store(lags + R1_REAL * step, weightedMean(real, pairWeight, 1));
  v128.store(lags + R1_IMAGINARY * step, weightedMean(imaginary, pairWeight, 1));
  v128.store(lags + HIT_WEIGHT * step, hitWeight);
  v128.store(lags + PAIR_WEIGHT * step, pairWeight);
  v128.store(lags + PAIR_POWER * step, div(pairPowers, add(pairWeight, pairWeight)));
}

function areAllWhole(weights: usize): bool {
  let areWhole = i32x4.splat(-1);
  const one = all(1);
  for (const end = weights + planeBytes, step = rowBytes; weights < end; weights += step)
    areWhole = v128.and(areWhole, i32x4.eq(v128.load(weights), one));
  return i32x4.all_true(areWhole);
}

/**
 * The same, with each hit counted by its weight and each pair by the product of its two. Also writes the sums of those,
 * and where they fall short, the mean power of the pairs' hits. `summed`, unless it is 0, has a byte for each group of four
 * gates: 1 where every weight is 1, and R0 and R1 are there already.
 */
export function weightedPulsePair(i: usize, q: usize, weights: usize, lags: usize, summed: usize): void {
  for (let column: usize = 0; column < usedBytes; column += 16) {
    const isSummed = summed !== 0 && load<bool>(summed + (column >> 4));
    if (isSummed || areAllWhole(weights + column)) {
      if (!isSummed) plainPairs(i + column, q + column, lags + column);
      v128.store(lags + column + HIT_WEIGHT * rowBytes, all(f32(hits)));
      v128.store(lags + column + PAIR_WEIGHT * rowBytes, all(f32(hits - 1)));
    } else weightedPairs(i + column, q + column, weights + column, lags + column);
  }
}

/** `correlate` for the four gates at `column`. */
export function correlateGroup(
  column: usize,
  aI: usize,
  aQ: usize,
  bI: usize,
  bQ: usize,
  weights: usize,
  lag: i32,
  first: i32,
  every: i32,
  realOut: usize,
  imaginaryOut: usize,
): void {
  const ahead: usize = lag * rowBytes;
  const step: usize = every * rowBytes;
  const end = planeBytes - ahead;
  let real = all(0);
  let imaginary = all(0);
  let total = all(0);
  for (let at = column + first * rowBytes; at < end; at += step) {
    let earlyI = v128.load(aI + at);
    let earlyQ = v128.load(aQ + at);
    if (weights) {
      const weight = lag ? mul(v128.load(weights + at), v128.load(weights + at + ahead)) : v128.load(weights + at);
      earlyI = mul(weight, earlyI);
      earlyQ = mul(weight, earlyQ);
      total = add(total, weight);
    }
    const lateI = v128.load(bI + at + ahead);
    const lateQ = v128.load(bQ + at + ahead);
    real = add(real, sumOfProducts(lateI, earlyI, lateQ, earlyQ));
    imaginary = add(imaginary, differenceOfProducts(lateQ, earlyI, lateI, earlyQ));
  }
  if (!weights) total = all(f32((hits - lag - first + every - 1) / every));
  v128.store(realOut + column, weightedMean(real, total, lag));
  v128.store(imaginaryOut + column, weightedMean(imaginary, total, lag));
}

/**
 * The weighted mean of b(n + lag)·conj a(n) over n = first, first + every, …
 * A pair counts by the product of its two weights, and at lag 0 by the one weight.
 */
export function correlate(
  aI: usize,
  aQ: usize,
  bI: usize,
  bQ: usize,
  weights: usize,
  lag: i32,
  first: i32,
  every: i32,
  realOut: usize,
  imaginaryOut: usize,
): void {
  for (let column: usize = 0; column < usedBytes; column += 16) {
    correlateGroup(column, aI, aQ, bI, bQ, weights, lag, first, every, realOut, imaginaryOut);
  }
}

/** R2, except where all four gates have an R0 above `enoughPower`, and so an SNR. */
export function secondLag(
  i: usize,
  q: usize,
  weights: usize,
  r0: usize,
  enoughPower: f32,
  realOut: usize,
  imaginaryOut: usize,
): void {
  for (let column: usize = 0; column < usedBytes; column += 16) {
    if (i32x4.all_true(f32x4.gt(v128.load(r0 + column), all(enoughPower)))) continue;
    correlateGroup(column, i, q, i, q, weights, 2, 0, 1, realOut, imaginaryOut);
  }
}
