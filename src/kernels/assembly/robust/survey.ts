// A coarse look at the whole dwell, in blocks of 16 gates. What happens to many gates at once shows here clearly.
import { add, all, differenceOfProducts, div, power, sub, sumOfLanes, sumOfProducts } from '../lanes';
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

/** The offsets of the hits that are probed. */
const PROBES = memory.data(4 * PROBED_HITS, 4);

/** A sample of a plane, or its change from the hit before. */
function probed(at: usize, isChange: bool): v128 {
  return isChange ? sub(v128.load(at), v128.load(at - rowBytes)) : v128.load(at);
}

/** |mean of 2·a·conj b / (|a|² + |b|²)| over a block's adjacent gates a and b. */
function likenessAlongRange(start: usize, probes: i32, ofChanges: bool): f32 {
  const least = all(LEAST_POWER);
  const toQ = planeQ - planeI;
  let real = all(0);
  let imaginary = all(0);
  for (let probe = 0; probe < probes; probe++) {
    for (let at = planeI + start + load<usize>(PROBES + (probe << 2)), end = at + 64; at < end; at += 16) {
      const aI = probed(at, ofChanges);
      const aQ = probed(at + toQ, ofChanges);
      const bI = probed(at + 4, ofChanges);
      const bQ = probed(at + toQ + 4, ofChanges);
      const powers = add(add(power(aI, aQ), power(bI, bQ)), least);
      real = add(real, div(sumOfProducts(aI, bI, aQ, bQ), powers));
      imaginary = add(imaginary, div(differenceOfProducts(aQ, bI, aI, bQ), powers));
    }
  }
  const sumReal = sumOfLanes(real);
  const sumImaginary = sumOfLanes(imaginary);
  const pairs = min(BLOCK_GATES, gates - 1 - i32(start >> 2)); // The dwell's last gate has no next.
  return (2 * sqrt(sumReal * sumReal + sumImaginary * sumImaginary)) / f32(pairs * probes);
}

/** Likeness m, as the number of gates that make one independent sample: Σ|r(k)|² of a matched filter, by simulation. */
function gatesPerSample(m: f32): f32 {
  return min(MOST_OVERSAMPLING, max<f32>(1, (1.5 * (1 + m * m)) / max<f32>(1 - m, 0.01) - 1.1));
}

/** An offset or clutter makes gates alike too, but not their changes from hit to hit, and it is those that are judged. */
export function measureOversampling(): void {
  const probes = min(PROBED_HITS, hits - 1);
  // An odd spacing, so that an interferer on every second or fourth hit does not fall on every probe.
  for (let probe = 0; probe < probes; probe++)
    store<usize>(PROBES + (probe << 2), (1 + ((probe * (((hits - 1) / probes - 1) | 1)) % (hits - 1))) * rowBytes);
  for (let block = 0; block < blocks; block++) {
    let oversampling = gatesPerSample(likenessAlongRange(block << 6, probes, false));
    if (oversampling > 1)
      oversampling = min(oversampling, gatesPerSample(likenessAlongRange(block << 6, probes, true)));
    store<f32>(blockRows + OVERSAMPLING * blockRowBytes + (block << 2), oversampling);
  }
}
