// These find the samples whose I or Q is at an end of the converter's range. For the counts, `bytes` is a multiple of 32.
import { all } from './lanes';
import { gates } from './shape';

/** From two bits for each sample, one for I and one for Q, to the lower of the two. */
function eitherPart(atLimit: i32): i32 {
  return (atLimit | (atLimit >> 1)) & 0x5555;
}

/** Most pieces have no clipping at all, and this is several times quicker to find than where it is. */
function reachesFullScale<Value>(source: usize, bytes: usize, highest: Value): bool {
  let least = v128.splat<Value>(0);
  let most = least;
  for (const end = source + bytes; source < end; source += 32) {
    least = v128.min<Value>(least, v128.min<Value>(v128.load(source), v128.load(source, 16)));
    most = v128.max<Value>(most, v128.max<Value>(v128.load(source), v128.load(source, 16)));
  }
  return v128.any_true(v128.or(atLimits<Value>(least, highest), atLimits<Value>(most, highest)));
}

/** In two's complement the lowest value is the highest with every bit flipped. */
function atLimits<Value>(values: v128, highest: Value): v128 {
  const top = v128.splat<Value>(highest);
  return v128.or(v128.eq<Value>(values, top), v128.eq<Value>(values, v128.not(top)));
}

/** Bit 2k is set if sample k of the eight at `source` is clipped. */
function clippedOfEight<Value>(source: usize, highest: Value): i32 {
  const first = atLimits<Value>(v128.load(source), highest);
  if (sizeof<Value>() === 1) return eitherPart(i8x16.bitmask(first));
  return eitherPart(i8x16.bitmask(i8x16.narrow_i16x8_s(first, atLimits<Value>(v128.load(source, 16), highest))));
}

function countClipped<Value>(source: usize, bytes: usize, highest: Value): i32 {
  if (!reachesFullScale<Value>(source, bytes, highest)) return 0;
  let count = 0;
  for (const end = source + bytes; source < end; source += 16 * sizeof<Value>())
    count += popcnt(clippedOfEight<Value>(source, highest));
  return count;
}

/** For whole hits: sets `bit` in the `quality` of each gate that has a clipped sample. */
export function markClipped<Value>(source: usize, rows: i32, highest: Value, quality: usize, bit: i32): void {
  for (let first = 0, count = rows * gates; first < count; source += 16 * sizeof<Value>(), first += 8) {
    for (let clipped = clippedOfEight<Value>(source, highest); clipped; clipped &= clipped - 1) {
      const sample = first + (ctz(clipped) >> 1);
      const at = quality + (sample % gates);
      if (sample < count) store<u8>(at, load<u8>(at) | bit);
    }
  }
}

export function countClippedInt8(source: usize, bytes: usize): i32 {
  return countClipped<i8>(source, bytes, i8.MAX_VALUE);
}

export function countClippedInt16(source: usize, bytes: usize): i32 {
  return countClipped<i16>(source, bytes, i16.MAX_VALUE);
}

/** For 24 and 32-bit integers that have become floats. */
export function countClippedFloat32(source: usize, bytes: usize): i32 {
  const limit = all(1 - 1.0 / 8388608);
  let count = 0;
  for (const end = source + bytes; source < end; source += 16) {
    count += popcnt(eitherPart(i32x4.bitmask(f32x4.ge(f32x4.abs(v128.load(source)), limit))));
  }
  return count;
}

/** For narrower integers that have become floats. */
export function reachesLimits(source: usize, bytes: usize, lowest: f32, highest: f32): bool {
  let reached = all(0);
  for (const end = source + bytes; source < end; source += 16) {
    const values = v128.load(source);
    reached = v128.or(reached, v128.or(f32x4.le(values, all(lowest)), f32x4.ge(values, all(highest))));
  }
  return v128.any_true(reached);
}
