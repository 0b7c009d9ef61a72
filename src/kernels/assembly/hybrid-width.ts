// Each lag of a Gaussian spectrum gives its width: ln |Rk| = ln S − (k·π·w/va)²/2. Late lags tell narrow spectra apart
// better and need no noise level, but are lost in sampling error where the spectrum is wide.
import { ln } from './functions';
import { add, all, atLeast, atMost, choose, div, mul, sub } from './lanes';
import { NARROWEST_MPS, relativeMagnitude } from './moments';
import { rowBytes, usedBytes } from './shape';

function logOf(ratio: v128): v128 {
  return ln(atLeast(ratio, all(1e-18)));
}

/** √(factor·fall)/π, a width in units of the Nyquist velocity; 0 where the lags rise. */
function widthFrom(factor: f32, fall: v128): v128 {
  return mul(f32x4.sqrt(atLeast(mul(all(factor), fall), all(0))), all(1 / Mathf.PI));
}

/**
 * Replaces the classic `widths` where the spectrum is not wide. `lags` is seven rows: R0, then the real and imaginary
 * parts of R1, R2 and R3. `wideAbove` and `narrowBelow` are in units of the Nyquist velocity.
 */
export function hybridWidth(
  lags: usize,
  widths: usize,
  noise: f32,
  nyquist: f32,
  wideAbove: f32,
  narrowBelow: f32,
): void {
  const row = rowBytes;
  for (let column: usize = 0; column < usedBytes; column += 16) {
    const from = lags + column;
    const r0 = v128.load(from);
    const signal = sub(r0, all(noise));
    const hasSnr = f32x4.ge(signal, all(0.01 * noise));
    const rho2 = relativeMagnitude(from + 3 * row, from + 4 * row, r0);
    const rho3 = relativeMagnitude(from + 5 * row, from + 6 * row, r0);
    const log0 = logOf(div(signal, r0));
    const log1 = logOf(relativeMagnitude(from + row, from + 2 * row, r0));
    const log2 = logOf(rho2);

    const w01 = widthFrom(2, sub(log0, log1));
    const w12 = widthFrom(2.0 / 3, sub(log1, log2));
    const w13 = widthFrom(1.0 / 4, sub(log1, logOf(rho3)));
    const w012 = widthFrom(1.0 / 13, add(mul(all(5), sub(log0, log2)), mul(all(2), sub(log1, log2))));

    // With no S, lags 1 and 2 stand in for every estimate that needs it.
    const firstGuess = choose(hasSnr, mul(all(0.5), add(w01, w012)), w12);
    const middling = choose(v128.and(hasSnr, f32x4.eq(w12, all(0))), w012, w12);
    const isNarrow = v128.and(f32x4.lt(w13, all(narrowBelow)), f32x4.gt(rho3, all(0)));
    const width = atMost(atLeast(mul(all(nyquist), choose(isNarrow, w13, middling)), all(NARROWEST_MPS)), all(nyquist));

    const classic = v128.load(widths + column);
    const hasLags = v128.and(f32x4.gt(classic, all(0)), f32x4.gt(rho2, all(0)));
    v128.store(widths + column, choose(v128.and(hasLags, f32x4.le(firstGuess, all(wideAbove))), width, classic));
  }
}
