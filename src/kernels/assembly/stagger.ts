import { add, all, choose, mul, sub } from './lanes';
import { usedBytes } from './shape';

/** The same velocity between −limit and limit. */
export function fold(velocity: v128, limit: f32): v128 {
  return sub(velocity, mul(all(2 * limit), f32x4.floor(add(mul(velocity, all(0.5 / limit)), all(0.5)))));
}

/**
 * Of the `folds` velocities that each in `fromShort` could stand for, writes in its place the one that agrees best with
 * `fromLong`. It is missing where either is.
 */
export function unfoldVelocities(
  fromShort: usize,
  fromLong: usize,
  shortNyquist: f32,
  longNyquist: f32,
  extended: f32,
  folds: i32,
): void {
  for (let at: usize = 0; at < usedBytes; at += 16) {
    let best = all(f32.NaN);
    let leastMismatch = all(f32.MAX_VALUE);
    for (let k = 0; k < folds; k++) {
      const candidate = fold(add(v128.load(fromShort + at), all(f32(k) * 2 * shortNyquist)), extended);
      const mismatch = f32x4.abs(fold(sub(candidate, v128.load(fromLong + at)), longNyquist));
      const isBetter = f32x4.lt(mismatch, leastMismatch);
      best = choose(isBetter, candidate, best);
      leastMismatch = choose(isBetter, mismatch, leastMismatch);
    }
    v128.store(fromShort + at, best);
  }
}
