// A busy link can leave a gate with clean hits, but no two that are adjacent. R3·conj R2 turns by the same angle as R1.
import { angle, cosine, sine } from './functions';
import { correlateGroup, R1_IMAGINARY, R1_REAL } from './lags';
import { all, atMost, choose, mul, sub } from './lanes';
import { relativeMagnitude } from './moments';
import { rowBytes, usedBytes } from './shape';

/** The two parts of one lag. */
const LAG = memory.data(32, 16);

function phaseOfLag(column: usize, i: usize, q: usize, weights: usize, lag: i32): v128 {
  correlateGroup(column, i, q, i, q, weights, lag, 0, 1, LAG - column, LAG + 16 - column);
  return angle(v128.load(LAG), v128.load(LAG, 16));
}

/** Fills in the R1 that such gates lack. Its size is that of a Gaussian spectrum, for which ρ1 = ρ2^¼. */
export function bridgeMissingPairs(i: usize, q: usize, weights: usize, lags: usize): void {
  for (let column: usize = 0; column < usedBytes; column += 16) {
    const r0 = v128.load(lags + column);
    const real = lags + column + R1_REAL * rowBytes;
    const imaginary = lags + column + R1_IMAGINARY * rowBytes;
    const isLacking = v128.and(f32x4.ne(v128.load(real), v128.load(real)), f32x4.gt(r0, all(0)));
    if (!v128.any_true(isLacking)) continue;
    const third = phaseOfLag(column, i, q, weights, 3);
    const isBridged = v128.and(isLacking, f32x4.eq(v128.load(LAG), v128.load(LAG)));
    const radians = sub(third, phaseOfLag(column, i, q, weights, 2));
    const size = mul(r0, f32x4.sqrt(f32x4.sqrt(atMost(relativeMagnitude(LAG, LAG + 16, r0), all(1)))));
    v128.store(real, choose(isBridged, mul(size, cosine(radians)), v128.load(real)));
    v128.store(imaginary, choose(isBridged, mul(size, sine(radians)), v128.load(imaginary)));
  }
}
