// A clutter filter also takes the part of the rain's spectrum that lies near zero, which pushes the velocity away
// from zero. This puts that part back, assuming white noise and a Gaussian spectrum: R(m) = S·ρ^(m²)·exp(jmφ).
import { exp, ln } from './functions';
import { add, all, atLeast, atMost, choose, differenceOfProducts, div, mul, power, sub, sumOfProducts } from './lanes';
import { hits, rowBytes, usedBytes } from './shape';

const MOST_ROUNDS = 16;
/** The rounds end when none of four gates has R0 or R1 moved by this share of |R1|. */
const SETTLED: f32 = 2e-3;
const MOST_COHERENCE: f32 = 0.9995;
/** One dwell's lags make a wide spectrum seem narrower than it is. ln ρ is scaled by 1 + k·|ln ρ|, with k found by simulation. */
const WIDENING: f32 = 5;
const LAG_BYTES: usize = 20;

function magnitude(real: v128, imaginary: v128): v128 {
  return atLeast(f32x4.sqrt(power(real, imaginary)), all(1e-6));
}

/**
 * Turns R1 to the phase that it would have without the filter; its size stays as measured. `lags` is as for `moments`.
 * For each m ≥ 0, `losses` has five floats: the filter takes a·Re R(m) from R0, b·Re R(m) + j·c·Im R(m) from R1, and
 * d·Re R(m) + j·e·Im R(m) from R2.
 */
export function undoNotch(lags: usize, losses: usize): void {
  const row = rowBytes;
  for (let at = lags; at < lags + usedBytes; at += 16) {
    // The unfiltered lags as far as they are known, with the measured R0 as the unit.
    const unit = v128.load(at);
    let r0 = all(1);
    let r1Real = div(v128.load(at + row), unit);
    let r1Imaginary = div(v128.load(at + 2 * row), unit);
    let r2Real = div(v128.load(at + 3 * row), unit);
    let r2Imaginary = div(v128.load(at + 4 * row), unit);
    const measuredSize = mul(unit, f32x4.sqrt(power(r1Real, r1Imaginary)));

    for (let round = 0; round < MOST_ROUNDS; round++) {
      // |R2|/|R1| = ρ³ whatever the noise, but the signal cannot be more than all of R0.
      // Only the part of R2 along R1² counts, since the rest is sampling noise and would make it seem larger.
      const r1Size = magnitude(r1Real, r1Imaginary);
      const along = sumOfProducts(
        r2Real,
        differenceOfProducts(r1Real, r1Real, r1Imaginary, r1Imaginary),
        r2Imaginary,
        mul(add(r1Real, r1Real), r1Imaginary),
      );
      const r2Size = atLeast(div(along, mul(r1Size, r1Size)), all(1e-6));
      const logRho = atMost(atLeast(mul(ln(div(r2Size, r1Size)), all(1.0 / 3)), all(-2)), all(0));
      const widened = exp(mul(logRho, add(all(1), mul(all(-WIDENING), logRho))));
      const rho = atMost(atLeast(widened, div(r1Size, r0)), all(MOST_COHERENCE));
      // From R(m) to R(m+1) is a factor ρ^(2m+1)·exp(jφ).
      const shrink = mul(rho, rho);
      let factorReal = mul(r1Real, div(mul(rho, shrink), r1Size));
      let factorImaginary = mul(r1Imaginary, div(mul(rho, shrink), r1Size));
      let real = r1Real;
      let imaginary = r1Imaginary;

      const lastR0 = r0;
      const lastReal = r1Real;
      const lastImaginary = r1Imaginary;
      r1Real = add(div(v128.load(at + row), unit), mul(r0, v128.load32_splat(losses, 4)));
      r1Imaginary = div(v128.load(at + 2 * row), unit);
      r2Real = add(div(v128.load(at + 3 * row), unit), mul(r0, v128.load32_splat(losses, 12)));
      r2Imaginary = div(v128.load(at + 4 * row), unit);
      r0 = add(all(1), mul(r0, v128.load32_splat(losses)));
      for (let loss = losses + LAG_BYTES, end = losses + hits * LAG_BYTES; loss < end; loss += LAG_BYTES) {
        const matters = f32x4.gt(power(real, imaginary), all(1e-6));
        if (!v128.any_true(matters)) break;
        r0 = add(r0, mul(real, v128.load32_splat(loss)));
        r1Real = add(r1Real, mul(real, v128.load32_splat(loss, 4)));
        r1Imaginary = add(r1Imaginary, mul(imaginary, v128.load32_splat(loss, 8)));
        r2Real = add(r2Real, mul(real, v128.load32_splat(loss, 12)));
        r2Imaginary = add(r2Imaginary, mul(imaginary, v128.load32_splat(loss, 16)));
        const nextReal = v128.and(matters, differenceOfProducts(real, factorReal, imaginary, factorImaginary));
        imaginary = v128.and(matters, sumOfProducts(real, factorImaginary, imaginary, factorReal));
        real = nextReal;
        factorReal = v128.and(matters, mul(factorReal, shrink));
        factorImaginary = v128.and(matters, mul(factorImaginary, shrink));
      }
      r0 = atLeast(r0, all(1));
      const moved = add(
        power(sub(r1Real, lastReal), sub(r1Imaginary, lastImaginary)),
        mul(sub(r0, lastR0), sub(r0, lastR0)),
      );
      if (!v128.any_true(f32x4.gt(moved, mul(all(SETTLED * SETTLED), power(r1Real, r1Imaginary))))) break;
    }
    const scale = div(measuredSize, magnitude(r1Real, r1Imaginary));
    const isFound = f32x4.gt(scale, all(0));
    v128.store(at + row, choose(isFound, mul(scale, r1Real), v128.load(at + row)));
    v128.store(at + 2 * row, choose(isFound, mul(scale, r1Imaginary), v128.load(at + 2 * row)));
  }
}
