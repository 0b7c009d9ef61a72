// The noise level of a dwell. `lags` is three rows: R0, and the parts of R1.
import { add, all, choose, div, gather, power, sub, sumOfCounts, sumOfLanes } from './lanes';
import { gates, rowBytes } from './shape';

/** More gates would cost time and add little: these give the level to about 0.05 dB. */
const MOST_PROBES = 256;
const FEWEST_PROBES: f32 = 4;

/** For the gates that are probed: R0, the same where they are white, and |R1/R0|². What is left out is infinite. */
const ROW: usize = 4 * MOST_PROBES;
const POWERS = memory.data(3 * i32(ROW), 16);
const WHITE_POWERS = POWERS + ROW;
const COHERENCES = POWERS + 2 * ROW;
let probedBytes: usize = 0;

function probe(lags: usize, count: i32, correlation: f32, mostWhite: f32): void {
  const spacing = (count + MOST_PROBES - 1) / MOST_PROBES;
  const step: usize = spacing << 2;
  const nothing = all(f32.POSITIVE_INFINITY);
  probedBytes = 0;
  for (let left = count; left > 0; left -= 4 * spacing, lags += 4 * step, probedBytes += 16) {
    const r0 = gather(lags, step, 2 * step, 3 * step);
    const real = div(gather(lags + rowBytes, step, 2 * step, 3 * step), r0);
    const coherence = power(
      sub(real, all(correlation)),
      div(gather(lags + 2 * rowBytes, step, 2 * step, 3 * step), r0),
    );
    const isGate = i32x4.lt_s(i32x4.mul(i32x4(0, 1, 2, 3), i32x4.splat(spacing)), i32x4.splat(left));
    const isKnown = v128.and(isGate, f32x4.lt(coherence, nothing));
    v128.store(POWERS + probedBytes, choose(isKnown, r0, nothing));
    v128.store(WHITE_POWERS + probedBytes, choose(v128.and(isKnown, f32x4.lt(coherence, all(mostWhite))), r0, nothing));
    v128.store(COHERENCES + probedBytes, coherence);
  }
}

/** The sum of `values` over the probes whose `powers` are at most the limit. With no `values`, their number. */
function sumUpTo(limit: f32, powers: usize, values: usize): f32 {
  let sum = all(0);
  for (let at: usize = 0; at < probedBytes; at += 16)
    sum = add(sum, v128.and(f32x4.le(v128.load(powers + at), all(limit)), values ? v128.load(values + at) : all(1)));
  return sumOfLanes(sum);
}

/** The white power that has `rank` others under it. Positive floats are in the order of their bits, which are found one by one. */
function whitePowerAt(rank: i32): f32 {
  let found = 0;
  for (let bit = 1 << 30; bit > 0; bit >>= 1) {
    const tried = i32x4.splat(found | bit);
    let under = i32x4.splat(0);
    for (let at: usize = 0; at < probedBytes; at += 16)
      under = i32x4.sub(under, i32x4.lt_s(v128.load(WHITE_POWERS + at), tried));
    found |= select(bit, 0, sumOfCounts(under) <= rank);
  }
  return reinterpret<f32>(found);
}

/**
 * Starts among the weakest white gates, takes the mean of all that are under `spread` times the level, and repeats until that
 * settles. Returns NaN unless the gates at that level are white as a group. White noise has an R1/R0 of `correlation` on
 * average, about which it scatters with a variance of `whiteCoherence`.
 */
export function estimateNoise(
  lags: usize,
  count: i32,
  correlation: f32,
  whiteCoherence: f32,
  spread: f32,
  mostCoherence: f32,
): f32 {
  probe(lags, count, correlation, 3 * whiteCoherence);
  const whites = sumUpTo(f32.MAX_VALUE, WHITE_POWERS, 0);
  if (whites < FEWEST_PROBES) return f32.NaN;
  let level = whitePowerAt(i32(whites) / 10);
  for (let taken: f32 = 0; ; ) {
    const now = sumUpTo(level * spread, WHITE_POWERS, 0);
    if (now <= taken) break;
    level = sumUpTo(level * spread, WHITE_POWERS, WHITE_POWERS) / now;
    taken = now;
  }
  const members = sumUpTo(level * spread, POWERS, 0);
  const allowed = whiteCoherence * (1 + 4 / sqrt(members)) + 0.01;
  const isWhite = sumUpTo(level * spread, POWERS, COHERENCES) / members <= allowed;
  return members >= FEWEST_PROBES && allowed <= mostCoherence && isWhite ? level : f32.NaN;
}

const STRETCH_BYTES: usize = 64;

/** The mean R0 of 16 gates, leaving out those that are missing; NaN if most are. */
function powerOfStretch(r0: usize): f32 {
  let sum = all(0);
  let count = all(0);
  for (const end = r0 + STRETCH_BYTES; r0 < end; r0 += 16) {
    const counts = f32x4.gt(v128.load(r0), all(0));
    sum = add(sum, v128.and(counts, v128.load(r0)));
    count = add(count, v128.and(counts, all(1)));
  }
  return sumOfLanes(count) >= 8 ? sumOfLanes(sum) / sumOfLanes(count) : f32.NaN;
}

/** The least power of a whole stretch that is over `floor`; infinite if there is none. */
export function quietestStretch(lags: usize, floor: f32): f32 {
  let least = f32.POSITIVE_INFINITY;
  for (const end = lags + (gates >> 4) * STRETCH_BYTES; lags < end; lags += STRETCH_BYTES) {
    const stretch = powerOfStretch(lags);
    if (stretch > floor && stretch < least) least = stretch;
  }
  return least;
}

/** Copies the lags of the stretches whose power is within the limits to three rows at `out`. Returns the number of their gates. */
export function copyStretches(lags: usize, least: f32, most: f32, out: usize): i32 {
  let copied: usize = 0;
  for (const end = lags + (gates >> 4) * STRETCH_BYTES; lags < end; lags += STRETCH_BYTES) {
    const stretch = powerOfStretch(lags);
    if (!(stretch >= least && stretch <= most)) continue;
    for (let row: usize = 0; row < 3 * rowBytes; row += rowBytes)
      for (let at = row; at < row + STRETCH_BYTES; at += 16) v128.store(out + copied + at, v128.load(lags + at));
    copied += STRETCH_BYTES;
  }
  return i32(copied >> 2);
}
