// How the power of each block of the survey changes across the dwell, and how much of that it shares with the next.
import { add, all, atLeast, atMost, choose, div, mul, sub } from '../lanes';
import { hits } from '../shape';
import { HIT_BYTES, SPARE } from './column';
import {
  blockRowBytes,
  blockRows,
  blocks,
  CHANGE,
  COVARIANCE,
  cells,
  column,
  profiles,
  THIRD_MOMENT,
  VARIANCE,
} from './layout';

function medianOfThree(a: v128, b: v128, c: v128): v128 {
  return atLeast(atMost(a, b), atMost(atLeast(a, b), c));
}

/** In the column: a block's cells pooled with its neighbours', the lowest of five of those, and the first with spikes cut down. */
const POOLED: usize = SPARE;
const LOWEST: usize = SPARE + 16;
const TRIMMED: usize = SPARE + 32;
/** In nepers: what noise, and a slope at the dwell's end, can put a cell over those around it. */
const TRIM_MARGIN: f32 = 0.6;

/** The first and the last hit stand in for the two beyond them. */
function extend(field: usize): void {
  const first = column + field;
  const last = first + (hits - 1) * HIT_BYTES;
  for (let beyond = HIT_BYTES; beyond <= 2 * HIT_BYTES; beyond += HIT_BYTES) {
    v128.store(first - beyond, v128.load(first));
    v128.store(last + beyond, v128.load(last));
  }
}

/** The median of the five hits around `middle`, which drops spikes and keeps both slopes and steps. */
function medianAround(middle: usize): v128 {
  const a = v128.load(middle - 2 * HIT_BYTES);
  const b = v128.load(middle - HIT_BYTES);
  const c = v128.load(middle + HIT_BYTES);
  const d = v128.load(middle + 2 * HIT_BYTES);
  return medianOfThree(v128.load(middle), atLeast(atMost(a, b), atMost(c, d)), atMost(atLeast(a, b), atLeast(c, d)));
}

function lowestAround(middle: usize): v128 {
  const before = atMost(v128.load(middle - 2 * HIT_BYTES), v128.load(middle - HIT_BYTES));
  return atMost(
    atMost(before, v128.load(middle)),
    atMost(v128.load(middle + HIT_BYTES), v128.load(middle + 2 * HIT_BYTES)),
  );
}

function highestAround(middle: usize): v128 {
  const before = atLeast(v128.load(middle - 2 * HIT_BYTES), v128.load(middle - HIT_BYTES));
  return atLeast(
    atLeast(before, v128.load(middle)),
    atLeast(v128.load(middle + HIT_BYTES), v128.load(middle + 2 * HIT_BYTES)),
  );
}

/** Interference only adds. So whatever stands above the rest for under five hits is cut down: the opening of morphology. */
function poolAndTrim(at: usize): void {
  const end = column + hits * HIT_BYTES;
  for (let hit = column, cell = cells + at; hit < end; hit += HIT_BYTES, cell += blockRowBytes) {
    const sum = add(add(v128.load(cell - 4), v128.load(cell)), v128.load(cell + 4));
    v128.store(hit, mul(sum, all(1.0 / 3)), POOLED);
  }
  extend(POOLED);
  for (let hit = column; hit < end; hit += HIT_BYTES) v128.store(hit, lowestAround(hit + POOLED), LOWEST);
  extend(LOWEST);
  for (let hit = column; hit < end; hit += HIT_BYTES)
    v128.store(hit, atMost(v128.load(hit, POOLED), add(highestAround(hit + LOWEST), all(TRIM_MARGIN))), TRIMMED);
  extend(TRIMMED);
}

/** The largest step of the pooled cells' running median. The median cannot drop a spike on the first or the last hit, but that is no step. */
function steepestStep(): v128 {
  let steepest = all(0);
  let last = medianAround(column + HIT_BYTES + POOLED);
  for (let hit = column + 2 * HIT_BYTES, end = column + (hits - 1) * HIT_BYTES; hit < end; hit += HIT_BYTES) {
    const next = medianAround(hit + POOLED);
    steepest = atLeast(steepest, f32x4.abs(sub(next, last)));
    last = next;
  }
  return steepest;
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
  let last = medianAround(column + TRIMMED);
  let lastButOne = last;
  let lowest = last;
  let highest = last;
  let sum = all(0);
  let steepestInTwo = all(0);
  let roughness = all(0);
  for (let n = 0; n < hits; n++) {
    const filtered = medianAround(column + n * HIT_BYTES + TRIMMED);
    v128.store(profiles + n * blockRowBytes + at, filtered);
    sum = add(sum, filtered);
    lowest = atMost(lowest, filtered);
    highest = atLeast(highest, filtered);
    steepestInTwo = atLeast(steepestInTwo, f32x4.abs(sub(filtered, lastButOne)));
    roughness = add(roughness, atMost(f32x4.abs(sub(v128.load(column + n * HIT_BYTES, TRIMMED), filtered)), all(0.5)));
    lastButOne = last;
    last = filtered;
  }
  const mean = div(sum, all(f32(hits)));
  for (let n = 0, cell = profiles + at; n < hits; n++, cell += blockRowBytes)
    v128.store(cell, sub(v128.load(cell), mean));
  const depth = sub(highest, lowest);
  const isChanging = f32x4.gt(depth, all(LEAST_CHANGE));
  if (!v128.any_true(isChanging)) return all(0);
  const isGradual = v128.and(
    f32x4.lt(steepestInTwo, mul(all(STEEPEST_GRADUAL_SHARE), depth)),
    f32x4.lt(roughness, mul(all(f32(hits)), add(all(MOST_ROUGHNESS), mul(all(0.025), depth)))),
  );
  const isStep = f32x4.gt(steepestStep(), atLeast(mul(all(STEP_SHARE), depth), all(LEAST_STEP)));
  return v128.and(isChanging, choose(isGradual, all(1), v128.and(isStep, all(-1))));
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
    let own = all(0);
    for (let cell = first; cell < end; cell += blockRowBytes) {
      const near = sub(v128.load(cell), nearMean);
      const far = sub(v128.load(cell, 4), farMean);
      own = add(own, mul(near, near));
      second = add(second, mul(near, far));
      third = add(third, mul(mul(near, far), add(near, far)));
    }
    v128.store(blockRows + CHANGE * blockRowBytes + at, classifyChange(at));
    v128.store(blockRows + VARIANCE * blockRowBytes + at, mul(own, perHit));
    v128.store(blockRows + COVARIANCE * blockRowBytes + at, mul(second, perHit));
    v128.store(blockRows + THIRD_MOMENT * blockRowBytes + at, mul(third, mul(perHit, all(0.5))));
  }
}
