// From interleaved samples, as a device sends them, to a plane of I and a plane of Q.
import { markClipped } from './clipping';
import { all, mul } from './lanes';
import { gates, planeBytes, rowBytes, usedBytes } from './shape';

/** The last vector of a row was read past the row's end; its spare lanes must be zero. */
function clearPadding(iRow: usize, qRow: usize): void {
  for (let at: usize = gates << 2; at < usedBytes; at += 4) {
    store<f32>(iRow + at, 0);
    store<f32>(qRow + at, 0);
  }
}

/** Each 32-bit lane of `pairs` holds I in its low half and Q in its high half. Both come out times 65,536, which saves two shifts. */
function storePairs(pairs: v128, i: usize, q: usize): void {
  v128.store(i, f32x4.convert_i32x4_s(i32x4.shl(pairs, 16)));
  v128.store(q, f32x4.convert_i32x4_s(v128.and(pairs, i32x4.splat(0xffff0000))));
}

/** Also sets `bit` in the `quality` of each gate that has a sample at `highest`, or at the other end of the range. */
function decodeIntegers<Value>(
  source: usize,
  rows: i32,
  i: usize,
  q: usize,
  highest: Value,
  quality: usize,
  bit: i32,
): void {
  const end = usedBytes;
  let least = i16x8.splat(0);
  let most = least;
  for (
    let row = 0, from = source;
    row < rows;
    row++, from += 2 * gates * sizeof<Value>(), i += rowBytes, q += rowBytes
  ) {
    for (let at: usize = 0; at < end; at += 16) {
      const pairs = sizeof<Value>() === 1 ? v128.load8x8_s(from + (at >> 1)) : v128.load(from + at);
      storePairs(pairs, i + at, q + at);
      least = i16x8.min_s(least, pairs);
      most = i16x8.max_s(most, pairs);
    }
    clearPadding(i, q);
  }
  const top = i16x8.splat(i16(highest));
  if (v128.any_true(v128.or(i16x8.eq(most, top), i16x8.eq(least, v128.not(top)))))
    markClipped<Value>(source, rows, highest, quality, bit);
}

export function decodeInt16(source: usize, rows: i32, i: usize, q: usize, quality: usize, bit: i32): void {
  decodeIntegers<i16>(source, rows, i, q, i16.MAX_VALUE, quality, bit);
}

export function decodeInt8(source: usize, rows: i32, i: usize, q: usize, quality: usize, bit: i32): void {
  decodeIntegers<i8>(source, rows, i, q, i8.MAX_VALUE, quality, bit);
}

/** The power of a larger sample would overflow. */
const LARGEST: f32 = 1e15;

function isValid(i: v128, q: v128): v128 {
  return v128.and(f32x4.lt(f32x4.abs(i), all(LARGEST)), f32x4.lt(f32x4.abs(q), all(LARGEST)));
}

/** Returns whether `blankInvalidGates` may have work to do. */
export function decodeFloat32(source: usize, rows: i32, i: usize, q: usize, gain: f32): bool {
  let areValid = i32x4.splat(-1);
  const end = usedBytes;
  const gains = all(gain);
  for (let row = 0; row < rows; row++, source += gates << 3, i += rowBytes, q += rowBytes) {
    for (let at: usize = 0; at < end; at += 16) {
      const low = v128.load(source + (at << 1));
      const high = v128.load(source + (at << 1), 16);
      const xI = mul(gains, v128.shuffle<f32>(low, high, 0, 2, 4, 6));
      const xQ = mul(gains, v128.shuffle<f32>(low, high, 1, 3, 5, 7));
      v128.store(i + at, xI);
      v128.store(q + at, xQ);
      areValid = v128.and(areValid, isValid(xI, xQ));
    }
    clearPadding(i, q);
  }
  return !i32x4.all_true(areValid);
}

/**
 * Zeroes every gate that holds a sample that is NaN, or so large that its power would overflow. Such a gate
 * then comes out missing and cannot disturb its neighbours. Returns the number of those samples.
 */
export function blankInvalidGates(i: usize, q: usize): i32 {
  const step = rowBytes;
  const end = planeBytes;
  let count = 0;
  for (let column: usize = 0; column < usedBytes; column += 16) {
    let areValid = i32x4.splat(-1);
    for (let at = column; at < end; at += step) {
      const valid = isValid(v128.load(i + at), v128.load(q + at));
      count += 4 - popcnt(i32x4.bitmask(valid));
      areValid = v128.and(areValid, valid);
    }
    if (i32x4.all_true(areValid)) continue;
    for (let at = column; at < end; at += step) {
      v128.store(i + at, v128.and(v128.load(i + at), areValid));
      v128.store(q + at, v128.and(v128.load(q + at), areValid));
    }
  }
  return count;
}
