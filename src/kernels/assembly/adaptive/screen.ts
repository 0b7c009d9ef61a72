// The cheap look that every gate gets. Means over blocks of hits, and over their halves, split the slowest part of the
// spectrum into bands. Only a gate whose lowest band stands out is worth the full test.
import { add, addFlags, all, atLeast, atMost, div, mul, power, sub } from '../lanes';
import { hits, rowBytes, usedBytes } from '../shape';

/** How far the power of the blocks' means, or of the dwell's, must stand above the next band. Noise passes 1 time in 100. */
const BLOCK_CONTRAST: f32 = 2.2;
const DWELL_CONTRAST: f32 = 5;
/** Clutter that fades through zero has no contrast, but like any strong clutter it keeps this share in half-block means. */
const SLOW_SHARE: f32 = 0.85;

/** The energy that a stretch's weighted mean accounts for: |Σ w·x|² / Σ w. */
function energyOfMean(sumI: v128, sumQ: v128, weight: v128): v128 {
  return div(power(sumI, sumQ), atLeast(weight, all(1e-6)));
}

/** Sets a gate's byte in `suspects` to 1 where there may be clutter. `r0` is the row of mean powers. */
export function screenClutter(i: usize, q: usize, weights: usize, r0: usize, blocks: i32, suspects: usize): void {
  const step = rowBytes;
  for (let column: usize = 0; column < usedBytes; column += 16) {
    let inHalves = all(0);
    let inBlocks = all(0);
    let dwellI = all(0);
    let dwellQ = all(0);
    let dwellWeight = all(0);
    let lastI = all(0);
    let lastQ = all(0);
    let lastWeight = all(0);
    for (let half = 0, at = column; half < 2 * blocks; half++) {
      let sumI = all(0);
      let sumQ = all(0);
      let sumWeight = all(0);
      for (const end = column + (((half + 1) * hits) / (2 * blocks)) * step; at < end; at += step) {
        const weight = weights ? v128.load(weights + at) : all(1);
        sumI = add(sumI, mul(weight, v128.load(i + at)));
        sumQ = add(sumQ, mul(weight, v128.load(q + at)));
        sumWeight = add(sumWeight, weight);
      }
      inHalves = add(inHalves, energyOfMean(sumI, sumQ, sumWeight));
      if (half & 1)
        inBlocks = add(inBlocks, energyOfMean(add(sumI, lastI), add(sumQ, lastQ), add(sumWeight, lastWeight)));
      dwellI = add(dwellI, sumI);
      dwellQ = add(dwellQ, sumQ);
      dwellWeight = add(dwellWeight, sumWeight);
      lastI = sumI;
      lastQ = sumQ;
      lastWeight = sumWeight;
    }
    const meanPower = v128.load(r0 + column);
    const perBlock = all(1 / f32(blocks));
    const nextBand = mul(sub(inHalves, inBlocks), perBlock);
    // That is a mean of few values, so a level near that of a white spectrum is taken to be it.
    const level = atLeast(nextBand, atMost(meanPower, add(nextBand, nextBand)));
    const standsOut = v128.or(
      f32x4.gt(mul(inBlocks, perBlock), mul(all(BLOCK_CONTRAST), level)),
      f32x4.gt(energyOfMean(dwellI, dwellQ, dwellWeight), mul(all(DWELL_CONTRAST), level)),
    );
    const isSlow = f32x4.gt(inHalves, mul(all(SLOW_SHARE), mul(meanPower, dwellWeight)));
    addFlags(suspects + (column >> 2), v128.and(f32x4.gt(meanPower, all(0)), v128.or(standsOut, isSlow)), 1);
  }
}
