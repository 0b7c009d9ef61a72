// Clutter would hide interference that still swamps the rain. So hits are judged after a polynomial has been taken
// off, fitted to the clean hits only, so that a spike does not smear into the rest.
import { add, all, atLeast, choose, div, mul, power, sub } from '../lanes';
import { hits, planeBytes, rowBytes } from '../shape';
import { CLEAN, HIT_BYTES } from './chain';
import { lowLevel, trustBelow } from './start';

const MOST_TERMS = 16;
const EQUATION_BYTES = 16 * (MOST_TERMS + 2);
/** The normal equations of four gates, each with its two right-hand sides, for I and for Q. */
const EQUATIONS = memory.data(MOST_TERMS * EQUATION_BYTES, 16);
/** Keeps the equations solvable when few hits are clean. */
const RIDGE: f32 = 1e-5;

/** Gates in which most hits are within a fifth of the one before: clutter or an offset, some 15 dB over the rest. */
export function isNearlyStill(i: usize, q: usize): v128 {
  const step = rowBytes;
  let lastI = v128.load(i);
  let lastQ = v128.load(q);
  let count = i32x4.splat(0);
  for (let at = step, end = planeBytes; at < end; at += step) {
    const xI = v128.load(i + at);
    const xQ = v128.load(q + at);
    count = i32x4.sub(count, f32x4.lt(power(sub(xI, lastI), sub(xQ, lastQ)), mul(all(0.03), power(xI, xQ))));
    lastI = xI;
    lastQ = xQ;
  }
  return i32x4.gt_s(count, i32x4.splat(hits >> 1));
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

/** Writes the samples less their trend, trusting the large residuals less with each fit. */
export function removeTrend(
  i: usize,
  q: usize,
  restI: usize,
  restQ: usize,
  column: usize,
  basis: usize,
  gateTerms: v128,
): void {
  for (let n = 0, at: usize = 0; n < hits; n++, at += rowBytes) {
    v128.store(restI + at, v128.load(i + at));
    v128.store(restQ + at, v128.load(q + at));
  }
  // Rounding leaves a residual even of a constant. Nothing that small is worth a verdict.
  const rounding = mul(lowLevel(i, q, column), all(1e-9));
  for (let round = 0; round < 5; round++) {
    trustBelow(mul(all(8), atLeast(lowLevel(restI, restQ, column), rounding)), column);
    refitTrend(restI, restQ, column, basis, gateTerms);
  }
  const isRounding = f32x4.lt(lowLevel(restI, restQ, column), rounding);
  for (let at: usize = 0, end = planeBytes; at < end; at += rowBytes) {
    const isNothing = v128.and(
      isRounding,
      f32x4.lt(power(v128.load(restI + at), v128.load(restQ + at)), mul(all(100), rounding)),
    );
    v128.store(restI + at, choose(isNothing, all(0), v128.load(restI + at)));
    v128.store(restQ + at, choose(isNothing, all(0), v128.load(restQ + at)));
  }
}
