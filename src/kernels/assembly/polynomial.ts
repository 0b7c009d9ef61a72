// Polynomials along the hits, for four gates at once. The hits lie evenly about the dwell's middle, staggered or not, so
// the terms are even and odd by turns. Taking each hit with its mirror image then halves the products.
import { add, all, mul, sub } from './lanes';
import { hits, planeBytes, rowBytes, usedBytes } from './shape';

/** A pass takes this many terms, which is what the registers hold. */
const TERMS_A_PASS = 6;
/** The basis has a record for each hit: the value of each orthonormal polynomial there, and zeros to fill the last pass. */
export const BASIS_BYTES: usize = 4 * 3 * TERMS_A_PASS;

/** How much of each term the I and then the Q of a group holds. */
export const SHARE_BYTES: usize = 32;
export const SHARES = memory.data(3 * TERMS_A_PASS * i32(SHARE_BYTES), 16);

export function basisAt(basis: usize, term: i32, n: i32): v128 {
  return v128.load32_splat(basis + n * BASIS_BYTES + (term << 2));
}

function projectPass(early: usize, offset: v128, weights: usize, weightStep: usize, basis: usize, shares: usize): void {
  const step = rowBytes;
  let late = early + planeBytes - step;
  let lateWeights = weights + (hits - 1) * weightStep;
  let a = all(0);
  let b = all(0);
  let c = all(0);
  let d = all(0);
  let e = all(0);
  let f = all(0);
  for (; early < late; early += step, late -= step, weights += weightStep, lateWeights -= weightStep) {
    const x = mul(v128.load(weights), sub(v128.load(early), offset));
    const mirrored = mul(v128.load(lateWeights), sub(v128.load(late), offset));
    const even = add(x, mirrored);
    const odd = sub(x, mirrored);
    a = add(a, mul(even, v128.load32_splat(basis)));
    b = add(b, mul(odd, v128.load32_splat(basis, 4)));
    c = add(c, mul(even, v128.load32_splat(basis, 8)));
    d = add(d, mul(odd, v128.load32_splat(basis, 12)));
    e = add(e, mul(even, v128.load32_splat(basis, 16)));
    f = add(f, mul(odd, v128.load32_splat(basis, 20)));
    basis += BASIS_BYTES;
  }
  const middle = early === late ? mul(v128.load(weights), sub(v128.load(early), offset)) : all(0);
  v128.store(shares, add(a, mul(middle, v128.load32_splat(basis))));
  v128.store(shares, b, SHARE_BYTES);
  v128.store(shares, add(c, mul(middle, v128.load32_splat(basis, 8))), 2 * SHARE_BYTES);
  v128.store(shares, d, 3 * SHARE_BYTES);
  v128.store(shares, add(e, mul(middle, v128.load32_splat(basis, 16))), 4 * SHARE_BYTES);
  v128.store(shares, f, 5 * SHARE_BYTES);
}

/** Writes Σ w·(x − offset)·b for each term b to `shares`. The weights are vectors that lie `weightStep` apart. */
export function project(
  x: usize,
  offset: v128,
  weights: usize,
  weightStep: usize,
  basis: usize,
  terms: i32,
  shares: usize,
): void {
  let term = 0;
  for (; term < terms; term += TERMS_A_PASS)
    projectPass(x, offset, weights, weightStep, basis + (term << 2), shares + term * SHARE_BYTES);
  for (; terms < term; terms++) v128.store(shares + terms * SHARE_BYTES, all(0));
}

function subtractPass(early: usize, offset: v128, basis: usize, shares: usize, to: usize): void {
  const step = rowBytes;
  const away = to - early;
  const a = v128.load(shares);
  const b = v128.load(shares, SHARE_BYTES);
  const c = v128.load(shares, 2 * SHARE_BYTES);
  const d = v128.load(shares, 3 * SHARE_BYTES);
  const e = v128.load(shares, 4 * SHARE_BYTES);
  const f = v128.load(shares, 5 * SHARE_BYTES);
  for (let late = early + planeBytes - step; early <= late; early += step, late -= step, basis += BASIS_BYTES) {
    const even = add(
      add(mul(a, v128.load32_splat(basis)), mul(c, v128.load32_splat(basis, 8))),
      mul(e, v128.load32_splat(basis, 16)),
    );
    const odd = add(
      add(mul(b, v128.load32_splat(basis, 4)), mul(d, v128.load32_splat(basis, 12))),
      mul(f, v128.load32_splat(basis, 20)),
    );
    const mirrored = sub(v128.load(late), offset);
    v128.store(early + away, sub(sub(v128.load(early), offset), add(even, odd)));
    v128.store(late + away, sub(mirrored, sub(even, odd)));
  }
}

/** Writes x − offset − Σ share·b to `to`, which may be `x` itself. */
export function subtract(x: usize, offset: v128, basis: usize, terms: i32, shares: usize, to: usize): void {
  for (let term = 0; term < terms; term += TERMS_A_PASS, x = to, offset = all(0))
    subtractPass(x, offset, basis + (term << 2), shares + term * SHARE_BYTES, to);
}

const WHOLE = memory.data<f32>([1, 1, 1, 1], 16);

/** Writes to `to` one part, I or Q, of the four gates at `x`, less its projection on `terms` polynomials. */
export function removeFromPart(x: usize, basis: usize, terms: i32, to: usize): void {
  // Taking out the first sample changes no result, but leaves a constant gate exactly zero.
  const first = v128.load(x);
  project(x, first, WHOLE, 0, basis, terms, SHARES);
  subtract(x, first, basis, terms, SHARES, to);
}

/** Removes from each gate its projection on the first `terms` polynomials. */
export function removePolynomial(i: usize, q: usize, basis: usize, terms: i32): void {
  for (let column: usize = 0; column < usedBytes; column += 16) {
    removeFromPart(i + column, basis, terms, i + column);
    removeFromPart(q + column, basis, terms, q + column);
  }
}
