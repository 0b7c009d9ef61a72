// Sets a gate's energies beside those that Gaussian spectra would give. Here the lanes are profiles.
import { add, all, atMost, choose, mul, sumOfCounts } from '../lanes';

/** A block holds 16 profiles side by side, in a row for each term. */
const ROW_BYTES: usize = 64;
/** Only profiles whose fall is within this factor of the gate's are tried: 7 dB. */
const FALL_TOLERANCE: f32 = 5.012;

export let profileTerms = 0;
let blocks = 0;
let table: usize = 0;
let removed: usize = 0;
let falls: usize = 0;

/** As `Profiles` has them, one after another and all as floats: the table, the terms to remove, and the falls. */
export function setProfiles(profiles: usize, blockCount: i32, terms: i32): void {
  profileTerms = terms;
  blocks = blockCount;
  table = profiles;
  removed = table + blocks * terms * ROW_BYTES;
  falls = removed + blocks * ROW_BYTES;
}

export function termsToRemove(profile: i32): f32 {
  return load<f32>(removed + (profile << 2));
}

function blocksUnder(fall: f32): i32 {
  let counts = i32x4.splat(0);
  for (let at = falls, end = at + (blocks << 2); at < end; at += 16)
    counts = i32x4.sub(counts, f32x4.lt(v128.load(at), all(fall)));
  return sumOfCounts(counts);
}

const LEAST = memory.data(32, 16);

/**
 * With exponential energies and the best scale, a profile's −ln(likelihood) is terms·ln Σ(energy/expected) plus a fixed
 * cost. The table holds exp(cost/terms)/expected, so the least sum wins. Returns that profile's number, and writes its sum
 * to `out`. The `energies` lie a vector apart.
 */
export function likeliestProfile(energies: usize, measuredFall: f32, out: usize): i32 {
  const fall = min(measuredFall, load<f32>(falls + ((blocks - 1) << 2)));
  const first = max(0, blocksUnder(fall / FALL_TOLERANCE) - 1);
  const end = max(1, blocksUnder(max<f32>(1, fall) * FALL_TOLERANCE));
  const blockBytes = profileTerms * ROW_BYTES;
  let least = all(f32.MAX_VALUE);
  let best = i32x4.splat(first << 4);
  for (let block = first; block < end; block++) {
    let a = all(0);
    let b = all(0);
    let c = all(0);
    let d = all(0);
    for (let row = table + block * blockBytes, last = row + blockBytes, at = energies; row < last; row += ROW_BYTES) {
      const energy = v128.load32_splat(at);
      a = add(a, mul(energy, v128.load(row)));
      b = add(b, mul(energy, v128.load(row, 16)));
      c = add(c, mul(energy, v128.load(row, 32)));
      d = add(d, mul(energy, v128.load(row, 48)));
      at += 16;
    }
    const ofBlock = atMost(atMost(a, b), atMost(c, d));
    const quarter = choose(
      f32x4.eq(a, ofBlock),
      i32x4.splat(0),
      choose(f32x4.eq(b, ofBlock), i32x4.splat(4), choose(f32x4.eq(c, ofBlock), i32x4.splat(8), i32x4.splat(12))),
    );
    best = choose(f32x4.lt(ofBlock, least), i32x4.add(i32x4.splat(block << 4), quarter), best);
    least = atMost(least, ofBlock);
  }
  v128.store(LEAST, least);
  v128.store(LEAST, best, 16);
  let winner: usize = 0;
  for (let lane: usize = 4; lane < 16; lane += 4)
    winner = select(lane, winner, load<f32>(LEAST + lane) < load<f32>(LEAST + winner));
  store<f32>(out, load<f32>(LEAST + winner));
  return load<i32>(LEAST + winner, 16) + i32(winner >> 2);
}
