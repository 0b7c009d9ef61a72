// Steps along interleaved samples, before they are cut into gates. Each may read and write up to a vector past the end.
import { all, atMost, mul } from './lanes';

function storeScaled(out: usize, integers: v128, scale: v128): void {
  v128.store(out, mul(scale, f32x4.convert_i32x4_s(integers)));
}

export function widenInt8(source: usize, values: i32, out: usize, scale: f32): void {
  for (const end = source + values; source < end; source += 8, out += 32) {
    const wide = v128.load8x8_s(source);
    storeScaled(out, i32x4.extend_low_i16x8_s(wide), all(scale));
    storeScaled(out + 16, i32x4.extend_high_i16x8_s(wide), all(scale));
  }
}

export function widenInt16(source: usize, values: i32, out: usize, scale: f32): void {
  for (const end = source + (values << 1); source < end; source += 8, out += 16)
    storeScaled(out, v128.load16x4_s(source), all(scale));
}

export function widenInt32(source: usize, values: i32, out: usize, scale: f32): void {
  for (const end = source + (values << 2); source < end; source += 16, out += 16)
    storeScaled(out, v128.load(source), all(scale));
}

/** Flips these bits of every 32, in place. */
export function flipBits(words: usize, bytes: usize, bits: i32): void {
  for (const end = words + bytes; words < end; words += 16)
    v128.store(words, v128.xor(v128.load(words), i32x4.splat(bits)));
}

/** Q becomes a·Q − b·I, in place, and in doubles. */
export function mixIntoQ(iq: usize, bytes: usize, a: f64, b: f64): void {
  const own = f64x2.replace_lane(f64x2.splat(1), 1, a);
  const ofI = f64x2.replace_lane(f64x2.splat(0), 1, b);
  for (const end = iq + bytes; iq < end; iq += 8) {
    const x = f64x2.promote_low_f32x4(v128.load64_zero(iq));
    const mixed = f64x2.sub(f64x2.mul(x, own), f64x2.mul(v128.shuffle<f64>(f64x2.splat(0), x, 0, 2), ofI));
    v128.store64_lane(iq, f32x4.demote_f64x2_zero(mixed), 0);
  }
}

/** (x − dc)·(cos − j·sin), in place. In doubles, so that a weak signal under a large offset keeps its digits. */
export function turnSamples(iq: usize, bytes: usize, dcI: f64, dcQ: f64, cos: f64, sin: f64): void {
  const dc = f64x2.replace_lane(f64x2.splat(dcI), 1, dcQ);
  const sines = f64x2.replace_lane(f64x2.splat(sin), 1, -sin);
  for (const end = iq + bytes; iq < end; iq += 8) {
    const x = f64x2.sub(f64x2.promote_low_f32x4(v128.load64_zero(iq)), dc);
    const turned = f64x2.add(f64x2.mul(x, f64x2.splat(cos)), f64x2.mul(v128.shuffle<f64>(x, x, 1, 0), sines));
    v128.store64_lane(iq, f32x4.demote_f64x2_zero(turned), 0);
  }
}

/** Two channels that alternate in samples of 2, 4 or 8 bytes. */
export function splitPairs(source: usize, bytes: usize, sampleBytes: i32, first: usize, second: usize): void {
  for (const end = source + bytes; source < end; source += 32, first += 16, second += 16) {
    const low = v128.load(source);
    const high = v128.load(source, 16);
    if (sampleBytes === 2) {
      v128.store(first, v128.shuffle<i16>(low, high, 0, 2, 4, 6, 8, 10, 12, 14));
      v128.store(second, v128.shuffle<i16>(low, high, 1, 3, 5, 7, 9, 11, 13, 15));
    } else if (sampleBytes === 4) {
      v128.store(first, v128.shuffle<i32>(low, high, 0, 2, 4, 6));
      v128.store(second, v128.shuffle<i32>(low, high, 1, 3, 5, 7));
    } else {
      v128.store(first, v128.shuffle<i64>(low, high, 0, 2));
      v128.store(second, v128.shuffle<i64>(low, high, 1, 3));
    }
  }
}

export function limitTo(values: usize, bytes: usize, limits: usize): void {
  for (let at: usize = 0; at < bytes; at += 16)
    v128.store(values + at, atMost(v128.load(values + at), v128.load(limits + at)));
}
