// Hattori, Kikuma, Hirayama and Sakakibara, ISAP 2012, doi:10.34385/proc.15.POS2-16.
// x is the input and y the output, which overwrites it. The flags depend on amplitudes alone, so they are found first, in a
// loop with no branches, and phases are worked out only where they are needed. Each hit waits on the one before it, so the
// work goes along a strip of gates, hit by hit.
import { angle, cosine, sine, wrapAngle } from './functions';
import {
  add,
  all,
  atLeast,
  choose,
  differenceOfProducts,
  div,
  mul,
  power,
  storeFlags,
  sub,
  sumOfProducts,
} from './lanes';
import { hits, intervalRatio, isStaggered, rowBytes, usedBytes } from './shape';

/** A strip has 64 groups of four gates, so a word has a bit for each. */
const STRIP_BYTES: usize = 1024;
/** What is kept from hit to hit lies in rows along the strip. These are a cache line longer, so as not to evict one another. */
const ROW: usize = STRIP_BYTES + 64;
const KEPT = memory.data(9 * i32(ROW), 64);
/** |x| and |y|, of the hits by turns. */
const INPUT: usize = 0;
const OUTPUT: usize = ROW;
const TO_SECOND: usize = 2 * ROW;
/** A(n), and the mask of the gates in which hit n is flagged. */
const AMPLITUDE: usize = 4 * ROW;
const IS_FLAGGED: usize = 5 * ROW;
/** θ, and the ψ of the next interval and of the one after. */
const THETA: usize = 6 * ROW;
const PSI: usize = 7 * ROW;
const OTHER_PSI: usize = 8 * ROW;

function amplitudeAt(i: usize, q: usize, at: usize): v128 {
  return f32x4.sqrt(power(v128.load(i + at), v128.load(q + at)));
}

function keepFirstHits(i: usize, q: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    const first = amplitudeAt(i, q, at);
    const second = amplitudeAt(i, q, at + rowBytes);
    v128.store(KEPT + at, first, INPUT);
    v128.store(KEPT + at, first, OUTPUT);
    v128.store(KEPT + at, second, TO_SECOND + INPUT);
    v128.store(KEPT + at, second, TO_SECOND + OUTPUT);
    v128.store(KEPT + at, first, AMPLITUDE); // A(2) = |y(1)|
    v128.store(KEPT + at, all(0), IS_FLAGGED);
  }
}

/** The four thresholds, as amplitude ratios. */
const THRESHOLDS = memory.data(16, 16);

/** Judges the hit at `i` and `q`, whose amplitudes take the place of those two hits back. Returns the groups with a flag. */
function findFlagged(i: usize, q: usize, bytes: usize, isSecond: bool, gain: f32): u64 {
  const thr1 = v128.load32_splat(THRESHOLDS);
  const thr2 = v128.load32_splat(THRESHOLDS, 4);
  const thr3 = v128.load32_splat(THRESHOLDS, 8);
  const thr4 = v128.load32_splat(THRESHOLDS, 12);
  const own = KEPT + (isSecond ? TO_SECOND : 0);
  const last = KEPT + (isSecond ? 0 : TO_SECOND);
  let found: u64 = 0;
  for (let at: usize = 0; at < bytes; at += 16) {
    // A(n) = α·A(n−1) + (1 − α)·|y(n−1)|
    const y1 = v128.load(last + at, OUTPUT);
    const amplitude = sumOfProducts(all(1 - gain), v128.load(KEPT + at, AMPLITUDE), all(gain), y1);
    const x0 = amplitudeAt(i, q, at);
    const overInputs = atLeast(mul(thr2, v128.load(last + at, INPUT)), mul(thr1, v128.load(own + at, INPUT)));
    const overOutputs = atLeast(mul(thr4, y1), mul(thr3, v128.load(own + at, OUTPUT)));
    const goesOn = v128.and(v128.load(KEPT + at, IS_FLAGGED), f32x4.gt(x0, overOutputs));
    const isFlagged = v128.or(f32x4.gt(x0, overInputs), goesOn);
    v128.store(own + at, x0, INPUT);
    v128.store(own + at, choose(isFlagged, amplitude, x0), OUTPUT);
    v128.store(KEPT + at, amplitude, AMPLITUDE);
    v128.store(KEPT + at, isFlagged, IS_FLAGGED);
    found = rotr(found | u64(i32x4.bitmask(isFlagged) !== 0), 1);
  }
  return rotl(found, u64(bytes >> 4));
}

/** y(n) = A(n)·exp(jθ(n)) */
function replace(i: usize, q: usize, flags: usize, at: usize, cos: v128, sin: v128): void {
  const isFlagged = v128.load(KEPT + at, IS_FLAGGED);
  const amplitude = v128.load(KEPT + at, AMPLITUDE);
  v128.store(i + at, choose(isFlagged, mul(amplitude, cos), v128.load(i + at)));
  v128.store(q + at, choose(isFlagged, mul(amplitude, sin), v128.load(q + at)));
  storeFlags(flags + (at >> 2), isFlagged);
}

/**
 * With β = 0, ψ is just the last phase step, so θ(n) = 2θ(n−1) − θ(n−2). That is u(n−1)²·conj u(n−2) in unit
 * phasors, and needs no angles. A zero sample has phase 0.
 */
function continueLastStep(i: usize, q: usize, flags: usize, found: u64): void {
  for (; found; found &= found - 1) {
    const at = usize(ctz(found)) << 4;
    const at1 = at - rowBytes;
    const at2 = at1 - rowBytes;
    const size1 = amplitudeAt(i, q, at1);
    const size2 = amplitudeAt(i, q, at2);
    const cos1 = choose(f32x4.gt(size1, all(0)), div(v128.load(i + at1), size1), all(1));
    const sin1 = v128.and(f32x4.gt(size1, all(0)), div(v128.load(q + at1), size1));
    const cos2 = choose(f32x4.gt(size2, all(0)), div(v128.load(i + at2), size2), all(1));
    const sin2 = v128.and(f32x4.gt(size2, all(0)), div(v128.load(q + at2), size2));
    const doubledCos = differenceOfProducts(cos1, cos1, sin1, sin1);
    const doubledSin = sumOfProducts(cos1, sin1, cos1, sin1);
    const cos = sumOfProducts(doubledCos, cos2, doubledSin, sin2);
    replace(i, q, flags, at, cos, differenceOfProducts(doubledSin, cos2, doubledCos, sin2));
  }
}

function phaseAt(i: usize, q: usize, at: usize): v128 {
  return angle(v128.load(i + at), v128.load(q + at));
}

/**
 * A staggered PRT has one ψ for each interval, since the step over one does not tell the step over the other once
 * it has folded. Only for hit 3 is there nothing better than to scale it.
 */
function keepFirstStep(i: usize, q: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    const theta = phaseAt(i, q, at + rowBytes);
    const psi = wrapAngle(sub(theta, phaseAt(i, q, at))); // ψ(2) = θ(2) − θ(1)
    v128.store(KEPT + at, theta, THETA);
    v128.store(KEPT + at, mul(psi, all(intervalRatio)), PSI);
    v128.store(KEPT + at, psi, OTHER_PSI);
  }
}

/** θ(n) = θ(n−1) + ψ(n−1), and ψ(n) = β·ψ(n−1) + (1 − β)·(θ(n) − θ(n−1)) on the branch nearest ψ(n−1). */
function continueSmoothedStep(i: usize, q: usize, flags: usize, bytes: usize, found: u64, gain: f32): void {
  for (; found; found &= found - 1) {
    const at = usize(ctz(found)) << 4;
    const expected = add(v128.load(KEPT + at, THETA), v128.load(KEPT + at, PSI));
    replace(i, q, flags, at, cosine(expected), sine(expected));
  }
  for (let at: usize = 0; at < bytes; at += 16) {
    const theta = phaseAt(i, q, at);
    const psi = v128.load(KEPT + at, PSI);
    const updated = add(psi, mul(all(gain), wrapAngle(sub(theta, add(v128.load(KEPT + at, THETA), psi)))));
    v128.store(KEPT + at, theta, THETA);
    v128.store(KEPT + at, isStaggered ? v128.load(KEPT + at, OTHER_PSI) : updated, PSI);
    v128.store(KEPT + at, updated, OTHER_PSI);
  }
}

function cleanStrip(i: usize, q: usize, flags: usize, bytes: usize, alpha: f32, beta: f32): void {
  const isSmoothed = beta > 0 || isStaggered;
  keepFirstHits(i, q, bytes);
  if (isSmoothed) keepFirstStep(i, q, bytes);
  for (let n = 3, row = 2 * rowBytes; n <= hits; n++, row += rowBytes) {
    const found = findFlagged(i + row, q + row, bytes, (n & 1) === 0, alpha < 0 ? 1 / f32(n - 1) : 1 - alpha);
    if (!isSmoothed) continueLastStep(i + row, q + row, flags + (row >> 2), found);
    else
      continueSmoothedStep(i + row, q + row, flags + (row >> 2), bytes, found, isStaggered && n === 3 ? 1 : 1 - beta);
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
  v128.store(THRESHOLDS, f32x4(thr1, thr2, thr3, thr4));
  for (let at: usize = 0; at < usedBytes; at += STRIP_BYTES)
    cleanStrip(i + at, q + at, flags + (at >> 2), min(STRIP_BYTES, usedBytes - at), alpha, beta);
}
