// Hattori, Kikuma, Hirayama and Sakakibara, ISAP 2012, doi:10.34385/proc.15.POS2-16.
// x is the input and y the output, which overwrites it. Thresholds arrive as power ratios.
import { angle, cosine, sine, wrapAngle } from './functions';
import { add, all, choose, mul, power, storeFlags, sub } from './lanes';
import { hits, rowBytes, usedBytes } from './shape';

function phaseAt(i: usize, q: usize, at: usize): v128 {
  return angle(v128.load(i + at), v128.load(q + at));
}

/** θ(n) − θ(n−1) of the output at `at`. */
function phaseStepAt(i: usize, q: usize, at: usize): v128 {
  return wrapAngle(sub(phaseAt(i, q, at), phaseAt(i, q, at - rowBytes)));
}

/** ψ(n) = β·ψ(n−1) + (1 − β)·(θ(n) − θ(n−1)), with the step taken on the branch nearest ψ(n−1). */
function smoothed(psi: v128, phaseStep: v128, beta: f32): v128 {
  return add(psi, mul(all(1 - beta), wrapAngle(sub(phaseStep, psi))));
}

/** A negative `alpha` selects the paper's default, α = 1 − 1/(n−1). */
export function hattori(
  i: usize,
  q: usize,
  flags: usize,
  threshold1: f32,
  threshold2: f32,
  threshold3: f32,
  threshold4: f32,
  alpha: f32,
  beta: f32,
): void {
  const thr1 = all(threshold1);
  const thr2 = all(threshold2);
  const thr3 = all(threshold3);
  const thr4 = all(threshold4);
  const step = rowBytes;
  const hitCount = hits;
  for (let column: usize = 0; column < usedBytes; column += 16) {
    // The powers of the input and of the output, one and two hits back.
    let x2 = power(v128.load(i + column), v128.load(q + column));
    let x1 = power(v128.load(i + column + step), v128.load(q + column + step));
    let y2 = x2;
    let y1 = x1;
    let amplitude = f32x4.sqrt(y2); // A(2) = |y(1)|
    let psi = beta > 0 ? phaseStepAt(i, q, column + step) : all(0); // ψ(2) = θ(2) − θ(1)
    let wasFlagged = i32x4.splat(0);

    for (let n = 3, at = column + 2 * step; n <= hitCount; n++, at += step) {
      // A(n) = α·A(n−1) + (1 − α)·|y(n−1)|
      const gain = all(alpha < 0 ? 1 / f32(n - 1) : 1 - alpha);
      amplitude = add(amplitude, mul(gain, sub(f32x4.sqrt(y1), amplitude)));

      const x0 = power(v128.load(i + at), v128.load(q + at));
      const begins = v128.and(f32x4.gt(x0, mul(thr2, x1)), f32x4.gt(x0, mul(thr1, x2)));
      const goesOn = v128.and(wasFlagged, v128.and(f32x4.gt(x0, mul(thr4, y1)), f32x4.gt(x0, mul(thr3, y2))));
      const isFlagged = v128.or(begins, goesOn);
      y2 = y1;
      y1 = x0;
      if (v128.any_true(isFlagged)) {
        // With β = 0, ψ is just the last phase step, and can wait until it is needed.
        const theta =
          beta > 0
            ? add(phaseAt(i, q, at - step), psi)
            : sub(mul(all(2), phaseAt(i, q, at - step)), phaseAt(i, q, at - 2 * step));
        v128.store(i + at, choose(isFlagged, mul(amplitude, cosine(theta)), v128.load(i + at)));
        v128.store(q + at, choose(isFlagged, mul(amplitude, sine(theta)), v128.load(q + at)));
        storeFlags(flags + (at >> 2), isFlagged);
        y1 = choose(isFlagged, mul(amplitude, amplitude), x0);
      }
      if (beta > 0) psi = smoothed(psi, phaseStepAt(i, q, at), beta);
      x2 = x1;
      x1 = x0;
      wasFlagged = isFlagged;
    }
  }
}
