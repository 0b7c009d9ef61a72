// Clutter would hide interference that still swamps the rain. So hits are judged after a polynomial has been taken
// off, fitted to the clean hits only, so that a spike does not smear into the rest.
import { add, all, atLeast, atMost, choose, div, mul, power, sub } from '../lanes';
import { hits, planeBytes, rowBytes } from '../shape';
import { ALLOWED, BOTH_CLEAN, CLEAN, HIT_BYTES } from './column';
import { lowLevel, trustBelow } from './start';

export const MOST_TERMS = 16;
const EQUATION_BYTES = 16 * (MOST_TERMS + 2);
/** The normal equations of four gates, each with its two right-hand sides, for I and for Q. */
const EQUATIONS = memory.data(MOST_TERMS * EQUATION_BYTES, 16);
/** Keeps the equations solvable when few hits are clean. */
const RIDGE: f32 = 1e-5;

/** Gates in which most pairs of allowed hits differ by less than `share` of their power: clutter, or an offset. */
export function isNearlyStill(i: usize, q: usize, column: usize, share: f32): v128 {
  const step = rowBytes;
  let lastI = v128.load(i);
  let lastQ = v128.load(q);
  let lead = i32x4.splat(0);
  for (let at = step, end = planeBytes; at < end; at += step, column += HIT_BYTES) {
    const xI = v128.load(i + at);
    const xQ = v128.load(q + at);
    const isPair = v128.and(v128.load(column, ALLOWED), v128.load(column + HIT_BYTES, ALLOWED));
    const isStill = f32x4.lt(power(sub(xI, lastI), sub(xQ, lastQ)), mul(all(share), power(xI, xQ)));
    lead = i32x4.add(i32x4.sub(lead, i32x4.shl(v128.and(isStill, isPair), 1)), isPair);
    lastI = xI;
    lastQ = xQ;
  }
  return i32x4.gt_s(lead, i32x4.splat(1));
}

function entry(row: i32, column: i32): usize {
  return EQUATIONS + row * EQUATION_BYTES + (column << 4);
}

function basisAt(basis: usize, term: i32, n: i32): v128 {
  return v128.load32_splat(basis + ((term * hits + n) << 2));
}

/** A gate with fewer terms than its neighbours gets zeros for the others. */
function setUpEquations(i: usize, q: usize, column: usize, basis: usize, terms: i32, gateTerms: v128): void {
  for (let row = 0; row < terms; row++) {
    const isUsed = f32x4.gt(gateTerms, all(f32(row)));
    for (let other = 0; other <= row; other++) {
      let sum = all(0);
      for (let n = 0; n < hits; n++) {
        sum = add(
          sum,
          mul(v128.load(column + n * HIT_BYTES, CLEAN), mul(basisAt(basis, row, n), basisAt(basis, other, n))),
        );
      }
      sum = add(v128.and(sum, isUsed), all(other === row ? RIDGE : 0));
      v128.store(entry(row, other), sum);
      v128.store(entry(other, row), sum);
    }
    let sumI = all(0);
    let sumQ = all(0);
    for (let n = 0; n < hits; n++) {
      const weight = mul(v128.load(column + n * HIT_BYTES, CLEAN), basisAt(basis, row, n));
      sumI = add(sumI, mul(weight, v128.load(i + n * rowBytes)));
      sumQ = add(sumQ, mul(weight, v128.load(q + n * rowBytes)));
    }
    v128.store(entry(row, terms), v128.and(sumI, isUsed));
    v128.store(entry(row, terms + 1), v128.and(sumQ, isUsed));
  }
}

/** Gauss–Jordan. The matrix is positive definite, so it needs no pivoting. */
function solveEquations(terms: i32): void {
  for (let pivot = 0; pivot < terms; pivot++) {
    const scale = div(all(1), atLeast(v128.load(entry(pivot, pivot)), all(RIDGE)));
    for (let k = pivot + 1; k < terms + 2; k++) v128.store(entry(pivot, k), mul(scale, v128.load(entry(pivot, k))));
    for (let row = 0; row < terms; row++) {
      if (row === pivot) continue;
      const factor = v128.load(entry(row, pivot));
      for (let k = pivot + 1; k < terms + 2; k++) {
        v128.store(entry(row, k), sub(v128.load(entry(row, k)), mul(factor, v128.load(entry(pivot, k)))));
      }
    }
  }
}

function mostOf(gateTerms: v128): i32 {
  const near = max(f32x4.extract_lane(gateTerms, 0), f32x4.extract_lane(gateTerms, 1));
  return i32(max(near, max(f32x4.extract_lane(gateTerms, 2), f32x4.extract_lane(gateTerms, 3))));
}

/** Takes off the residual whatever polynomial still fits it, by least squares weighted with the column's chances. */
export function refitTrend(i: usize, q: usize, column: usize, basis: usize, gateTerms: v128): void {
  const terms = mostOf(gateTerms);
  setUpEquations(i, q, column, basis, terms, gateTerms);
  solveEquations(terms);
  for (let term = 0; term < terms; term++) {
    const forI = v128.load(entry(term, terms));
    const forQ = v128.load(entry(term, terms + 1));
    for (let n = 0, at: usize = 0; n < hits; n++, at += rowBytes) {
      v128.store(i + at, sub(v128.load(i + at), mul(forI, basisAt(basis, term, n))));
      v128.store(q + at, sub(v128.load(q + at), mul(forQ, basisAt(basis, term, n))));
    }
  }
}

/**
 * A fit that leaves out a hit of leverage h misses it by 1/(1 − h) times the usual power, and by more if the order is
 * short. So the residuals near the ends, where h is large, are given a gain of 1/√(1 + k·e/(1 − h)),
 * where e is what h has over its mean.
 */
const END_ALLOWANCE: f32 = 4;

export function writeGains(gains: usize, basis: usize, gateTerms: v128): void {
  const terms = mostOf(gateTerms);
  const usual = div(gateTerms, all(f32(hits)));
  for (let n = 0; n < hits; n++, gains += rowBytes) {
    let leverage = all(0);
    for (let term = 0; term < terms; term++) {
      const value = v128.and(basisAt(basis, term, n), f32x4.gt(gateTerms, all(f32(term))));
      leverage = add(leverage, mul(value, value));
    }
    const excess = div(atLeast(sub(leverage, usual), all(0)), atLeast(sub(all(1), leverage), all(0.01)));
    v128.store(gains, div(all(1), f32x4.sqrt(add(all(1), mul(all(END_ALLOWANCE), excess)))));
  }
}

/** Gates whose trusted residuals change so little from hit to hit that they are the trend's own misfit. */
function isUnderfitted(i: usize, q: usize, column: usize, floor: v128): v128 {
  let changes = all(0);
  let powers = all(0);
  for (let at = rowBytes, hit = column + HIT_BYTES; at < planeBytes; at += rowBytes, hit += HIT_BYTES) {
    const xI = v128.load(i + at);
    const xQ = v128.load(q + at);
    const lastI = v128.load(i + at - rowBytes);
    const lastQ = v128.load(q + at - rowBytes);
    const trust = v128.load(hit, BOTH_CLEAN);
    changes = add(changes, mul(trust, add(power(sub(xI, lastI), sub(xQ, lastQ)), floor)));
    powers = add(powers, mul(trust, add(power(xI, xQ), power(lastI, lastQ))));
  }
  return f32x4.lt(changes, mul(all(0.3), powers));
}

const ROUNDS = 6;

/**
 * Takes the trend off the samples in place, trusting the large residuals less with each fit. While what is left is still
 * smooth, a gate gets more terms, up to `mostTerms`. Returns the terms that each gate ends with.
 */
export function removeTrend(
  i: usize,
  q: usize,
  column: usize,
  basis: usize,
  firstTerms: v128,
  mostTerms: v128,
  floor: v128,
): v128 {
  let terms = firstTerms;
  let levelBefore = all(f32.MAX_VALUE);
  let mayRaise = i32x4.splat(-1);
  for (let round = 0; round < ROUNDS; round++) {
    const level = atLeast(lowLevel(i, q, column), floor);
    trustBelow(mul(all(8), level), column);
    if (round > 0 && round < ROUNDS - 2) {
      // A smooth residual may also be slow rain or filtered noise. Then more terms gain little, and could swallow a spike.
      mayRaise = v128.and(mayRaise, f32x4.lt(level, mul(all(0.4), levelBefore)));
      const isRaised = v128.and(mayRaise, isUnderfitted(i, q, column, floor));
      terms = choose(isRaised, atMost(add(terms, all(2 + f32(hits >> 6))), mostTerms), terms);
      levelBefore = level;
    }
    refitTrend(i, q, column, basis, terms);
  }
  return terms;
}
