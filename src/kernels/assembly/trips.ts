// Batch mode: the long block's powers say which trip each of the short block's velocities came from.
// Rows of floats lie `row` bytes apart, and have missing values after their last gate.
import { exp } from './functions';
import { add, addFlags, all, atLeast, atMost, bytesOfMask, choose, div, mul, sub } from './lanes';
import { gatherFrom } from './list';

/** A few pulses give a rough power, so it is averaged over this many gates on each side. */
const REACH = 2;
/** A trip owns the velocity when it is 8 dB over the others together. The width is harmed sooner, and needs 12. */
const VELOCITY_MARGIN: f32 = 6.309573;
const WIDTH_MARGIN: f32 = 15.848932;
/** 3 dB. */
const LEAST_ECHO_SNR: f32 = 1.995262;
const NEPERS_PER_DB: f32 = Mathf.LN10 / 10;

function extremeOf(values: usize, bytes: usize, sign: f32): f32 {
  let most = all(f32.NEGATIVE_INFINITY);
  for (let at: usize = 0; at < bytes; at += 16) most = atLeast(most, mul(all(sign), v128.load(values + at)));
  most = atLeast(most, v128.shuffle<f32>(most, most, 2, 3, 0, 1));
  return sign * max(f32x4.extract_lane(most, 0), f32x4.extract_lane(most, 1));
}

/** The mean of each gate and those within reach; NaN for 0. A running sum would leave a strong echo's rounding in the empty gates. */
function writeNearbyMeans(powers: usize, gates: i32, means: usize): void {
  const reach = all(f32(REACH));
  for (let gate = 0; gate < gates; gate += 4) {
    const places = add(all(f32(gate)), f32x4(0, 1, 2, 3));
    const after = sub(all(f32(gates - 1)), places);
    let sum = all(0);
    for (let near = gate - REACH; near <= gate + REACH; near++) sum = add(sum, v128.load(powers + (near << 2)));
    const mean = div(sum, add(add(atMost(places, reach), atMost(after, reach)), all(1)));
    v128.store(
      means + (gate << 2),
      choose(v128.and(f32x4.gt(sum, all(0)), f32x4.ge(after, all(0))), mean, all(f32.NaN)),
    );
  }
}

/**
 * Turns powers in decibels into echoes in units of the noise, and 0 where there is none. With no `noiseDb`, the weakest
 * gates stand for it. There must be room for a vector on each side of the powers.
 */
export function findEchoes(powers: usize, gates: i32, noiseDb: f32, means: usize): void {
  const bytes: usize = ((gates + 3) >> 2) << 4;
  const isNoiseKnown = noiseDb > f32.NEGATIVE_INFINITY;
  const unitDb = all(isNoiseKnown ? noiseDb : extremeOf(powers, bytes, 1));
  v128.store(powers - 16, all(0));
  v128.store(powers + bytes, all(0));
  for (let at = powers; at < powers + bytes; at += 16) {
    const nepers = mul(all(NEPERS_PER_DB), sub(v128.load(at), unitDb));
    v128.store(at, v128.and(exp(atMost(nepers, all(80))), f32x4.gt(nepers, all(-80))));
  }
  writeNearbyMeans(powers, gates, means);
  const noise = all(isNoiseKnown ? 1 : extremeOf(means, bytes, -1));
  for (let at: usize = 0; at < bytes; at += 16) {
    // A few pulses of rain may fade by 13 dB, and a lone target is in only one of the gates.
    const own = div(v128.load(powers + at), noise);
    const snr = sub(atLeast(own, atMost(div(v128.load(means + at), noise), mul(all(20), own))), all(1));
    // Averaging must not carry an echo into a gate that has none.
    const isEcho = v128.and(f32x4.ge(snr, all(LEAST_ECHO_SNR)), f32x4.gt(own, all(LEAST_ECHO_SNR)));
    v128.store(powers + at, v128.and(snr, isEcho));
  }
}

/** Each block has these rows: velocity, SQI, width, the flagged hits, and a byte of quality for each gate. */
const SQI = 1;
const WIDTH = 2;
const FLAGGED = 3;
const QUALITY = 4;

function qualityOf(row: usize, batch: usize): u32 {
  let bytes: u32 = 0;
  for (let lane: usize = 0; lane < 4; lane++)
    bytes |= u32(load<u8>(row + (load<usize>(batch + (lane << 2)) >> 2))) << u32(8 * lane);
  return bytes;
}

/**
 * Fills in the velocity, SQI and width of the `long` block, or else sets `bit` in its quality where an echo is overlaid. `homes`
 * lists for each gate the gate of the `short` block that hears it, or else `nowhere`. `totals` is a row of zeros.
 */
export function placeInTrips(
  long: usize,
  short: usize,
  row: usize,
  gates: i32,
  echoes: usize,
  homes: usize,
  nowhere: i32,
  totals: usize,
  bit: u32,
): void {
  const bytes: usize = gates << 2;
  for (let at: usize = 0; at < bytes; at += 4) {
    const total = totals + load<usize>(homes + at);
    store<f32>(total, load<f32>(total) + load<f32>(echoes + at));
  }
  const missing = all(f32.NaN);
  for (let at: usize = 0; at < bytes; at += 16) {
    const batch = homes + at;
    const own = v128.load(echoes + at);
    const total = gatherFrom(totals, batch);
    const others = sub(total, own);
    const isHeard = i32x4.ne(v128.load(batch), i32x4.splat(nowhere));
    const isFirstTrip = v128.and(
      isHeard,
      i32x4.eq(v128.load(batch), i32x4.add(i32x4.splat(i32(at)), i32x4(0, 4, 8, 12))),
    );
    // Where no trip shows an echo, the first keeps the velocity.
    const owns = v128.or(
      v128.and(isHeard, f32x4.gt(own, mul(all(VELOCITY_MARGIN), others))),
      v128.and(isFirstTrip, f32x4.eq(total, all(0))),
    );
    const ownsWidth = v128.and(owns, f32x4.ge(own, mul(all(WIDTH_MARGIN), others)));
    v128.store(long + at, choose(owns, gatherFrom(short, batch), missing));
    v128.store(long + SQI * row + at, choose(owns, gatherFrom(short + SQI * row, batch), missing));
    v128.store(long + WIDTH * row + at, choose(ownsWidth, gatherFrom(short + WIDTH * row, batch), missing));
    const flagged = long + FLAGGED * row + at;
    v128.store(flagged, add(v128.load(flagged), v128.and(isFirstTrip, v128.load(short + FLAGGED * row + at))));
    const quality = long + QUALITY * row + (at >> 2);
    store<u32>(quality, load<u32>(quality) | (qualityOf(short + QUALITY * row, batch) & (0xff * bytesOfMask(owns))));
    addFlags(quality, v128.andnot(v128.and(isHeard, f32x4.gt(own, all(0))), owns), bit);
  }
}
