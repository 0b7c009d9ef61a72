// The autocorrelation of each gate along its hits. Results go to rows of one float per gate.
// A `weights` of 0 means that every sample counts in full.
import { add, all, choose, differenceOfProducts, div, mul, power, sumOfProducts } from './lanes';
import { hits, planeBytes, rowBytes, usedBytes } from './shape';

/** A weighted mean needs at least this much weight behind it, or it is missing. */
const LEAST_WEIGHT: f32 = 0.5;

function weightedMean(sum: v128, weight: v128): v128 {
  return choose(f32x4.ge(weight, all(LEAST_WEIGHT)), div(sum, weight), all(f32.NaN));
}

/** R0 = mean |x(n)|² and R1 = mean x(n+1)·conj x(n). */
export function pulsePair(i: usize, q: usize, r0: usize, r1Real: usize, r1Imaginary: usize): void {
  const step = rowBytes;
  const end = planeBytes;
  const perHit = all(1 / f32(hits));
  const perPair = all(1 / f32(hits - 1));
  for (let column: usize = 0; column < usedBytes; column += 16) {
    let lastI = v128.load(i + column);
    let lastQ = v128.load(q + column);
    let powers = power(lastI, lastQ);
    let real = all(0);
    let imaginary = all(0);
    for (let at = column + step; at < end; at += step) {
      const nextI = v128.load(i + at);
      const nextQ = v128.load(q + at);
      powers = add(powers, power(nextI, nextQ));
      real = add(real, sumOfProducts(nextI, lastI, nextQ, lastQ));
      imaginary = add(imaginary, differenceOfProducts(nextQ, lastI, nextI, lastQ));
      lastI = nextI;
      lastQ = nextQ;
    }
    v128.store(r0 + column, mul(powers, perHit));
    v128.store(r1Real + column, mul(real, perPair));
    v128.store(r1Imaginary + column, mul(imaginary, perPair));
  }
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
  const ahead = lag * rowBytes;
  const step = every * rowBytes;
  const end = planeBytes - ahead;
  const one = all(1);
  for (let column: usize = 0; column < usedBytes; column += 16) {
    let real = all(0);
    let imaginary = all(0);
    let total = all(0);
    for (let at = column + first * rowBytes; at < end; at += step) {
      let weight = weights ? v128.load(weights + at) : one;
      if (weights && lag) weight = mul(weight, v128.load(weights + at + ahead));
      const earlyI = mul(weight, v128.load(aI + at));
      const earlyQ = mul(weight, v128.load(aQ + at));
      const lateI = v128.load(bI + at + ahead);
      const lateQ = v128.load(bQ + at + ahead);
      real = add(real, sumOfProducts(lateI, earlyI, lateQ, earlyQ));
      imaginary = add(imaginary, differenceOfProducts(lateQ, earlyI, lateI, earlyQ));
      total = add(total, weight);
    }
    v128.store(realOut + column, weightedMean(real, total));
    v128.store(imaginaryOut + column, weightedMean(imaginary, total));
  }
}
