// One piece of four listed gates, copied out so that each can have its own weights and order. A series has a record for each hit.
import { cosine, sine } from '../functions';
import { add, all, atLeast, differenceOfProducts, div, mostOf, mul, power, sub, sumOfProducts } from '../lanes';
import { gatherFrom } from '../list';
import { rowBytes } from '../shape';
import {
  everyOfKind,
  firstHitOf,
  firstOfKind,
  hitTimes,
  IMAGINARY,
  lagOfKind,
  POWER,
  pieceHits,
  planeIOf,
  planeQOf,
  REAL,
} from './layout';

export const MOST_PIECE_HITS = 128;
const MOST_TERMS = 64;

/** In a record: √w, and the I and Q of √w·x. */
export const ROOT: usize = 0;
export const I: usize = 16;
export const Q: usize = 32;
/** The polynomial that is to be taken off next, and the one before it. Both are times √w. */
const CURRENT: usize = 48;
const PREVIOUS: usize = 64;
export const RECORD_BYTES: usize = 80;
const SERIES_BYTES: usize = MOST_PIECE_HITS * RECORD_BYTES;
const SERIES = memory.data(2 * i32(SERIES_BYTES), 16);

/** A vector for each term, to which `peelTerms` adds its energy. */
export const ENERGIES = memory.data(16 * MOST_TERMS, 16);

export function seriesOf(channel: i32): usize {
  return SERIES + channel * SERIES_BYTES;
}

function endOf(series: usize): usize {
  return series + pieceHits * RECORD_BYTES;
}

function ofBatch(row: usize, batch: usize, areAdjacent: bool): v128 {
  return areAdjacent ? v128.load(row + load<usize>(batch)) : gatherFrom(row, batch);
}

/** Returns what the hits are worth: (Σ w)²/Σ w² hits. */
export function loadSeries(channel: i32, piece: i32, weights: usize, batch: usize): v128 {
  const step = rowBytes;
  const i = planeIOf(channel);
  const q = planeQOf(channel);
  const areAdjacent =
    load<usize>(batch, 12) - load<usize>(batch) === 12 && load<usize>(batch, 8) < load<usize>(batch, 12);
  let sum = all(0);
  let squares = all(1e-30);
  for (let hit = seriesOf(channel), end = endOf(hit), at = firstHitOf(piece) * step; hit < end; hit += RECORD_BYTES) {
    const weight = weights ? ofBatch(weights + at, batch, areAdjacent) : all(1);
    const root = f32x4.sqrt(weight);
    const counts = f32x4.gt(weight, all(0));
    v128.store(hit, root, ROOT);
    v128.store(hit, v128.and(mul(root, ofBatch(i + at, batch, areAdjacent)), counts), I);
    v128.store(hit, v128.and(mul(root, ofBatch(q + at, batch, areAdjacent)), counts), Q);
    sum = add(sum, weight);
    squares = add(squares, mul(weight, weight));
    at += step;
  }
  return div(mul(sum, sum), squares);
}

/** Multiplies a series by exp(j·radians·time), which shifts its spectrum. */
export function turnSeries(series: usize, radians: v128): void {
  for (let hit = series, end = endOf(series), time = hitTimes(); hit < end; hit += RECORD_BYTES, time += 4) {
    const phase = mul(radians, v128.load32_splat(time));
    const cos = cosine(phase);
    const sin = sine(phase);
    const i = v128.load(hit, I);
    const q = v128.load(hit, Q);
    v128.store(hit, differenceOfProducts(i, cos, q, sin), I);
    v128.store(hit, sumOfProducts(i, sin, q, cos), Q);
  }
}

/**
 * Takes each gate's number of polynomials off a series, one after another. They are orthogonal under the gate's own
 * weights, by Stieltjes' recurrence p(k+1) = (t − a)·p(k) − b·p(k−1).
 */
export function peelTerms(series: usize, gateTerms: v128): void {
  const end = endOf(series);
  const times = hitTimes();
  let squares = all(0);
  let timed = all(0);
  let alongI = all(0);
  let alongQ = all(0);
  for (let hit = series, time = times; hit < end; hit += RECORD_BYTES, time += 4) {
    const p = v128.load(hit, ROOT);
    v128.store(hit, p, CURRENT);
    v128.store(hit, all(0), PREVIOUS);
    squares = add(squares, mul(p, p));
    timed = add(timed, mul(mul(p, p), v128.load32_splat(time)));
    alongI = add(alongI, mul(p, v128.load(hit, I)));
    alongQ = add(alongQ, mul(p, v128.load(hit, Q)));
  }
  // Each pass takes off one term, and makes and measures the next.
  for (let term = 0, terms = mostOf(gateTerms); term < terms; term++) {
    // The previous one has unit length, so b is the length of the current one.
    const length = f32x4.sqrt(atLeast(squares, all(1e-30)));
    const toUnit = div(all(1), length);
    const centre = mul(mul(timed, toUnit), toUnit);
    const isTaken = f32x4.gt(gateTerms, all(f32(term)));
    const real = v128.and(mul(alongI, toUnit), isTaken);
    const imaginary = v128.and(mul(alongQ, toUnit), isTaken);
    v128.store(ENERGIES + (term << 4), add(v128.load(ENERGIES + (term << 4)), power(real, imaginary)));
    squares = timed = alongI = alongQ = all(0);
    for (let hit = series, time = times; hit < end; hit += RECORD_BYTES, time += 4) {
      const t = v128.load32_splat(time);
      const p = mul(v128.load(hit, CURRENT), toUnit);
      const restI = sub(v128.load(hit, I), mul(p, real));
      const restQ = sub(v128.load(hit, Q), mul(p, imaginary));
      const next = differenceOfProducts(sub(t, centre), p, length, v128.load(hit, PREVIOUS));
      v128.store(hit, restI, I);
      v128.store(hit, restQ, Q);
      v128.store(hit, p, PREVIOUS);
      v128.store(hit, next, CURRENT);
      squares = add(squares, mul(next, next));
      timed = add(timed, mul(mul(next, next), t));
      alongI = add(alongI, mul(next, restI));
      alongQ = add(alongQ, mul(next, restQ));
    }
  }
}

/** The mean is taken off twice, since the rounding of its first sum would outlast a constant and pass for an echo. */
export function filterSeries(series: usize, gateTerms: v128): void {
  peelTerms(series, all(1));
  peelTerms(series, gateTerms);
}

/** After the sums that make a kind's means: the sum of the pairs' weights. */
export const TOTAL: usize = 48;
export const SUMS_BYTES: usize = 64;

function addTo(sum: usize, more: v128): void {
  v128.store(sum, add(v128.load(sum), more));
}

/** Adds a kind's pairs to the `sums`. Each counts by the product of its weights. */
export function sumPairs(series: usize, kind: i32, sums: usize): void {
  const ahead = lagOfKind(kind) * RECORD_BYTES;
  const step = everyOfKind(kind) * RECORD_BYTES;
  let total = all(0);
  let powers = all(0);
  let real = all(0);
  let imaginary = all(0);
  for (let hit = series + firstOfKind(kind) * RECORD_BYTES, end = endOf(series) - ahead; hit < end; hit += step) {
    const early = v128.load(hit, ROOT);
    const late = v128.load(hit + ahead, ROOT);
    const earlyI = mul(late, v128.load(hit, I));
    const earlyQ = mul(late, v128.load(hit, Q));
    const lateI = mul(early, v128.load(hit + ahead, I));
    const lateQ = mul(early, v128.load(hit + ahead, Q));
    total = add(total, mul(mul(early, late), mul(early, late)));
    powers = add(powers, add(power(earlyI, earlyQ), power(lateI, lateQ)));
    real = add(real, sumOfProducts(lateI, earlyI, lateQ, earlyQ));
    imaginary = add(imaginary, differenceOfProducts(lateQ, earlyI, lateI, earlyQ));
  }
  addTo(sums + POWER, mul(powers, all(0.5)));
  addTo(sums + REAL, real);
  addTo(sums + IMAGINARY, imaginary);
  addTo(sums + TOTAL, total);
}

/** Adds `weight` times one hit's v·conj h to the `sums`. */
export function addAcross(h: usize, weight: v128, sums: usize): void {
  const hI = mul(weight, v128.load(h, I));
  const hQ = mul(weight, v128.load(h, Q));
  const vI = v128.load(h + SERIES_BYTES, I);
  const vQ = v128.load(h + SERIES_BYTES, Q);
  addTo(sums + REAL, sumOfProducts(vI, hI, vQ, hQ));
  addTo(sums + IMAGINARY, differenceOfProducts(vQ, hI, vI, hQ));
}

/** Adds v·conj h to the `sums`, with each hit counted as it is in the power of the first kind of pairs. */
export function sumAcross(sums: usize): void {
  const step = everyOfKind(0) * RECORD_BYTES;
  for (let hit = SERIES, end = endOf(SERIES) - RECORD_BYTES; hit < end; hit += step) {
    const early = v128.load(hit, ROOT);
    const late = v128.load(hit, RECORD_BYTES + ROOT);
    addAcross(hit, mul(all(0.5), mul(late, late)), sums);
    addAcross(hit + RECORD_BYTES, mul(all(0.5), mul(early, early)), sums);
  }
}
