// Whether the strong hits of a gate are an echo shows in their phase, which steps evenly from one to the next.
// Each pair counts as z = 2·x(n)·conj x(n−1) / (|x(n)|² + |x(n−1)|²), which no spike can make larger than 1.
import { add, all, differenceOfProducts, div, mul, power, sumOfProducts } from '../lanes';
import { hits, isStaggered, rowBytes } from '../shape';
import { HIT_BYTES, SPARE } from './column';
import { column } from './layout';
import { LEAST_POWER } from './model';

/** A mask of the hits whose pairs are to be taken, and then z of every pair. */
export const IS_TAKEN: usize = SPARE;
export const PAIR_REAL: usize = SPARE + 16;
export const PAIR_IMAGINARY: usize = SPARE + 32;

/** Σz for even and for odd hits, which are added together unless the PRT is staggered. */
const SUMS = memory.data(64, 16);

export function pairSumOf(n: i32): usize {
  return SUMS + (isStaggered ? (n & 1) << 5 : 0);
}

function squaredSumOf(n: i32): v128 {
  return power(v128.load(pairSumOf(n)), v128.load(pairSumOf(n), 16));
}

/**
 * Returns |Σz|²/Σ|z|², which is near 1 for white hits and the number of pairs for a pure tone. With a stagger, it is
 * near 1.5 and three quarters of the pairs.
 */
export function sumPairs(i: usize, q: usize): v128 {
  memory.fill(SUMS, 0, 64);
  let squares = all(1e-3);
  for (let n = 1, at = rowBytes, hit = column + HIT_BYTES; n < hits; n++, at += rowBytes, hit += HIT_BYTES) {
    const xI = v128.load(i + at);
    const xQ = v128.load(q + at);
    const lastI = v128.load(i + at - rowBytes);
    const lastQ = v128.load(q + at - rowBytes);
    const isTaken = v128.and(v128.load(hit, IS_TAKEN), v128.load(hit - HIT_BYTES, IS_TAKEN));
    const scale = div(all(2), add(add(power(xI, xQ), power(lastI, lastQ)), all(LEAST_POWER)));
    const real = mul(scale, sumOfProducts(xI, lastI, xQ, lastQ));
    const imaginary = mul(scale, differenceOfProducts(xQ, lastI, xI, lastQ));
    v128.store(hit, real, PAIR_REAL);
    v128.store(hit, imaginary, PAIR_IMAGINARY);
    v128.store(pairSumOf(n), add(v128.load(pairSumOf(n)), v128.and(isTaken, real)));
    v128.store(pairSumOf(n), add(v128.load(pairSumOf(n), 16), v128.and(isTaken, imaginary)), 16);
    squares = add(squares, v128.and(isTaken, power(real, imaginary)));
  }
  return div(isStaggered ? mul(all(1.5), add(squaredSumOf(0), squaredSumOf(1))) : squaredSumOf(0), squares);
}
