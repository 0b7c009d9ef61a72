import { PAIR_WEIGHT } from './lags';
import { add, addFlags, all, atMost, div, mul, power, sub } from './lanes';
import { hits, isStaggered, planeBytes, rowBytes, usedBytes } from './shape';

export function resetWeights(weights: usize): void {
  const one = all(1);
  for (const end = weights + planeBytes; weights < end; weights += 32) {
    v128.store(weights, one);
    v128.store(weights, one, 16);
  }
}

/** Writes the number of flagged hits of each gate, and sets the lowest bit of its byte in `quality` if there are any. */
export function countFlags(flags: usize, counts: usize, quality: usize): void {
  const step = rowBytes >> 2;
  const end = planeBytes >> 2;
  // Eight gates at a time; rows have room for the overhang.
  for (let gate: usize = 0; gate < usedBytes >> 2; gate += 8) {
    let sums = i16x8.splat(0);
    for (let at = gate; at < end; at += step) sums = i16x8.add(sums, v128.load8x8_u(flags + at));
    v128.store(counts + (gate << 2), f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(sums)));
    v128.store(counts + (gate << 2), f32x4.convert_i32x4_s(i32x4.extend_high_i16x8_u(sums)), 16);
    const ones = i16x8.min_u(sums, i16x8.splat(1));
    store<u64>(quality + gate, load<u64>(quality + gate) | i64x2.extract_lane(i8x16.narrow_i16x8_u(ones, ones), 0));
  }
}

/** With fewer pairs than this, SQI is near 1 whatever the gate holds. */
const FEWEST_PAIRS: f32 = 1.5;
/** The phase of M pairs of coherence γ has a variance near (1 − γ²)/2Mγ². At this M·γ²/(1 − γ²) it scatters by 23°. */
const LEAST_EVIDENCE: f32 = 3;

/**
 * Sets `bit` in the quality of each gate that the weights leave too little of: under a quarter of its pairs, and under
 * eight, and too few for their coherence. With a stagger, this is asked of each interval's pairs.
 * `lags` is as `weightedPulsePair` left it.
 */
export function markThinGates(weights: usize, lags: usize, quality: usize, bit: u32): void {
  const step = rowBytes;
  const end = planeBytes;
  const ample = all(min<f32>(8, f32(hits - 1) / (isStaggered ? 8 : 4)));
  const surelyAmple = add(ample, all(isStaggered ? f32(hits >> 1) : 0));
  for (let column: usize = 0; column < usedBytes; column += 16) {
    if (i32x4.all_true(f32x4.ge(v128.load(lags + column + PAIR_WEIGHT * step), surelyAmple))) continue;
    let last = v128.load(weights + column);
    let ofThisInterval = all(0);
    let ofTheOther = all(0);
    for (let at = column + step; at < end; at += step) {
      const weight = v128.load(weights + at);
      const sum = add(ofTheOther, mul(weight, last));
      ofTheOther = ofThisInterval;
      ofThisInterval = sum;
      last = weight;
    }
    const pairs = isStaggered ? atMost(ofThisInterval, ofTheOther) : add(ofThisInterval, ofTheOther);
    const r0 = v128.load(lags + column);
    const coherence = power(div(v128.load(lags + column + step), r0), div(v128.load(lags + column + 2 * step), r0));
    const isEnough = v128.and(
      f32x4.ge(pairs, all(FEWEST_PAIRS)),
      f32x4.gt(mul(pairs, coherence), mul(all(LEAST_EVIDENCE), sub(all(1), coherence))),
    );
    addFlags(quality + (column >> 2), v128.andnot(f32x4.lt(pairs, ample), isEnough), bit);
  }
}
