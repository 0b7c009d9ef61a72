import { all, atLeast, atMost, choose, mul, power, storeFlags } from './lanes';
import { planeBytes, rowBytes, usedBytes } from './shape';

/**
 * r(n) is the larger of |x(n)| and |y(n−1)| over the smaller. Hit n is flagged when r(n−1) ≤ thr1 and
 * r(n) > thr2, and then y(n) = y(n−1). The thresholds arrive as power ratios, so no root is needed.
 */
export function conventional(i: usize, q: usize, flags: usize, threshold1: f32, threshold2: f32): void {
  const thr1 = all(threshold1);
  const thr2 = all(threshold2);
  const step = rowBytes;
  const end = planeBytes;
  for (let column: usize = 0; column < usedBytes; column += 16) {
    let lastPower = power(v128.load(i + column), v128.load(q + column));
    let wasSteady = i32x4.splat(0); // Hit 2 has no r(n−1), so it passes.
    for (let at = column + step; at < end; at += step) {
      const inputPower = power(v128.load(i + at), v128.load(q + at));
      const larger = atLeast(inputPower, lastPower);
      const smaller = atMost(inputPower, lastPower);
      const isFlagged = v128.and(wasSteady, f32x4.gt(larger, mul(thr2, smaller)));
      wasSteady = f32x4.le(larger, mul(thr1, smaller));
      lastPower = choose(isFlagged, lastPower, inputPower);
      if (!v128.any_true(isFlagged)) continue;
      storeFlags(flags + (at >> 2), isFlagged);
      v128.store(i + at, choose(isFlagged, v128.load(i + at - step), v128.load(i + at)));
      v128.store(q + at, choose(isFlagged, v128.load(q + at - step), v128.load(q + at)));
    }
  }
}
