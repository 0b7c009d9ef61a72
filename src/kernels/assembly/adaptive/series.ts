// One gate's hits, copied out so that it can have its own weights and order. Here the four lanes are adjacent hits.
// A series is rows of `bytes` each, the last vector of which is zeros. Row 0 holds √w. Rows 1 + 2k and 2 + 2k hold the
// I and Q of √w·x after k polynomial terms have been taken off.
import { cosine, sine } from '../functions';
import {
  add,
  all,
  atLeast,
  differenceOfProducts,
  div,
  gather,
  mul,
  power,
  sub,
  sumOfLanes,
  sumOfProducts,
  sumsOfFour,
} from '../lanes';
import { rowBytes } from '../shape';

/** Copies `count` hits, starting at the given places in the planes. Returns what they are worth: (Σ w)²/Σ w² hits. */
export function loadSeries(series: usize, bytes: usize, i: usize, q: usize, weights: usize, count: i32): f32 {
  const step = rowBytes;
  let sum = all(0);
  let squares = all(1e-30);
  for (let left = count, from: usize = 0, to = series; left > 0; left -= 4, from += 4 * step, to += 16) {
    // Spare lanes repeat the last hit, and get no weight.
    const second: usize = min(1, left - 1) * step;
    const third: usize = min(2, left - 1) * step;
    const fourth: usize = min(3, left - 1) * step;
    const isHit = i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(left));
    const weight = v128.and(weights ? gather(weights + from, second, third, fourth) : all(1), isHit);
    const root = f32x4.sqrt(weight);
    const counts = f32x4.gt(weight, all(0));
    v128.store(to, root);
    v128.store(to + bytes, v128.and(mul(root, gather(i + from, second, third, fourth)), counts));
    v128.store(to + 2 * bytes, v128.and(mul(root, gather(q + from, second, third, fourth)), counts));
    sum = add(sum, weight);
    squares = add(squares, mul(weight, weight));
  }
  return (sumOfLanes(sum) * sumOfLanes(sum)) / sumOfLanes(squares);
}

/** Multiplies a loaded series by exp(j·radians·time), which shifts its spectrum. */
export function turnSeries(series: usize, bytes: usize, times: usize, radians: f32): void {
  for (let at: usize = 0; at < bytes - 16; at += 16) {
    const phase = mul(all(radians), v128.load(times + at));
    const cos = cosine(phase);
    const sin = sine(phase);
    const i = v128.load(series + bytes + at);
    const q = v128.load(series + 2 * bytes + at);
    v128.store(series + bytes + at, differenceOfProducts(i, cos, q, sin));
    v128.store(series + 2 * bytes + at, sumOfProducts(i, sin, q, cos));
  }
}

/**
 * Takes off `terms` polynomials one after another, and adds the energy of each to `energies`. They are orthogonal under
 * the series' own weights, by Stieltjes' recurrence p(k+1) = (t − a)·p(k) − b·p(k−1). `spare` is two rows.
 */
export function peelTerms(series: usize, bytes: usize, times: usize, spare: usize, terms: i32, energies: usize): void {
  const current = spare;
  const previous = spare + bytes;
  let squares = all(0);
  let timed = all(0);
  let alongI = all(0);
  let alongQ = all(0);
  for (let at: usize = 0; at < bytes; at += 16) {
    const p = v128.load(series + at);
    v128.store(current + at, p);
    v128.store(previous + at, all(0));
    squares = add(squares, mul(p, p));
    timed = add(timed, mul(mul(p, p), v128.load(times + at)));
    alongI = add(alongI, mul(p, v128.load(series + bytes + at)));
    alongQ = add(alongQ, mul(p, v128.load(series + 2 * bytes + at)));
  }
  // Each pass takes off one term, and makes and measures the next. A row's last vector stays zero.
  for (let term = 0, i = series + bytes; term < terms; term++, i += 2 * bytes, energies += 4) {
    const sums = sumsOfFour(squares, timed, alongI, alongQ);
    // `previous` has unit length, so b is the length of `current`.
    const length = f32x4.sqrt(atLeast(v128.shuffle<f32>(sums, sums, 0, 0, 0, 0), all(1e-30)));
    const toUnit = div(all(1), length);
    const centre = mul(mul(v128.shuffle<f32>(sums, sums, 1, 1, 1, 1), toUnit), toUnit);
    const real = mul(v128.shuffle<f32>(sums, sums, 2, 2, 2, 2), toUnit);
    const imaginary = mul(v128.shuffle<f32>(sums, sums, 3, 3, 3, 3), toUnit);
    store<f32>(energies, load<f32>(energies) + f32x4.extract_lane(power(real, imaginary), 0));
    squares = timed = alongI = alongQ = all(0);
    for (let at: usize = 0, end = bytes - 16; at < end; at += 16) {
      const p = mul(v128.load(current + at), toUnit);
      const restI = sub(v128.load(i + at), mul(p, real));
      const restQ = sub(v128.load(i + bytes + at), mul(p, imaginary));
      const next = differenceOfProducts(sub(v128.load(times + at), centre), p, length, v128.load(previous + at));
      v128.store(i + 2 * bytes + at, restI);
      v128.store(i + 3 * bytes + at, restQ);
      v128.store(previous + at, p);
      v128.store(current + at, next);
      squares = add(squares, mul(next, next));
      timed = add(timed, mul(mul(next, next), v128.load(times + at)));
      alongI = add(alongI, mul(next, restI));
      alongQ = add(alongQ, mul(next, restQ));
    }
  }
}

/**
 * Adds four sums to `out`, over the pairs n and n + lag for n = first, first + every, …, with `terms` taken off. Each
 * pair counts by the product of its weights. They are of 1, of the pair's mean power, and of x(n + lag)·conj x(n).
 */
export function sumPairs(series: usize, bytes: usize, terms: i32, lag: i32, first: i32, every: i32, out: usize): void {
  const i = series + (1 + 2 * terms) * bytes;
  const q = i + bytes;
  const ahead: usize = lag << 2;
  const isTaken = every === 1 ? all(1) : first === 0 ? f32x4(1, 0, 1, 0) : f32x4(0, 1, 0, 1);
  let total = all(0);
  let powers = all(0);
  let real = all(0);
  let imaginary = all(0);
  for (let at: usize = 0; at < bytes - 16; at += 16) {
    const early = mul(isTaken, v128.load(series + at));
    const late = mul(isTaken, v128.load(series + at + ahead));
    const earlyI = mul(late, v128.load(i + at));
    const earlyQ = mul(late, v128.load(q + at));
    const lateI = mul(early, v128.load(i + at + ahead));
    const lateQ = mul(early, v128.load(q + at + ahead));
    total = add(total, mul(mul(early, late), mul(early, late)));
    powers = add(powers, add(power(earlyI, earlyQ), power(lateI, lateQ)));
    real = add(real, sumOfProducts(lateI, earlyI, lateQ, earlyQ));
    imaginary = add(imaginary, differenceOfProducts(lateQ, earlyI, lateI, earlyQ));
  }
  const sums = sumsOfFour(total, mul(powers, all(0.5)), real, imaginary);
  v128.store(out, add(v128.load(out), sums));
}

/** Adds to two floats at `out` the sum of v·conj h, with each hit counted as it is in the power of the lag-1 pairs. */
export function sumAcross(h: usize, v: usize, bytes: usize, terms: i32, every: i32, out: usize): void {
  const i: usize = (1 + 2 * terms) * bytes;
  const q = i + bytes;
  const half = every === 1 ? all(0.5) : f32x4(0.5, 0, 0.5, 0);
  let real = all(0);
  let imaginary = all(0);
  for (let side: usize = 0; side <= 4; side += 4) {
    for (let at = side; at < bytes - 16; at += 16) {
      const partner = v128.load(h + at + 4 - 2 * side);
      const weight = mul(half, mul(partner, partner));
      const hI = mul(weight, v128.load(h + i + at));
      const hQ = mul(weight, v128.load(h + q + at));
      real = add(real, sumOfProducts(v128.load(v + i + at), hI, v128.load(v + q + at), hQ));
      imaginary = add(imaginary, differenceOfProducts(v128.load(v + q + at), hI, v128.load(v + i + at), hQ));
    }
  }
  store<f32>(out, load<f32>(out) + sumOfLanes(real));
  store<f32>(out, load<f32>(out, 4) + sumOfLanes(imaginary), 4);
}
