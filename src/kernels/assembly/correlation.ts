// Correlation with a long filter, by overlapped FFTs. Here the four lanes are four rows, so no step needs a shuffle.
// A point of the work area is a vector of I and then a vector of Q.
import { add, all, differenceOfProducts, mul, sub, sumOfProducts } from './lanes';

const POINT: usize = 32;

/** Natural order in, bit-reversed order out. `turns` holds cos and sin of −2πk/points. */
function forward(work: usize, points: i32, turns: usize): void {
  const end = work + points * POINT;
  for (let half: usize = (points >> 1) * POINT, spacing: usize = 8; half >= POINT; half >>= 1, spacing <<= 1) {
    for (let group = work; group < end; group += 2 * half) {
      for (let a = group, turn = turns; a < group + half; a += POINT, turn += spacing) {
        const b = a + half;
        const i = sub(v128.load(a), v128.load(b));
        const q = sub(v128.load(a, 16), v128.load(b, 16));
        v128.store(a, add(v128.load(a), v128.load(b)));
        v128.store(a, add(v128.load(a, 16), v128.load(b, 16)), 16);
        storeProduct(b, i, q, turn);
      }
    }
  }
}

/** Bit-reversed order in, natural order out, and `points` times too large. */
function backward(work: usize, points: i32, turns: usize): void {
  const end = work + points * POINT;
  for (let half = POINT, spacing: usize = points << 2; spacing >= 8; half <<= 1, spacing >>= 1) {
    for (let group = work; group < end; group += 2 * half) {
      for (let a = group, turn = turns; a < group + half; a += POINT, turn += spacing) {
        const b = a + half;
        const cos = v128.load32_splat(turn);
        const sin = v128.load32_splat(turn, 4);
        const i = sumOfProducts(v128.load(b), cos, v128.load(b, 16), sin);
        const q = differenceOfProducts(v128.load(b, 16), cos, v128.load(b), sin);
        v128.store(b, sub(v128.load(a), i));
        v128.store(b, sub(v128.load(a, 16), q), 16);
        v128.store(a, add(v128.load(a), i));
        v128.store(a, add(v128.load(a, 16), q), 16);
      }
    }
  }
}

/** (i + jq) times the complex number at `factor`. */
function storeProduct(to: usize, i: v128, q: v128, factor: usize): void {
  const real = v128.load32_splat(factor);
  const imaginary = v128.load32_splat(factor, 4);
  v128.store(to, sub(mul(i, real), mul(q, imaginary)));
  v128.store(to, sumOfProducts(i, imaginary, q, real), 16);
}

function gather(at: usize, second: usize, third: usize, fourth: usize): v128 {
  const two = v128.load32_lane(at + second, v128.load32_zero(at), 1);
  return v128.load32_lane(at + fourth, v128.load32_lane(at + third, two, 2), 3);
}

function scatter(at: usize, second: usize, third: usize, fourth: usize, values: v128): void {
  v128.store32_lane(at + fourth, values, 3);
  v128.store32_lane(at + third, values, 2);
  v128.store32_lane(at + second, values, 1);
  v128.store32_lane(at, values, 0);
}

/**
 * y(n) = Σ conj h(k)·x(n + k), in place, for each n at which the whole filter lies in the row. The rest of the row is
 * left as it was. `spectrum` is conj H / points in bit-reversed order, and `sampleBytes` the step along a row.
 */
export function correlateRows(
  i: usize,
  q: usize,
  rows: i32,
  rowBytes: usize,
  sampleBytes: usize,
  length: i32,
  taps: i32,
  points: i32,
  turns: usize,
  spectrum: usize,
  work: usize,
): void {
  const outputs = length - taps + 1;
  const advance = points - taps + 1;
  for (let row = 0; row < rows; row += 4, i += 4 * rowBytes, q += 4 * rowBytes) {
    // Spare lanes repeat the last row.
    const second: usize = min(1, rows - 1 - row) * rowBytes;
    const third: usize = min(2, rows - 1 - row) * rowBytes;
    const fourth: usize = min(3, rows - 1 - row) * rowBytes;
    for (let first = 0; first < outputs; first += advance) {
      const present = min(points, length - first);
      for (let n = 0, at: usize = first * sampleBytes; n < points; n++, at += sampleBytes) {
        v128.store(work + n * POINT, n < present ? gather(i + at, second, third, fourth) : all(0));
        v128.store(work + n * POINT, n < present ? gather(q + at, second, third, fourth) : all(0), 16);
      }
      forward(work, points, turns);
      for (let n = 0, at = work; n < points; n++, at += POINT)
        storeProduct(at, v128.load(at), v128.load(at, 16), spectrum + (n << 3));
      backward(work, points, turns);
      for (let n = 0, at: usize = first * sampleBytes; n < min(advance, outputs - first); n++, at += sampleBytes) {
        scatter(i + at, second, third, fourth, v128.load(work + n * POINT));
        scatter(q + at, second, third, fourth, v128.load(work + n * POINT, 16));
      }
    }
  }
}
