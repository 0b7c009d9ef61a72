// Which of a gate's hits could belong to an echo, going by their powers alone: those that small steps lead to.
import { add, all, atLeast, choose, mul, sub } from '../lanes';
import { hits } from '../shape';
import { ALLOWED, HIT_BYTES, POWER, SPARE } from './column';
import { column } from './layout';
import { IS_TAKEN } from './pairs';

export const IS_REACHED: usize = SPARE + 48;

/** A hit is reached if it is at most this far over the recent peak, which fades by the second factor with each hit. */
const LARGEST_RISE: f32 = 5;
const PEAK_HOLD: f32 = 0.85;
/** The foot of a beam is steeper. A rise may be this large, if it is no more than this share of the amplitude just ahead. */
const LARGEST_EARLY_RISE: f32 = 100;
const EARLY_SHARE: f32 = 0.55;

/** Walks the hits one way, and clears those that are out of reach. Such a hit does not raise the peak. */
export function reach(hit: usize, step: isize, steadyPower: v128): void {
  // The echo may be strong already when the dwell begins.
  let peak = atLeast(steadyPower, v128.and(v128.load(hit, POWER), v128.load(hit, ALLOWED)));
  for (let n = 0; n < hits; n++, hit += step) {
    const p = v128.load(hit, POWER);
    let ahead = p;
    for (let k = 1; k <= min(3, hits - 1 - n); k++) ahead = atLeast(ahead, v128.load(hit + k * step, POWER));
    const isEarly = f32x4.lt(sub(f32x4.sqrt(p), f32x4.sqrt(peak)), mul(all(EARLY_SHARE), f32x4.sqrt(ahead)));
    const rise = choose(isEarly, all(LARGEST_EARLY_RISE), all(LARGEST_RISE));
    const isReached = v128.and(f32x4.lt(p, mul(rise, peak)), v128.load(hit, ALLOWED));
    peak = choose(isReached, atLeast(atLeast(p, steadyPower), mul(all(PEAK_HOLD), peak)), peak);
    v128.store(hit, v128.and(v128.load(hit, IS_REACHED), isReached), IS_REACHED);
  }
}

/** A receiver's filter rounds a spike off, over a few hits. An echo has the energy of this many at its peak, or the second figure where the dwell cuts it. */
const SHORTEST_HITS: f32 = 3.7;
const SHORTEST_CUT_HITS: f32 = 2;
/** It also has this many strong hits. */
const FEWEST_STRONG_HITS: f32 = 5;

/** A mask of the hits whose stretch, as far as them, has the energy that it needs. */
const IS_LONG_ENOUGH: usize = SPARE + 64;

/** Takes the stretches of strong hits that are too short for an echo out of reach. A spike does not end a stretch. */
export function dropShortStretches(): void {
  const last = column + (hits - 1) * HIT_BYTES;
  let isCut = i32x4.splat(-1);
  let energy = all(0);
  let peak = all(0);
  let count = all(0);
  for (let hit = column; hit <= last; hit += HIT_BYTES) {
    const p = v128.and(v128.load(hit, IS_TAKEN), v128.load(hit, POWER));
    const isWeak = v128.andnot(v128.load(hit, IS_REACHED), v128.load(hit, IS_TAKEN));
    energy = v128.andnot(add(energy, p), isWeak);
    peak = v128.andnot(atLeast(peak, p), isWeak);
    count = v128.andnot(add(count, v128.and(v128.load(hit, IS_TAKEN), all(1))), isWeak);
    isCut = hit === last ? i32x4.splat(-1) : v128.andnot(isCut, isWeak);
    const shortest = choose(isCut, all(SHORTEST_CUT_HITS), all(SHORTEST_HITS));
    v128.store(
      hit,
      v128.and(f32x4.gt(energy, mul(peak, shortest)), f32x4.ge(count, all(FEWEST_STRONG_HITS))),
      IS_LONG_ENOUGH,
    );
  }
  let isKept = i32x4.splat(0);
  let isNextWeak = i32x4.splat(-1);
  for (let hit = last; hit >= column; hit -= HIT_BYTES) {
    const isStrong = v128.load(hit, IS_TAKEN);
    isKept = choose(isNextWeak, v128.load(hit, IS_LONG_ENOUGH), isKept);
    isNextWeak = v128.andnot(v128.load(hit, IS_REACHED), isStrong);
    v128.store(hit, v128.and(isStrong, isKept), IS_TAKEN);
    v128.store(hit, v128.or(isNextWeak, v128.and(isStrong, isKept)), IS_REACHED);
  }
}

/** The largest power among the reached hits from `first` to `last`. */
export function peakAmong(first: i32, last: i32): v128 {
  let peak = all(0);
  for (let hit = column + max(0, first) * HIT_BYTES, n = max(0, first); n <= min(hits - 1, last); n++, hit += HIT_BYTES)
    peak = atLeast(peak, v128.and(v128.load(hit, POWER), v128.load(hit, IS_REACHED)));
  return peak;
}

/** A rounded spike can ride on a swell. It stands this far over the hits three and four away, which no echo's peak does. */
const MOST_PROMINENCE: f32 = 6;

/** Takes such hits, and the one on each side, out of reach. */
export function dropProminentHits(): void {
  for (let n = 3, hit = column + 3 * HIT_BYTES; n < hits - 3; n++, hit += HIT_BYTES) {
    const limit = mul(all(MOST_PROMINENCE), atLeast(peakAmong(n - 4, n - 3), peakAmong(n + 3, n + 4)));
    const isProminent = v128.and(f32x4.gt(v128.load(hit, POWER), limit), v128.load(hit, IS_TAKEN));
    for (let near = hit - HIT_BYTES; near <= hit + HIT_BYTES; near += HIT_BYTES)
      v128.store(near, v128.andnot(v128.load(near, IS_REACHED), isProminent), IS_REACHED);
  }
}
