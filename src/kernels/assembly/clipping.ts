// Each counts the samples whose I or Q is at an end of the converter's range. `bytes` is a multiple of 32.
import { all } from './lanes';

/** `atLimit` has two bits for each sample. */
function samplesIn(atLimit: i32): i32 {
  return popcnt((atLimit | (atLimit >> 1)) & 0x5555);
}

export function countClippedInt8(source: usize, bytes: usize): i32 {
  const lowest = i8x16.splat(-128);
  const highest = i8x16.splat(127);
  let count = 0;
  for (const end = source + bytes; source < end; source += 16) {
    const values = v128.load(source);
    count += samplesIn(i8x16.bitmask(v128.or(i8x16.eq(values, lowest), i8x16.eq(values, highest))));
  }
  return count;
}

/** Most pieces have no clipping at all, and this is several times quicker to find than a count. */
function reachesFullScale(source: usize, bytes: usize): bool {
  let lowest = i16x8.splat(0);
  let highest = lowest;
  for (const end = source + bytes; source < end; source += 32) {
    lowest = i16x8.min_s(lowest, i16x8.min_s(v128.load(source), v128.load(source, 16)));
    highest = i16x8.max_s(highest, i16x8.max_s(v128.load(source), v128.load(source, 16)));
  }
  return v128.any_true(v128.or(i16x8.eq(lowest, i16x8.splat(-32768)), i16x8.eq(highest, i16x8.splat(32767))));
}

export function countClippedInt16(source: usize, bytes: usize): i32 {
  if (!reachesFullScale(source, bytes)) return 0;
  const limit = i16x8.splat(32766);
  let count = 0;
  for (const end = source + bytes; source < end; source += 32) {
    const first = v128.load(source);
    const second = v128.load(source, 16);
    // x ^ (x >> 15) takes −32768 to 32767 and leaves 32767 alone.
    const inFirst = i16x8.gt_s(v128.xor(first, i16x8.shr_s(first, 15)), limit);
    const inSecond = i16x8.gt_s(v128.xor(second, i16x8.shr_s(second, 15)), limit);
    count += samplesIn(i8x16.bitmask(i8x16.narrow_i16x8_s(inFirst, inSecond)));
  }
  return count;
}

/** For 24 and 32-bit integers that have become floats. */
export function countClippedFloat32(source: usize, bytes: usize): i32 {
  const limit = all(1 - 1.0 / 8388608);
  let count = 0;
  for (const end = source + bytes; source < end; source += 16) {
    count += samplesIn(i32x4.bitmask(f32x4.ge(f32x4.abs(v128.load(source)), limit)));
  }
  return count;
}
