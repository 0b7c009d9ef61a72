// Four FFTs at once, one in each lane, so that no step needs a shuffle. A point is a vector of I and then one of Q.
import { add, differenceOfProducts, mul, sub, sumOfProducts } from './lanes';

export const POINT: usize = 32;

/** Natural order in, bit-reversed order out. `turns` holds cos and sin of −2πk/points. */
export function forward(work: usize, points: i32, turns: usize): void {
  const end = work + points * POINT;
  for (let half: usize = (points >> 1) * POINT, spacing: usize = 8; half >= POINT; half >>= 1, spacing <<= 1) {
    for (let group = work; group < end; group += 2 * half) {
      for (let a = group, turn = turns; a < group + half; a += POINT, turn += spacing) {
        const b = a + half;
        const i = sub(v128.load(a), v128.load(b));
        const q = sub(v128.load(a, 16), v128.load(b, 16));
        v128.store(a, add(v128.load(a), v128.load(b)));
        v128.store(a, add(v128.load(a, 16), v128.load(b, 16)), 16);
        storeProduct(b, i, q, turn);
      }
    }
  }
}

/** Bit-reversed order in, natural order out, and `points` times too large. */
export function backward(work: usize, points: i32, turns: usize): void {
  const end = work + points * POINT;
  for (let half = POINT, spacing: usize = points << 2; spacing >= 8; half <<= 1, spacing >>= 1) {
    for (let group = work; group < end; group += 2 * half) {
      for (let a = group, turn = turns; a < group + half; a += POINT, turn += spacing) {
        const b = a + half;
        const cos = v128.load32_splat(turn);
        const sin = v128.load32_splat(turn, 4);
        const i = sumOfProducts(v128.load(b), cos, v128.load(b, 16), sin);
        const q = differenceOfProducts(v128.load(b, 16), cos, v128.load(b), sin);
        v128.store(b, sub(v128.load(a), i));
        v128.store(b, sub(v128.load(a, 16), q), 16);
        v128.store(a, add(v128.load(a), i));
        v128.store(a, add(v128.load(a, 16), q), 16);
      }
    }
  }
}

/** (i + jq) times the complex number at `factor`. */
export function storeProduct(to: usize, i: v128, q: v128, factor: usize): void {
  const real = v128.load32_splat(factor);
  const imaginary = v128.load32_splat(factor, 4);
  v128.store(to, sub(mul(i, real), mul(q, imaginary)));
  v128.store(to, sumOfProducts(i, imaginary, q, real), 16);
}
