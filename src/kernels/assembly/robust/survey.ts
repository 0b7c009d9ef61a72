// A coarse look at the whole dwell, in blocks of 16 gates. What happens to many gates at once shows here clearly.
import { add, all, differenceOfProducts, div, mul, power, sub, sumOfLanes, sumOfProducts } from '../lanes';
import { gates, hits, rowBytes } from '../shape';
import {
  BLOCK_GATES,
  blockRowBytes,
  blockRows,
  blocks,
  cells,
  OVERSAMPLING,
  planeI,
  planeQ,
  powerAt,
  stepFloor,
} from './layout';
import { LEAST_POWER } from './model';

/** Read as an integer, a float is 2²³·(127 + log2 x), to within 0.09 in the logarithm. */
const NEPERS_PER_BIT: f32 = Mathf.LN2 / 8388608;
const NEPERS_OF_ONE: f32 = 127 * Mathf.LN2;

/** Fills in the cells. The logarithm makes every gate count alike, however strong its echo. */
export function surveyCells(): void {
  const floor = all(max(stepFloor, LEAST_POWER));
  for (let n = 0, row = cells; n < hits; n++, row += blockRowBytes) {
    let cell = row;
    for (let at = n * rowBytes, end = at + blocks * 64; at < end; at += 64, cell += 4) {
      let bits = i32x4.shr_u(add(powerAt(at), floor), 2);
      bits = i32x4.add(bits, i32x4.shr_u(add(powerAt(at + 16), floor), 2));
      bits = i32x4.add(bits, i32x4.shr_u(add(powerAt(at + 32), floor), 2));
      bits = i32x4.add(bits, i32x4.shr_u(add(powerAt(at + 48), floor), 2));
      store<f32>(cell, sumOfLanes(f32x4.convert_i32x4_s(bits)) * (NEPERS_PER_BIT / 4) - NEPERS_OF_ONE);
    }
    // The first and the last block stand in for those beyond them.
    store<f32>(row - 4, load<f32>(row));
    for (const end = row + blockRowBytes - 4; cell < end; cell += 4) store<f32>(cell, load<f32>(cell - 4));
  }
}

const PROBED_HITS = 8;
const MOST_OVERSAMPLING: f32 = 32;

/** |mean of 2·a·conj b / (|a|² + |b|²)| over a block's adjacent gates a and b, less `share` of the hit before. */
function likenessAlongRange(start: usize, share: f32): f32 {
  const probes = min(PROBED_HITS, hits - 1);
  const back = all(share);
  let real = all(0);
  let imaginary = all(0);
  for (let probe = 0; probe < probes; probe++) {
    // An odd spacing, so that an interferer on every second or fourth hit does not fall on every probe.
    const row = start + (1 + ((probe * (((hits - 1) / probes - 1) | 1)) % (hits - 1))) * rowBytes;
    for (let at = row; at < row + 64; at += 16) {
      const aI = sub(v128.load(planeI + at), mul(back, v128.load(planeI + at - rowBytes)));
      const aQ = sub(v128.load(planeQ + at), mul(back, v128.load(planeQ + at - rowBytes)));
      const bI = sub(v128.load(planeI + at, 4), mul(back, v128.load(planeI + at - rowBytes, 4)));
      const bQ = sub(v128.load(planeQ + at, 4), mul(back, v128.load(planeQ + at - rowBytes, 4)));
      const scale = div(all(2), add(add(power(aI, aQ), power(bI, bQ)), all(LEAST_POWER)));
      real = add(real, mul(scale, sumOfProducts(aI, bI, aQ, bQ)));
      imaginary = add(imaginary, mul(scale, differenceOfProducts(aQ, bI, aI, bQ)));
    }
  }
  const sumReal = sumOfLanes(real);
  const sumImaginary = sumOfLanes(imaginary);
  const pairs = min(BLOCK_GATES, gates - 1 - i32(start >> 2)); // The dwell's last gate has no next.
  return sqrt(sumReal * sumReal + sumImaginary * sumImaginary) / f32(pairs * probes);
}

/** Likeness m, as the number of gates that make one independent sample: Σ|r(k)|² of a matched filter, by simulation. */
function gatesPerSample(m: f32): f32 {
  return min(MOST_OVERSAMPLING, max<f32>(1, (1.5 * (1 + m * m)) / max<f32>(1 - m, 0.01) - 1.1));
}

/** An offset or clutter makes gates alike too, but not their changes from hit to hit, and it is those that are judged. */
export function measureOversampling(): void {
  for (let block = 0; block < blocks; block++) {
    let oversampling = gatesPerSample(likenessAlongRange(block << 6, 0));
    if (oversampling > 1) oversampling = min(oversampling, gatesPerSample(likenessAlongRange(block << 6, 1)));
    store<f32>(blockRows + OVERSAMPLING * blockRowBytes + (block << 2), oversampling);
  }
}
