// Weighted least squares along the hits, for four gates at once. The weights are the column's chances of being clean.
import { add, all, atLeast, div, mostOf, mul, sub } from '../lanes';
import { BASIS_BYTES, project, SHARE_BYTES, SHARES, subtract } from '../polynomial';
import { hits, rowBytes, setHits } from '../shape';
import { CLEAN, HIT_BYTES } from './column';
import { firstHitOfPiece, trendPieces } from './settings';

export const MOST_TERMS = 16;
const MATRIX_ROW_BYTES: usize = 16 * MOST_TERMS;
/** The lower half of the normal equations' matrix. Their right-hand sides are the `SHARES`. */
const MATRIX = memory.data(MOST_TERMS * i32(MATRIX_ROW_BYTES), 16);
/** Keeps the equations solvable when few hits are clean. */
const RIDGE: f32 = 1e-5;

function entry(row: i32, column: i32): usize {
  return MATRIX + row * MATRIX_ROW_BYTES + (column << 4);
}

/** Four entries of a row from `first` on, in one pass. Those past the diagonal are not used. */
function sumFourEntries(column: usize, basis: usize, row: i32, first: i32): void {
  let a = all(0);
  let b = all(0);
  let c = all(0);
  let d = all(0);
  const toOwn: usize = (row - first) << 2;
  for (let at = basis + (first << 2), end = at + hits * BASIS_BYTES; at < end; at += BASIS_BYTES, column += HIT_BYTES) {
    const weight = mul(v128.load(column, CLEAN), v128.load32_splat(at + toOwn));
    a = add(a, mul(weight, v128.load32_splat(at)));
    b = add(b, mul(weight, v128.load32_splat(at, 4)));
    c = add(c, mul(weight, v128.load32_splat(at, 8)));
    d = add(d, mul(weight, v128.load32_splat(at, 12)));
  }
  const entries = entry(row, first);
  v128.store(entries, a);
  v128.store(entries, b, 16);
  v128.store(entries, c, 32);
  v128.store(entries, d, 48);
}

function sumMatrix(column: usize, basis: usize, terms: i32): void {
  for (let row = 0; row < terms; row++)
    for (let first = 0; first <= row; first += 4) sumFourEntries(column, basis, row, first);
}

/** Takes a hit's products, times the weight that it has `lost`, off the matrix. */
function leaveOut(lost: v128, values: usize, terms: i32): void {
  for (let row = 0; row < terms; row++) {
    const share = mul(lost, v128.load32_splat(values + (row << 2)));
    for (let at = entry(row, 0), value = values, last = entry(row, row); at <= last; at += 16, value += 4)
      v128.store(at, sub(v128.load(at), mul(share, v128.load32_splat(value))));
  }
}

function setIdentity(terms: i32): void {
  for (let row = 0; row < terms; row++) {
    for (let at = entry(row, 0), end = entry(row, row); at < end; at += 16) v128.store(at, all(0));
    v128.store(entry(row, row), all(1));
  }
}

/**
 * The basis is orthonormal, so with every hit the matrix is the identity. Where few are left out, it is quicker to take
 * theirs off. Returns whether any was; if not, the matrix is left unwritten.
 */
function downdateMatrix(column: usize, basis: usize, terms: i32): bool {
  let isAnyLost = false;
  for (const end = column + hits * HIT_BYTES; column < end; column += HIT_BYTES, basis += BASIS_BYTES) {
    const lost = sub(all(1), v128.load(column, CLEAN));
    if (!v128.any_true(lost)) continue;
    if (!isAnyLost) setIdentity(terms);
    isAnyLost = true;
    leaveOut(lost, basis, terms);
  }
  return isAnyLost;
}

/** The matrix becomes L·D·Lᵀ, with 1/D on its diagonal. A gate has zeros in the rows past its own number of terms. */
function factorise(terms: i32, gateTerms: v128): void {
  for (let row = 0; row < terms; row++) {
    const isUsed = f32x4.gt(gateTerms, all(f32(row)));
    const first = entry(row, 0);
    const diagonal = entry(row, row);
    for (let at = first, above = MATRIX; at < diagonal; at += 16, above += MATRIX_ROW_BYTES) {
      let rest = v128.load(at);
      for (let k: usize = 0; first + k < at; k += 16) rest = sub(rest, mul(v128.load(first + k), v128.load(above + k)));
      v128.store(at, v128.and(rest, isUsed));
    }
    let pivot = add(v128.and(v128.load(diagonal), isUsed), all(RIDGE));
    for (let at = first, above = MATRIX; at < diagonal; at += 16, above += MATRIX_ROW_BYTES + 16) {
      const factor = mul(v128.load(at), v128.load(above));
      pivot = sub(pivot, mul(factor, v128.load(at)));
      v128.store(at, factor);
    }
    v128.store(diagonal, div(all(1), atLeast(pivot, all(RIDGE))));
  }
}

/** A term's shares become `scale` times themselves, less those of terms `first` to `end` times factors `step` apart. */
function substitute(term: i32, scale: v128, first: i32, end: i32, factor: usize, step: usize): void {
  const own = SHARES + term * SHARE_BYTES;
  let i = mul(scale, v128.load(own));
  let q = mul(scale, v128.load(own, 16));
  for (let at = SHARES + first * SHARE_BYTES; first < end; first++, at += SHARE_BYTES, factor += step) {
    i = sub(i, mul(v128.load(factor), v128.load(at)));
    q = sub(q, mul(v128.load(factor), v128.load(at, 16)));
  }
  v128.store(own, i);
  v128.store(own, q, 16);
}

function solve(terms: i32, gateTerms: v128): void {
  factorise(terms, gateTerms);
  for (let term = 1; term < terms; term++) substitute(term, all(1), 0, term, entry(term, 0), 16);
  for (let term = terms - 1; term >= 0; term--)
    substitute(term, v128.load(entry(term, term)), term + 1, terms, entry(term + 1, term), MATRIX_ROW_BYTES);
}

function dropUnusedShares(terms: i32, gateTerms: v128): void {
  for (let term = 0, at = SHARES; term < terms; term++, at += SHARE_BYTES) {
    const isUsed = f32x4.gt(gateTerms, all(f32(term)));
    v128.store(at, v128.and(v128.load(at), isUsed));
    v128.store(at, v128.and(v128.load(at, 16), isUsed), 16);
  }
}

function refitPiece(i: usize, q: usize, column: usize, basis: usize, gateTerms: v128, areFewDoubted: bool): void {
  const terms = mostOf(gateTerms);
  project(i, all(0), column + CLEAN, HIT_BYTES, basis, terms, SHARES);
  project(q, all(0), column + CLEAN, HIT_BYTES, basis, terms, SHARES + 16);
  dropUnusedShares(terms, gateTerms);
  if (!areFewDoubted) sumMatrix(column, basis, terms);
  if (!areFewDoubted || downdateMatrix(column, basis, terms)) solve(terms, gateTerms);
  subtract(i, all(0), basis, terms, SHARES, i);
  subtract(q, all(0), basis, terms, SHARES + 16, q);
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
  const dwellHits = hits;
  for (let piece = 0, first = 0; piece < trendPieces; piece++) {
    const end = firstHitOfPiece(piece + 1, trendPieces);
    const row = first * rowBytes;
    setHits(end - first);
    refitPiece(i + row, q + row, column + first * HIT_BYTES, basis + first * BASIS_BYTES, gateTerms, areFewDoubted);
    setHits(dwellHits);
    first = end;
  }
}
