import { add, all, atLeast, atMost, choose, mul, power, storeFlags } from './lanes';
import { planeBytes, rowBytes, usedBytes } from './shape';

/**
 * Hit n is replaced by hit n−1 when P(n−1) and P(n−2) are within C1 of each other and P(n) is more than C2
 *   1: from P(n−1), either way;   2: above P(n−1);   3: above the mean of P(n−1) and P(n−2).
 * All three look at the input only. Powers under `noiseFloor` are raised to it.
 */
export function vaisala(
  i: usize,
  q: usize,
  flags: usize,
  algorithm: i32,
  ratio1: f32,
  ratio2: f32,
  noiseFloor: f32,
): void {
  const c1 = all(ratio1);
  const c2 = all(ratio2);
  const floor = all(noiseFloor);
  const step = rowBytes;
  const end = planeBytes;
  for (let column: usize = 0; column < usedBytes; column += 16) {
    let lastI = v128.load(i + column + step);
    let lastQ = v128.load(q + column + step);
    let p2 = atLeast(power(v128.load(i + column), v128.load(q + column)), floor);
    let p1 = atLeast(power(lastI, lastQ), floor);
    for (let at = column + 2 * step; at < end; at += step) {
      const inputI = v128.load(i + at);
      const inputQ = v128.load(q + at);
      const p0 = atLeast(power(inputI, inputQ), floor);
      const wasSteady = f32x4.lt(atLeast(p1, p2), mul(c1, atMost(p1, p2)));
      let hasJumped = f32x4.gt(p0, mul(c2, algorithm === 3 ? mul(all(0.5), add(p1, p2)) : p1));
      if (algorithm === 1) hasJumped = v128.or(hasJumped, f32x4.gt(p1, mul(c2, p0)));
      const isFlagged = v128.and(wasSteady, hasJumped);
      if (v128.any_true(isFlagged)) {
        storeFlags(flags + (at >> 2), isFlagged);
        v128.store(i + at, choose(isFlagged, lastI, inputI));
        v128.store(q + at, choose(isFlagged, lastQ, inputQ));
      }
      p2 = p1;
      p1 = p0;
      lastI = inputI;
      lastQ = inputQ;
    }
  }
}
