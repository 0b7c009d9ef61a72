import { add, all, mul, sub } from './lanes';
import { hits, planeBytes, rowBytes, usedBytes } from './shape';

/** Removes from each gate its projection on `terms` orthonormal rows of `basis`, of which the first is constant. */
export function removePolynomial(plane: usize, basis: usize, terms: i32): void {
  const step = rowBytes;
  const end = planeBytes;
  for (let column: usize = 0; column < usedBytes; column += 16) {
    // Taking out the first sample changes no result, but leaves a constant gate exactly zero.
    const origin = v128.load(plane + column);
    for (let at = column; at < end; at += step) v128.store(plane + at, sub(v128.load(plane + at), origin));

    for (let term = 0; term < terms; term++) {
      const row = basis + ((term * hits) << 2);
      let coefficient = all(0);
      for (let at = column, b = row; at < end; at += step, b += 4) {
        coefficient = add(coefficient, mul(v128.load(plane + at), v128.load32_splat(b)));
      }
      for (let at = column, b = row; at < end; at += step, b += 4) {
        v128.store(plane + at, sub(v128.load(plane + at), mul(coefficient, v128.load32_splat(b))));
      }
    }
  }
}
