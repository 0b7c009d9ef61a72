// Where in a dwell a carrier is best sought. Every eighth sample is enough to tell.
import { gates, hits, rowBytes } from './shape';

/** Where all are zero nothing can be heard, and that counts as loudest. */
function loudnessOf(i: usize, q: usize, start: usize, length: i32): f32 {
  let loudness: f32 = 0;
  for (let at = start, end = start + (length << 2); at < end; at += 32)
    loudness += abs(load<f32>(i + at)) + abs(load<f32>(q + at));
  return loudness > 0 ? loudness : f32.MAX_VALUE;
}

/** The first of the `length` gates that are quietest on the middle hit. */
export function quietestGates(i: usize, q: usize, length: i32): i32 {
  let quietest = 0;
  for (let gate = 0, least = f32.POSITIVE_INFINITY; gate < gates; gate += length) {
    const first = min(gate, gates - length);
    const loudness = loudnessOf(i, q, (hits >> 1) * rowBytes + (first << 2), length);
    if (loudness < least) quietest = first;
    least = min(least, loudness);
  }
  return quietest;
}

const MOST_CANDIDATES = 32;
const LOUDNESS = memory.data(4 * MOST_CANDIDATES, 4);

/**
 * Turns each hit in a `list` into a rank, which is lowest for the least disturbed in the given gates: by its flags, then by
 * its size in steps of 6 dB. Any finer, and hits would be picked for the phase at which two carriers beat. The lowest
 * five bits are its place in the list.
 */
export function rankHits(i: usize, q: usize, flags: usize, firstGate: i32, length: i32, list: usize, count: i32): void {
  let least = f32.MAX_VALUE;
  for (let k = 0; k < count; k++) {
    const start = load<i32>(list + (k << 2)) * rowBytes + (firstGate << 2);
    store<f32>(LOUDNESS + (k << 2), loudnessOf(i, q, start, length));
    least = min(least, load<f32>(LOUDNESS + (k << 2)));
    let flagged = 0;
    for (let at = flags + (start >> 2), end = at + length; at < end; at += 8) flagged += load<u8>(at);
    store<i32>(list + (k << 2), (flagged << 11) | k);
  }
  for (let at: usize = 0; at < usize(count << 2); at += 4) {
    const grade = 32 - clz(u32(min<f32>(2147483648, load<f32>(LOUDNESS + at) / least)));
    store<u32>(list + at, load<u32>(list + at) | (grade << 5));
  }
}
