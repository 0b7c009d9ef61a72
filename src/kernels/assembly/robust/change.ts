// How the power of each block of the survey changes across the dwell, and how much of that it shares with the next.
import { add, all, atLeast, atMost, choose, div, mul, sub } from '../lanes';
import { hits } from '../shape';
import { HIT_BYTES, SPARE } from './column';
import { blockRowBytes, blockRows, blocks, CHANGE, COVARIANCE, cells, column, profiles, THIRD_MOMENT } from './layout';

function medianOfThree(a: v128, b: v128, c: v128): v128 {
  return atLeast(atMost(a, b), atMost(atLeast(a, b), c));
}

/** In the column: a block's cells pooled with its neighbours', the lowest of five of those, and the first with spikes cut down. */
const POOLED: usize = SPARE;
const LOWEST: usize = SPARE + 16;
const TRIMMED: usize = SPARE + 32;
/** In nepers: what noise, and a slope at the dwell's end, can put a cell over those around it. */
const TRIM_MARGIN: f32 = 0.6;

/** The first and the last hit stand in for those beyond them. */
function valueAt(field: usize, n: i32): v128 {
  return v128.load(column + max(0, min(hits - 1, n)) * HIT_BYTES + field);
}

/** The running median of five hits, which drops spikes and keeps both slopes and steps. */
function medianAt(field: usize, n: i32): v128 {
  const a = valueAt(field, n - 2);
  const b = valueAt(field, n - 1);
  const c = valueAt(field, n + 1);
  const d = valueAt(field, n + 2);
  return medianOfThree(valueAt(field, n), atLeast(atMost(a, b), atMost(c, d)), atMost(atLeast(a, b), atLeast(c, d)));
}

/** Interference only adds. So whatever stands above the rest for under five hits is cut down: the opening of morphology. */
function poolAndTrim(at: usize): void {
  for (let n = 0, cell = cells + at; n < hits; n++, cell += blockRowBytes) {
    const sum = add(add(v128.load(cell - 4), v128.load(cell)), v128.load(cell + 4));
    v128.store(column + n * HIT_BYTES, mul(sum, all(1.0 / 3)), POOLED);
  }
  for (let n = 0; n < hits; n++) {
    let lowest = valueAt(POOLED, n - 2);
    for (let m = n - 1; m <= n + 2; m++) lowest = atMost(lowest, valueAt(POOLED, m));
    v128.store(column + n * HIT_BYTES, lowest, LOWEST);
  }
  for (let n = 0; n < hits; n++) {
    let opening = valueAt(LOWEST, n - 2);
    for (let m = n - 1; m <= n + 2; m++) opening = atLeast(opening, valueAt(LOWEST, m));
    v128.store(column + n * HIT_BYTES, atMost(valueAt(POOLED, n), add(opening, all(TRIM_MARGIN))), TRIMMED);
  }
}

/** In nepers: a change is at least this deep. A gradual one takes no more than this share of it in two hits, and is this smooth. */
const LEAST_CHANGE: f32 = 0.7;
const STEEPEST_GRADUAL_SHARE: f32 = 0.42;
const MOST_ROUGHNESS: f32 = 0.16;
/** A step takes at least this share of it in one hit. */
const STEP_SHARE: f32 = 0.5;
/** It is also this high, which noise and a few targets do not reach even in a long dwell. */
const LEAST_STEP: f32 = 1.05;

/** Writes the profiles of four blocks, each pooled with the block on each side. Returns 1 for a gradual change, −1 for a step, or 0. */
function classifyChange(at: usize): v128 {
  poolAndTrim(at);
  let last = medianAt(TRIMMED, 0);
  let lastButOne = last;
  let lowest = last;
  let highest = last;
  let mean = all(0);
  let steepestInOne = all(0);
  let steepestInTwo = all(0);
  let roughness = all(0);
  for (let n = 0; n < hits; n++) {
    const filtered = medianAt(TRIMMED, n);
    v128.store(profiles + n * blockRowBytes + at, filtered);
    mean = add(mean, div(filtered, all(f32(hits))));
    lowest = atMost(lowest, filtered);
    highest = atLeast(highest, filtered);
    // The median cannot drop a spike on the first or the last hit, but that is no step.
    if (n > 1 && n < hits - 1)
      steepestInOne = atLeast(steepestInOne, f32x4.abs(sub(medianAt(POOLED, n), medianAt(POOLED, n - 1))));
    steepestInTwo = atLeast(steepestInTwo, f32x4.abs(sub(filtered, lastButOne)));
    roughness = add(roughness, atMost(f32x4.abs(sub(valueAt(TRIMMED, n), filtered)), all(0.5)));
    lastButOne = last;
    last = filtered;
  }
  for (let n = 0, cell = profiles + at; n < hits; n++, cell += blockRowBytes)
    v128.store(cell, sub(v128.load(cell), mean));
  const depth = sub(highest, lowest);
  const isGradual = v128.and(
    f32x4.lt(steepestInTwo, mul(all(STEEPEST_GRADUAL_SHARE), depth)),
    f32x4.lt(roughness, mul(all(f32(hits)), add(all(MOST_ROUGHNESS), mul(all(0.025), depth)))),
  );
  const isStep = f32x4.gt(steepestInOne, atLeast(mul(all(STEP_SHARE), depth), all(LEAST_STEP)));
  return v128.and(f32x4.gt(depth, all(LEAST_CHANGE)), choose(isGradual, all(1), v128.and(isStep, all(-1))));
}

/**
 * Says how each block's power changes, and what each has in common with the next. With d and e the departures of
 * their cells from their means, that is the mean of d·e and of d·e·(d + e)/2. Here the four lanes are four blocks.
 */
export function compareBlocks(): void {
  const perHit = all(1 / f32(hits));
  for (let at: usize = 0; at < usize(blocks << 2); at += 16) {
    const first = cells + at;
    const end = first + hits * blockRowBytes;
    let nearMean = all(0);
    let farMean = all(0);
    for (let cell = first; cell < end; cell += blockRowBytes) {
      nearMean = add(nearMean, mul(perHit, v128.load(cell)));
      farMean = add(farMean, mul(perHit, v128.load(cell, 4)));
    }
    let second = all(0);
    let third = all(0);
    for (let cell = first; cell < end; cell += blockRowBytes) {
      const near = sub(v128.load(cell), nearMean);
      const far = sub(v128.load(cell, 4), farMean);
      second = add(second, mul(near, far));
      third = add(third, mul(mul(near, far), add(near, far)));
    }
    v128.store(blockRows + CHANGE * blockRowBytes + at, classifyChange(at));
    v128.store(blockRows + COVARIANCE * blockRowBytes + at, mul(second, perHit));
    v128.store(blockRows + THIRD_MOMENT * blockRowBytes + at, mul(third, mul(perHit, all(0.5))));
  }
}
