import { angle, ln } from './functions';
import { add, all, atLeast, atMost, choose, div, mul, power, sub } from './lanes';
import { rowBytes, usedBytes } from './shape';

const DB_PER_NEPER: f32 = 10 / Mathf.LN10;
export const NARROWEST_MPS: f32 = 0.01;

/** |real + j·imaginary| / r0, dividing first so that the squares stay in range. */
export function relativeMagnitude(real: usize, imaginary: usize, r0: v128): v128 {
  return f32x4.sqrt(power(div(v128.load(real), r0), div(v128.load(imaginary), r0)));
}

/**
 * `lags` is five rows: R0, then the real and imaginary parts of R1 and of R2.
 * `out` is five rows: power, SNR, velocity, width and SQI.
 * `noise` is NaN where unknown. `sense` is −1 where a receding target retards the phase.
 * `secondLag` is the delay of R2 in units of the delay of R1.
 */
export function moments(
  lags: usize,
  out: usize,
  noise: f32,
  scaleDb: f32,
  nyquist: f32,
  sense: f32,
  secondLag: f32,
): void {
  const row = rowBytes;
  const missing = all(f32.NaN);
  const mpsPerRadian = nyquist / Mathf.PI;
  for (let column: usize = 0; column < usedBytes; column += 16) {
    const from = lags + column;
    const to = out + column;
    const r0 = v128.load(from);
    const hasPower = f32x4.ge(r0, all(f32.MIN_NORMAL_VALUE));
    v128.store(to, choose(hasPower, add(mul(all(DB_PER_NEPER), ln(r0)), all(scaleDb)), missing));

    // SNR = S / Pn with S = R0 − Pn; missing under −20 dB.
    const signal = sub(r0, all(noise));
    const hasSnr = f32x4.ge(signal, all(0.01 * noise));
    v128.store(to + row, choose(hasSnr, mul(all(DB_PER_NEPER), sub(ln(signal), ln(all(noise)))), missing));

    // v = −(va/π)·arg R1
    const rho1 = relativeMagnitude(from + row, from + 2 * row, r0);
    const hasPhase = v128.and(hasPower, f32x4.gt(rho1, all(0)));
    const velocity = mul(all(sense * mpsPerRadian), angle(v128.load(from + row), v128.load(from + 2 * row)));
    v128.store(to + 2 * row, choose(hasPhase, velocity, missing));

    // w = (va/π)·√(2·ln(S/|R1|)), or without S, (va/π)·√(2/(k² − 1)·ln(|R1|/|R2|)) for R2 at k times the lag.
    const rho2 = relativeMagnitude(from + 3 * row, from + 4 * row, r0);
    const decay = choose(hasSnr, div(div(signal, r0), rho1), div(rho1, rho2));
    const spread = mul(choose(hasSnr, all(2), all(2 / (secondLag * secondLag - 1))), ln(atLeast(decay, all(1))));
    const width = atMost(atLeast(mul(all(mpsPerRadian), f32x4.sqrt(spread)), all(NARROWEST_MPS)), all(nyquist));
    v128.store(to + 3 * row, choose(v128.and(hasPhase, f32x4.ge(decay, all(0))), width, missing));

    // SQI = |R1| / R0
    v128.store(to + 4 * row, choose(hasPower, atMost(rho1, all(1)), missing));
  }
}
