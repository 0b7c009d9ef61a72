// An echo fades within a dwell. With hits left out, R0 and Rk are means over different parts of that fading, and their
// ratio, which gives the width, scatters. Taking both over the same pairs of hits cancels the fading.
import { HIT_WEIGHT, PAIR_POWER } from './lags';
import { add, all, choose, div, mul, power } from './lanes';
import { hits, planeBytes, rowBytes, usedBytes } from './shape';

/** The weighted mean of (|x(n)|² + |x(n + lag)|²)/2 over n = 0, every, 2·every, … */
function powerOfPairs(i: usize, q: usize, weights: usize, lag: i32, every: i32): v128 {
  const ahead: usize = lag * rowBytes;
  let sum = all(0);
  let total = all(0);
  for (let at: usize = 0, end = planeBytes - ahead, step: usize = every * rowBytes; at < end; at += step) {
    const weight = mul(v128.load(weights + at), v128.load(weights + at + ahead));
    const early = power(v128.load(i + at), v128.load(q + at));
    const late = power(v128.load(i + at + ahead), v128.load(q + at + ahead));
    sum = add(sum, mul(weight, add(early, late)));
    total = add(total, weight);
  }
  return div(sum, add(total, total));
}

/**
 * In gates with a weight under 1, scales a lag by R0 over the power of the pairs that it came from. Four gates whose
 * R0 are all above `enoughPower` are skipped, as in `secondLag`.
 */
export function scaleToSamePairs(
  i: usize,
  q: usize,
  weights: usize,
  lags: usize,
  enoughPower: f32,
  lag: i32,
  every: i32,
  real: usize,
): void {
  const imaginary = real + rowBytes;
  for (let column: usize = 0; column < usedBytes; column += 16) {
    const whole = v128.load(lags + column);
    if (i32x4.all_true(f32x4.gt(whole, all(enoughPower)))) continue;
    const isUneven = f32x4.lt(v128.load(lags + column + HIT_WEIGHT * rowBytes), all(f32(hits)));
    if (!v128.any_true(isUneven)) continue;
    const ofPairs =
      lag === 1 && every === 1
        ? v128.load(lags + column + PAIR_POWER * rowBytes)
        : powerOfPairs(i + column, q + column, weights + column, lag, every);
    const scale = choose(v128.and(isUneven, f32x4.gt(ofPairs, all(0))), div(whole, ofPairs), all(1));
    v128.store(real + column, mul(scale, v128.load(real + column)));
    v128.store(imaginary + column, mul(scale, v128.load(imaginary + column)));
  }
}
