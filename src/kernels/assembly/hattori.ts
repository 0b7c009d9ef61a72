// Hattori, Kikuma, Hirayama and Sakakibara, ISAP 2012, doi:10.34385/proc.15.POS2-16.
// x is the input and y the output, which overwrites it. The flags depend on amplitudes alone, so they are found
// first, in a loop with no branches, and phases are worked out only where they are needed.
import { angle, cosine, sine, wrapAngle } from './functions';
import { add, all, choose, differenceOfProducts, div, mul, power, storeFlags, sub, sumOfProducts } from './lanes';
import { hits, intervalRatio, isStaggered, planeBytes, rowBytes, usedBytes } from './shape';

const MOST_HITS = 4096;
/** 1 − α for each hit from the third. */
const GAINS = memory.data(4 * MOST_HITS, 4);

/** The hits on which any of four gates is flagged. Each has its mask of gates, A(n), and its offset in the planes. */
const FOUND_BYTES = 48;
const FOUND = memory.data(FOUND_BYTES * MOST_HITS, 16);
const MASK: usize = 0;
const AMPLITUDE: usize = 16;
const OFFSET: usize = 32;

function amplitudeAt(i: usize, q: usize, at: usize): v128 {
  return f32x4.sqrt(power(v128.load(i + at), v128.load(q + at)));
}

/** Lists the flagged hits of one column, and returns the end of the list. */
function findHits(i: usize, q: usize, column: usize, thr1: v128, thr2: v128, thr3: v128, thr4: v128): usize {
  const step = rowBytes;
  // The amplitudes of the input and of the output, one and two hits back.
  let x2 = amplitudeAt(i, q, column);
  let x1 = amplitudeAt(i, q, column + step);
  let y2 = x2;
  let y1 = x1;
  let amplitude = y2; // A(2) = |y(1)|
  let isFlagged = i32x4.splat(0);
  let found = FOUND;
  for (let at = column + 2 * step, end = planeBytes, gain = GAINS; at < end; at += step, gain += 4) {
    // A(n) = α·A(n−1) + (1 − α)·|y(n−1)|
    amplitude = sumOfProducts(sub(all(1), v128.load32_splat(gain)), amplitude, v128.load32_splat(gain), y1);
    const x0 = amplitudeAt(i, q, at);
    const begins = v128.and(f32x4.gt(x0, mul(thr2, x1)), f32x4.gt(x0, mul(thr1, x2)));
    const goesOn = v128.and(f32x4.gt(x0, mul(thr4, y1)), v128.and(isFlagged, f32x4.gt(x0, mul(thr3, y2))));
    isFlagged = v128.or(begins, goesOn);
    v128.store(found, isFlagged, MASK);
    v128.store(found, amplitude, AMPLITUDE);
    store<usize>(found, at, OFFSET);
    found += FOUND_BYTES & ((0 - i32x4.bitmask(isFlagged)) >> 31);
    x2 = x1;
    x1 = x0;
    y2 = y1;
    y1 = choose(isFlagged, amplitude, x0);
  }
  return found;
}

/** y(n) = A(n)·exp(jθ(n)) */
function replace(i: usize, q: usize, flags: usize, found: usize, cos: v128, sin: v128): void {
  const at = load<usize>(found, OFFSET);
  const isFlagged = v128.load(found, MASK);
  v128.store(i + at, choose(isFlagged, mul(v128.load(found, AMPLITUDE), cos), v128.load(i + at)));
  v128.store(q + at, choose(isFlagged, mul(v128.load(found, AMPLITUDE), sin), v128.load(q + at)));
  storeFlags(flags + (at >> 2), isFlagged);
}

/**
 * With β = 0, ψ is just the last phase step, so θ(n) = 2θ(n−1) − θ(n−2). That is u(n−1)²·conj u(n−2) in unit
 * phasors, and needs no angles. A zero sample has phase 0.
 */
function continueLastStep(i: usize, q: usize, flags: usize, listEnd: usize): void {
  for (let found = FOUND; found < listEnd; found += FOUND_BYTES) {
    const at1 = load<usize>(found, OFFSET) - rowBytes;
    const at2 = at1 - rowBytes;
    const size1 = amplitudeAt(i, q, at1);
    const size2 = amplitudeAt(i, q, at2);
    const cos1 = choose(f32x4.gt(size1, all(0)), div(v128.load(i + at1), size1), all(1));
    const sin1 = v128.and(f32x4.gt(size1, all(0)), div(v128.load(q + at1), size1));
    const cos2 = choose(f32x4.gt(size2, all(0)), div(v128.load(i + at2), size2), all(1));
    const sin2 = v128.and(f32x4.gt(size2, all(0)), div(v128.load(q + at2), size2));
    const doubledCos = differenceOfProducts(cos1, cos1, sin1, sin1);
    const doubledSin = sumOfProducts(cos1, sin1, cos1, sin1);
    replace(
      i,
      q,
      flags,
      found,
      sumOfProducts(doubledCos, cos2, doubledSin, sin2),
      differenceOfProducts(doubledSin, cos2, doubledCos, sin2),
    );
  }
}

function phaseAt(i: usize, q: usize, at: usize): v128 {
  return angle(v128.load(i + at), v128.load(q + at));
}

/**
 * θ(n) = θ(n−1) + ψ(n−1), and ψ(n) = β·ψ(n−1) + (1 − β)·(θ(n) − θ(n−1)) on the branch nearest ψ(n−1).
 * A staggered PRT has one ψ for each interval, since the step over one does not tell the step over the other once
 * it has folded. Only for hit 3 is there nothing better than to scale it.
 */
function continueSmoothedStep(i: usize, q: usize, flags: usize, column: usize, listEnd: usize, beta: f32): void {
  let theta = phaseAt(i, q, column + rowBytes);
  let otherPsi = wrapAngle(sub(theta, phaseAt(i, q, column))); // ψ(2) = θ(2) − θ(1)
  let psi = mul(otherPsi, all(intervalRatio));
  let gain = isStaggered ? f32(1) : 1 - beta;
  for (let at = column + 2 * rowBytes, found = FOUND; found < listEnd; at += rowBytes, gain = 1 - beta) {
    const expected = add(theta, psi);
    if (at === load<usize>(found, OFFSET)) {
      replace(i, q, flags, found, cosine(expected), sine(expected));
      found += FOUND_BYTES;
    }
    theta = phaseAt(i, q, at);
    const updated = add(psi, mul(all(gain), wrapAngle(sub(theta, expected))));
    psi = isStaggered ? otherPsi : updated;
    otherPsi = updated;
  }
}

/** The thresholds are amplitude ratios. A negative `alpha` selects the paper's default, α = 1 − 1/(n−1). */
export function hattori(
  i: usize,
  q: usize,
  flags: usize,
  thr1: f32,
  thr2: f32,
  thr3: f32,
  thr4: f32,
  alpha: f32,
  beta: f32,
): void {
  for (let n = 3; n <= hits; n++) store<f32>(GAINS + ((n - 3) << 2), alpha < 0 ? 1 / f32(n - 1) : 1 - alpha);
  for (let column: usize = 0; column < usedBytes; column += 16) {
    const listEnd = findHits(i, q, column, all(thr1), all(thr2), all(thr3), all(thr4));
    if (beta > 0 || isStaggered) continueSmoothedStep(i, q, flags, column, listEnd, beta);
    else continueLastStep(i, q, flags, listEnd);
  }
}
