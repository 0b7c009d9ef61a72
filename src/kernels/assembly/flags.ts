import { add, all, atMost, bytesOfMask, mul } from './lanes';
import { isStaggered, planeBytes, rowBytes, usedBytes } from './shape';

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

/** Sets `bit` in the quality of each gate whose weights leave fewer pairs than `fewest`, or half as many of either interval. */
export function markThinGates(weights: usize, quality: usize, bit: u32, fewest: f32): void {
  const step = rowBytes;
  const end = planeBytes;
  for (let column: usize = 0; column < usedBytes; column += 16) {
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
    const pairs = isStaggered ? mul(all(2), atMost(ofThisInterval, ofTheOther)) : add(ofThisInterval, ofTheOther);
    const bytes = quality + (column >> 2);
    store<u32>(bytes, load<u32>(bytes) | (bit * bytesOfMask(f32x4.lt(pairs, all(fewest)))));
  }
}
