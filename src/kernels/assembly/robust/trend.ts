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

/** Four entries of a row from `first` on, in one pass. Those past the diagonal are written over later. */
function setUpFourEntries(column: usize, basis: usize, row: i32, first: i32, isUsed: v128): void {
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
  v128.store(entries, v128.and(a, isUsed));
  v128.store(entries, v128.and(b, isUsed), 16);
  v128.store(entries, v128.and(c, isUsed), 32);
  v128.store(entries, v128.and(d, isUsed), 48);
}

function setUpSides(i: usize, q: usize, column: usize, polynomial: usize, sides: usize, isUsed: v128): void {
  const step = rowBytes;
  let sumI = all(0);
  let sumQ = all(0);
  for (const end = i + planeBytes; i < end; i += step, q += step, polynomial += 4, column += HIT_BYTES) {
    const weight = mul(v128.load(column, CLEAN), v128.load32_splat(polynomial));
    sumI = add(sumI, mul(weight, v128.load(i)));
    sumQ = add(sumQ, mul(weight, v128.load(q)));
  }
  v128.store(sides, v128.and(sumI, isUsed));
  v128.store(sides, v128.and(sumQ, isUsed), 16);
}

/** A gate with fewer terms than its neighbours gets zeros for the others. */
function setUpEquations(i: usize, q: usize, column: usize, basis: usize, terms: i32, gateTerms: v128): void {
  for (let row = 0; row < terms; row++) {
    const isUsed = f32x4.gt(gateTerms, all(f32(row)));
    for (let first = 0; first <= row; first += 4) setUpFourEntries(column, basis, row, first, isUsed);
    for (let other = 0; other < row; other++) v128.store(entry(other, row), v128.load(entry(row, other)));
    v128.store(entry(row, row), add(v128.load(entry(row, row)), all(RIDGE)));
    setUpSides(i, q, column, basis + ((row * hits) << 2), entry(row, terms), isUsed);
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
  const step = rowBytes;
  const apart: usize = hits << 2;
  const solution = entry(0, terms);
  const solutionEnd = entry(terms, terms);
  for (const end = i + planeBytes; i < end; i += step, q += step, basis += 4) {
    let restI = v128.load(i);
    let restQ = v128.load(q);
    for (let shares = solution, at = basis; shares < solutionEnd; shares += EQUATION_BYTES, at += apart) {
      const value = v128.load32_splat(at);
      restI = sub(restI, mul(v128.load(shares), value));
      restQ = sub(restQ, mul(v128.load(shares, 16), value));
    }
    v128.store(i, restI);
    v128.store(q, restQ);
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
