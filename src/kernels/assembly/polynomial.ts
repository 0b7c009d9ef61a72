import { add, all, mul, sub } from './lanes';
import { hits, planeBytes, rowBytes, usedBytes } from './shape';

/** `removePolynomial` for the four gates whose first hit is at `first`. */
export function removeFromGroup(first: usize, basis: usize, terms: i32): void {
  const step = rowBytes;
  const end = first + planeBytes;
  // Taking out the first sample changes no result, but leaves a constant gate exactly zero.
  const origin = v128.load(first);
  for (let at = first; at < end; at += step) v128.store(at, sub(v128.load(at), origin));

  for (let term = 0; term < terms; term++) {
    const row = basis + ((term * hits) << 2);
    let coefficient = all(0);
    for (let at = first, b = row; at < end; at += step, b += 4) {
      coefficient = add(coefficient, mul(v128.load(at), v128.load32_splat(b)));
    }
    for (let at = first, b = row; at < end; at += step, b += 4) {
      v128.store(at, sub(v128.load(at), mul(coefficient, v128.load32_splat(b))));
    }
  }
}

/** Removes from each gate its projection on `terms` orthonormal rows of `basis`, of which the first is constant. */
export function removePolynomial(plane: usize, basis: usize, terms: i32): void {
  for (let column: usize = 0; column < usedBytes; column += 16) removeFromGroup(plane + column, basis, terms);
}
