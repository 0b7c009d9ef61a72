// Small steps on rows that have a float, or a byte of quality, for each gate.
import { add, addFlags, all, choose, maskOfBytes, sumOfCounts, wholeNumbers } from './lanes';

/** Sets `bit` in the quality of each gate whose value lies between the limits, and which has every bit that is `required`. */
export function markBetween(
  values: usize,
  gates: i32,
  above: f32,
  below: f32,
  quality: usize,
  required: u32,
  bit: u32,
): void {
  for (const end = quality + gates; quality < end; quality += 4, values += 16) {
    const isBetween = v128.and(f32x4.gt(v128.load(values), all(above)), f32x4.lt(v128.load(values), all(below)));
    addFlags(quality, v128.andnot(isBetween, maskOfBytes(~load<u32>(quality) & (0x01010101 * required))), bit);
  }
}

function firstBytes(count: i32): v128 {
  return i8x16.lt_s(i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15), i8x16.splat(i8(min(count, 16))));
}

/** Sets `bit` in each of so many bytes. */
export function markAll(quality: usize, gates: i32, bit: u8): void {
  for (; gates > 0; gates -= 16, quality += 16) {
    v128.store(quality, v128.or(v128.load(quality), v128.and(i8x16.splat(bit), firstBytes(gates))));
  }
}

/** Gives each gate those of `bits` that any of the next `reach` gates has, itself counted. */
export function spreadBits(quality: usize, gates: i32, reach: i32, bits: u8): void {
  // Each pass doubles what a gate has heard of.
  for (let known = 1; known < reach; known <<= 1) {
    const ahead = min(known, reach - known);
    for (let at = quality, left = gates - ahead; left > 0; at += 16, left -= 16) {
      v128.store(
        at,
        v128.or(v128.load(at), v128.and(v128.load(at + ahead), v128.and(i8x16.splat(bits), firstBytes(left)))),
      );
    }
  }
}

/** Sets to 1 the mark of each gate whose value is under `least`, or missing. */
export function markUnder(values: usize, gates: i32, least: f32, marks: usize): void {
  for (const end = marks + gates; marks < end; marks += 4, values += 16)
    addFlags(marks, v128.not(f32x4.ge(v128.load(values), all(least))), 1);
}

/** Makes the value missing in each gate whose mark has any of `bits`. */
export function blankMarked(values: usize, gates: i32, marks: usize, bits: u32): void {
  for (const end = marks + gates; marks < end; marks += 4, values += 16)
    v128.store(values, choose(maskOfBytes(load<u32>(marks) & (0x01010101 * bits)), all(f32.NaN), v128.load(values)));
}

/** Adds a constant and another row to a row. */
export function addTerms(values: usize, gates: i32, constant: f32, terms: usize): void {
  for (const end = values + (gates << 2); values < end; values += 16, terms += 16)
    v128.store(values, add(v128.load(values), add(all(constant), v128.load(terms))));
}

/** The row must have zeros after it. */
export function sumCounts(counts: usize, gates: i32): i32 {
  let sums = i32x4.splat(0);
  for (const end = counts + (gates << 2); counts < end; counts += 16)
    sums = i32x4.add(sums, wholeNumbers(v128.load(counts)));
  return sumOfCounts(sums);
}

/** The number of gates whose quality has any of `bits`. The row must have zeros after it. */
export function countMarked(quality: usize, gates: i32, bits: u8): i32 {
  let count = 0;
  for (const end = quality + gates; quality < end; quality += 16)
    count += popcnt(i8x16.bitmask(i8x16.ne(v128.and(v128.load(quality), i8x16.splat(bits)), i8x16.splat(0))));
  return count;
}

/** The mean over at most `most` gates, spread evenly. */
export function meanOfSome(values: usize, gates: i32, most: i32): f32 {
  const probes = min(most, gates);
  let sum: f32 = 0;
  for (let probe = 0; probe < probes; probe++) sum += load<f32>(values + (((probe * gates) / probes) << 2));
  return sum / f32(probes);
}
