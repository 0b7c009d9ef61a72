import { add, all, mul, sub } from './lanes';
import { hits, planeBytes, rowBytes, usedBytes } from './shape';

const ONE = memory.data<f32>([1]);

/** `removePolynomial` for the four gates whose first hit is at `i` and `q`. Each pass takes off one term and measures the next. */
export function removeFromGroup(i: usize, q: usize, basis: usize, terms: i32): void {
  const step = rowBytes;
  const end = i + planeBytes;
  const toQ = q - i;
  const apart: usize = hits << 2;
  // The first pass takes out the first sample, which changes no result, but leaves a constant gate exactly zero.
  let shareI = v128.load(i);
  let shareQ = v128.load(q);
  for (let term = -1; term < terms; term++) {
    let nextI = all(0);
    let nextQ = all(0);
    let taken = term < 0 ? ONE : basis + term * apart;
    const takenStep: usize = term < 0 ? 0 : 4;
    for (
      let at = i, next = basis + min(term + 1, terms - 1) * apart;
      at < end;
      at += step, taken += takenStep, next += 4
    ) {
      const restI = sub(v128.load(at), mul(shareI, v128.load32_splat(taken)));
      const restQ = sub(v128.load(at + toQ), mul(shareQ, v128.load32_splat(taken)));
      v128.store(at, restI);
      v128.store(at + toQ, restQ);
      nextI = add(nextI, mul(restI, v128.load32_splat(next)));
      nextQ = add(nextQ, mul(restQ, v128.load32_splat(next)));
    }
    shareI = nextI;
    shareQ = nextQ;
  }
}

/** Removes from each gate its projection on `terms` orthonormal rows of `basis`, of which the first is constant. */
export function removePolynomial(i: usize, q: usize, basis: usize, terms: i32): void {
  for (let column: usize = 0; column < usedBytes; column += 16) removeFromGroup(i + column, q + column, basis, terms);
}
