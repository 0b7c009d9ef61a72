// Whether the strong hits of a gate are an echo shows in their phase, which steps evenly from one to the next.
// Each pair counts as z = 2·x(n)·conj x(n−1) / (|x(n)|² + |x(n−1)|²), which no spike can make larger than 1.
import { ln } from '../functions';
import { add, all, atLeast, differenceOfProducts, div, mul, power, sub, sumOfLanes, sumOfProducts } from '../lanes';
import { hits, isStaggered, rowBytes, usedBytes } from '../shape';
import { HIT_BYTES, POWER, SPARE } from './column';
import { column, hitRows, modelAt, planeI, planeQ, stepFloor } from './layout';
import { CLEAN_HITS, LEAST_POWER } from './model';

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

/** Returns |Σz|²/Σ|z|², which is near 1 for white hits and the number of pairs for a pure tone. */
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

/** No hit counts as more than 60 dB under its gate's mean power, so that a zero is like any other blank. */
const DEEPEST: f32 = 1e-6;
/** A gate has much doubt if less than this share of its hits is clean. */
const MUCH_DOUBT_UNDER: f32 = 0.78;

/**
 * Adds up each hit's ln power, taken from its gate's mean: in the first row of hits over the gates whose strong hits
 * are coherent, and in the second over all. Returns the number of the former.
 * A selective poll, after the first round, asks only the groups in which a gate had much doubt.
 */
export function pollGates(isSelective: bool): i32 {
  memory.fill(hitRows, 0, 8 * hits);
  const perHit = all(1 / f32(hits));
  const end = column + hits * HIT_BYTES;
  let voters = 0;
  for (let group: usize = 0; group < usedBytes; group += 16) {
    if (
      isSelective &&
      !v128.any_true(f32x4.lt(v128.load(modelAt(group), CLEAN_HITS), all(MUCH_DOUBT_UNDER * f32(hits))))
    )
      continue;
    let meanPower = all(0);
    for (let hit = column, at = group; hit < end; hit += HIT_BYTES, at += rowBytes) {
      v128.store(hit, power(v128.load(planeI + at), v128.load(planeQ + at)), POWER);
      meanPower = add(meanPower, mul(perHit, v128.load(hit, POWER)));
    }
    const floor = atLeast(mul(meanPower, all(DEEPEST)), all(max(stepFloor, LEAST_POWER)));
    let meanLog = all(0);
    for (let hit = column; hit < end; hit += HIT_BYTES) {
      v128.store(hit, ln(add(v128.load(hit, POWER), floor)), POWER);
      meanLog = add(meanLog, mul(perHit, v128.load(hit, POWER)));
    }
    for (let hit = column; hit < end; hit += HIT_BYTES) {
      v128.store(hit, sub(v128.load(hit, POWER), meanLog), POWER);
      v128.store(hit, f32x4.gt(v128.load(hit, POWER), all(-0.7)), IS_TAKEN);
    }
    const isVoter = f32x4.gt(sumPairs(planeI + group, planeQ + group), all(min<f32>(7, f32(hits) / 5)));
    voters += popcnt(i32x4.bitmask(isVoter));
    for (let hit = column, sum = hitRows; hit < end; hit += HIT_BYTES, sum += 4) {
      store<f32>(sum, load<f32>(sum) + sumOfLanes(v128.and(isVoter, v128.load(hit, POWER))));
      store<f32>(sum + 4 * hits, load<f32>(sum + 4 * hits) + sumOfLanes(v128.load(hit, POWER)));
    }
  }
  return voters;
}
