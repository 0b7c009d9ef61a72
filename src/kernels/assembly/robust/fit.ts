// Weighted least squares along the hits, for four gates at once. The weights are the column's chances of being clean.
import { add, all, atLeast, div, mul, sub } from '../lanes';
import { hits, planeBytes, rowBytes } from '../shape';
import { CLEAN, HIT_BYTES } from './column';

export const MOST_TERMS = 16;
const EQUATION_BYTES = 16 * (MOST_TERMS + 2);
/** The normal equations of four gates, each with its two right-hand sides, for I and for Q. */
const EQUATIONS = memory.data(MOST_TERMS * EQUATION_BYTES, 16);
/** Keeps the equations solvable when few hits are clean. */
const RIDGE: f32 = 1e-5;

function entry(row: i32, column: i32): usize {
  return EQUATIONS + row * EQUATION_BYTES + (column << 4);
}

export function basisAt(basis: usize, term: i32, n: i32): v128 {
  return v128.load32_splat(basis + ((term * hits + n) << 2));
}

/** Four entries of a row from `first` on, in one pass. Those past the diagonal are written over later. */
function setUpFourEntries(column: usize, basis: usize, row: i32, first: i32): void {
  const apart: usize = hits << 2;
  let a = all(0);
  let b = all(0);
  let c = all(0);
  let d = all(0);
  let others = basis + first * apart;
  for (let own = basis + row * apart, end = own + apart; own < end; own += 4, others += 4, column += HIT_BYTES) {
    const weight = mul(v128.load(column, CLEAN), v128.load32_splat(own));
    a = add(a, mul(weight, v128.load32_splat(others)));
    b = add(b, mul(weight, v128.load32_splat(others + apart)));
    c = add(c, mul(weight, v128.load32_splat(others + 2 * apart)));
    d = add(d, mul(weight, v128.load32_splat(others + 3 * apart)));
  }
  const entries = entry(row, first);
  v128.store(entries, a);
  v128.store(entries, b, 16);
  v128.store(entries, c, 32);
  v128.store(entries, d, 48);
}

/** The right-hand sides of two rows, in one pass. */
function setUpSides(i: usize, q: usize, column: usize, polynomial: usize, sides: usize): void {
  const step = rowBytes;
  const apart: usize = hits << 2;
  let firstI = all(0);
  let firstQ = all(0);
  let secondI = all(0);
  let secondQ = all(0);
  for (const end = i + planeBytes; i < end; i += step, q += step, polynomial += 4, column += HIT_BYTES) {
    const xI = mul(v128.load(column, CLEAN), v128.load(i));
    const xQ = mul(v128.load(column, CLEAN), v128.load(q));
    firstI = add(firstI, mul(xI, v128.load32_splat(polynomial)));
    firstQ = add(firstQ, mul(xQ, v128.load32_splat(polynomial)));
    secondI = add(secondI, mul(xI, v128.load32_splat(polynomial + apart)));
    secondQ = add(secondQ, mul(xQ, v128.load32_splat(polynomial + apart)));
  }
  v128.store(sides, firstI);
  v128.store(sides, firstQ, 16);
  v128.store(sides, secondI, EQUATION_BYTES);
  v128.store(sides, secondQ, EQUATION_BYTES + 16);
}

function sumMatrix(column: usize, basis: usize, terms: i32): void {
  for (let row = 0; row < terms; row++)
    for (let first = 0; first <= row; first += 4) setUpFourEntries(column, basis, row, first);
}

/** The basis is orthonormal, so with every hit the matrix is the identity. Where few are left out, it is quicker to take theirs off. */
function downdateMatrix(column: usize, basis: usize, terms: i32): void {
  for (let row = 0; row < terms; row++)
    for (let other = 0; other <= row; other++) v128.store(entry(row, other), all(f32(other === row)));
  for (let n = 0; n < hits; n++, column += HIT_BYTES) {
    const lost = sub(all(1), v128.load(column, CLEAN));
    if (!v128.any_true(lost)) continue;
    for (let row = 0; row < terms; row++) {
      const share = mul(lost, basisAt(basis, row, n));
      for (let other = 0; other <= row; other++)
        v128.store(entry(row, other), sub(v128.load(entry(row, other)), mul(share, basisAt(basis, other, n))));
    }
  }
}

/** Given the lower half of the matrix. A gate with fewer terms than its neighbours gets zeros for the others. */
function completeEquations(i: usize, q: usize, column: usize, basis: usize, terms: i32, gateTerms: v128): void {
  for (let row = 0; row < terms; row++) {
    if (row % 2 === 0) setUpSides(i, q, column, basis + ((row * hits) << 2), entry(row, terms));
    const isUsed = f32x4.gt(gateTerms, all(f32(row)));
    for (let other = 0; other <= row; other++) {
      v128.store(entry(row, other), v128.and(v128.load(entry(row, other)), isUsed));
      v128.store(entry(other, row), v128.load(entry(row, other)));
    }
    v128.store(entry(row, row), add(v128.load(entry(row, row)), all(RIDGE)));
    for (let side = terms; side < terms + 2; side++)
      v128.store(entry(row, side), v128.and(v128.load(entry(row, side)), isUsed));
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

export function mostOf(gateTerms: v128): i32 {
  const near = max(f32x4.extract_lane(gateTerms, 0), f32x4.extract_lane(gateTerms, 1));
  return i32(max(near, max(f32x4.extract_lane(gateTerms, 2), f32x4.extract_lane(gateTerms, 3))));
}

/** Subtracts the polynomial that solves the equations, two terms in each pass. */
function subtractSolution(i: usize, q: usize, basis: usize, terms: i32): void {
  const step = rowBytes;
  const apart: usize = hits << 2;
  for (let term = 0; term < terms; term += 2) {
    const shares = entry(term, terms);
    const hasSecond = term + 1 < terms;
    const firstI = v128.load(shares);
    const firstQ = v128.load(shares, 16);
    const secondI = hasSecond ? v128.load(shares, EQUATION_BYTES) : all(0);
    const secondQ = hasSecond ? v128.load(shares, EQUATION_BYTES + 16) : all(0);
    for (let atI = i, atQ = q, b = basis + term * apart, end = b + apart; b < end; b += 4, atI += step, atQ += step) {
      const first = v128.load32_splat(b);
      const second = v128.load32_splat(b + apart);
      v128.store(atI, sub(sub(v128.load(atI), mul(firstI, first)), mul(secondI, second)));
      v128.store(atQ, sub(sub(v128.load(atQ), mul(firstQ, first)), mul(secondQ, second)));
    }
  }
}

/** Takes off the residual whatever polynomial still fits it. `areFewDoubted` says that nearly all weights are 1. */
export function refitTrend(
  i: usize,
  q: usize,
  column: usize,
  basis: usize,
  gateTerms: v128,
  areFewDoubted: bool,
): void {
  const terms = mostOf(gateTerms);
  if (areFewDoubted) downdateMatrix(column, basis, terms);
  else sumMatrix(column, basis, terms);
  completeEquations(i, q, column, basis, terms, gateTerms);
  solveEquations(terms);
  subtractSolution(i, q, basis, terms);
}
