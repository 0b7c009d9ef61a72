// Correlation with a long filter, by overlapped FFTs. Here the four lanes are four rows.
import { backward, forward, POINT, storeProduct } from './fft';
import { all, gather } from './lanes';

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
