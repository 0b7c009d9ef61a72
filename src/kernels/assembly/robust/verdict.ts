// From chances to flags, weights and replacements.
import {
  add,
  all,
  atLeast,
  atMost,
  choose,
  differenceOfProducts,
  div,
  mul,
  power,
  storeFlags,
  sub,
  sumOfProducts,
} from '../lanes';
import { hits, planeBytes, rowBytes } from '../shape';
import { ALLOWED, CLEAN, HIT_BYTES, POWER, SPARE } from './column';
import { predictorOf, RHO_IMAGINARY, RHO_REAL, whitenessOf } from './model';

/** A hit this unlikely to be clean is replaced. One in doubt is kept, and counts by its chance. */
export const SPOILED_BELOW: f32 = 0.1;
/** A gate with no hit in more doubt than this is left exactly as it came. */
export const UNTOUCHED_ABOVE: f32 = 0.7;

/**
 * The list of spoiled hits reuses the scratch column. An entry has the hit's number, what the last clean hit predicts
 * for it, and the share of the power that this explains.
 */
const LISTED_HIT: usize = SPARE;
const AHEAD_I: usize = SPARE + 16;
const AHEAD_Q: usize = SPARE + 32;
const AHEAD_SHARE: usize = SPARE + 48;

/**
 * In a gate of noise no hit can be vouched for by its neighbours, so every peak is in mild doubt, and the power would
 * come out low. Chances are therefore raised, by up to this factor, and it takes more doubt to touch the gate at all.
 */
const WHITE_ALLOWANCE: f32 = 1.6;
const UNTOUCHED_WHITE_ABOVE: f32 = 0.15;
const SURELY_SPOILED_BELOW: f32 = 0.01;

export function writeWeights(model: usize, column: usize, lowest: v128, weights: usize): void {
  // Where many hits are surely spoiled, a doubtful peak is more likely the skirt of one more.
  let spoiledHits = all(0);
  if (v128.any_true(f32x4.lt(lowest, all(SURELY_SPOILED_BELOW)))) {
    for (let hit = column, end = column + hits * HIT_BYTES; hit < end; hit += HIT_BYTES) {
      const isSure = v128.and(f32x4.lt(v128.load(hit, CLEAN), all(SURELY_SPOILED_BELOW)), v128.load(hit, ALLOWED));
      spoiledHits = add(spoiledHits, v128.and(isSure, all(1)));
    }
  }
  const whiteness = v128.and(whitenessOf(model), f32x4.lt(spoiledHits, all(max<f32>(2, f32(hits) / 12))));
  const allowance = add(all(1), mul(whiteness, all(WHITE_ALLOWANCE - 1)));
  const isTouched = f32x4.le(
    lowest,
    sub(all(UNTOUCHED_ABOVE), mul(whiteness, all(UNTOUCHED_ABOVE - UNTOUCHED_WHITE_ABOVE))),
  );
  const untouched = v128.andnot(all(1), isTouched);
  const spoiledBelow = all(SPOILED_BELOW);
  const step = rowBytes;
  for (let at: usize = 0, end = planeBytes; at < end; at += step, column += HIT_BYTES) {
    const clean = v128.load(column, CLEAN);
    const weight = atMost(mul(clean, allowance), all(1));
    v128.store(weights + at, v128.or(untouched, v128.and(weight, v128.and(isTouched, f32x4.ge(clean, spoiledBelow)))));
  }
}

function isSpoiledAt(hit: usize): v128 {
  return f32x4.lt(v128.load(hit, CLEAN), all(SPOILED_BELOW));
}

/** Lists the hits that are spoiled in any of the four gates, with no branch to mispredict. Returns the list's end. */
function listSpoiled(column: usize): usize {
  let entry = column;
  for (let n = 0, count = hits, hit = column; n < count; n++, hit += HIT_BYTES) {
    store<i32>(entry, n, LISTED_HIT);
    entry += HIT_BYTES * usize(v128.any_true(isSpoiledAt(hit)));
  }
  return entry;
}

/** A prediction over one more hit explains |ρ|² as much, until that is as good as nothing. */
function decayed(share: v128, rhoReal: v128, rhoImaginary: v128): v128 {
  return v128.and(mul(share, power(rhoReal, rhoImaginary)), f32x4.gt(share, all(1e-6)));
}

function predictForwards(restI: usize, restQ: usize, model: usize, column: usize, listEnd: usize): void {
  let lastI = all(0);
  let lastQ = all(0);
  let share = all(0);
  for (let entry = column; entry < listEnd; entry += HIT_BYTES) {
    const n = load<i32>(entry, LISTED_HIT);
    if (n > 0) {
      const wasSpoiled = isSpoiledAt(column + (n - 1) * HIT_BYTES);
      lastI = choose(wasSpoiled, lastI, v128.load(restI + (n - 1) * rowBytes));
      lastQ = choose(wasSpoiled, lastQ, v128.load(restQ + (n - 1) * rowBytes));
      share = choose(wasSpoiled, share, all(1));
    }
    const rhoReal = v128.load(predictorOf(model, n), RHO_REAL);
    const rhoImaginary = v128.load(predictorOf(model, n), RHO_IMAGINARY);
    const aheadI = differenceOfProducts(rhoReal, lastI, rhoImaginary, lastQ);
    lastQ = sumOfProducts(rhoReal, lastQ, rhoImaginary, lastI);
    lastI = aheadI;
    share = decayed(share, rhoReal, rhoImaginary);
    v128.store(entry, lastI, AHEAD_I);
    v128.store(entry, lastQ, AHEAD_Q);
    v128.store(entry, share, AHEAD_SHARE);
  }
}

/**
 * Flags the spoiled hits, gives them no weight, and fills each with the trend plus the best estimate from the clean hits on both sides:
 * (f·(1 − B) + b·(1 − F)) / (1 − F·B), where f and b are the two predictions and F and B their shares.
 */
export function replaceSpoiled(
  i: usize,
  q: usize,
  restI: usize,
  restQ: usize,
  model: usize,
  column: usize,
  flags: usize,
  weights: usize,
): void {
  const listEnd = listSpoiled(column);
  predictForwards(restI, restQ, model, column, listEnd);
  const one = all(1);
  let nextI = all(0);
  let nextQ = all(0);
  let share = all(0);
  for (let entry = listEnd - HIT_BYTES; entry >= column; entry -= HIT_BYTES) {
    const n = load<i32>(entry, LISTED_HIT);
    const at = n * rowBytes;
    if (n < hits - 1) {
      const isNextSpoiled = isSpoiledAt(column + (n + 1) * HIT_BYTES);
      nextI = choose(isNextSpoiled, nextI, v128.load(restI + at + rowBytes));
      nextQ = choose(isNextSpoiled, nextQ, v128.load(restQ + at + rowBytes));
      share = choose(isNextSpoiled, share, one);
    }
    const rhoReal = v128.load(predictorOf(model, n + 1), RHO_REAL);
    const rhoImaginary = v128.load(predictorOf(model, n + 1), RHO_IMAGINARY);
    const behindI = sumOfProducts(rhoReal, nextI, rhoImaginary, nextQ);
    nextQ = differenceOfProducts(rhoReal, nextQ, rhoImaginary, nextI);
    nextI = behindI;
    share = decayed(share, rhoReal, rhoImaginary);

    const aheadShare = v128.load(entry, AHEAD_SHARE);
    const norm = div(one, add(sub(one, mul(aheadShare, share)), all(1e-6)));
    const forAhead = mul(sub(one, share), norm);
    const forBehind = mul(sub(one, aheadShare), norm);
    const trendI = sub(v128.load(i + at), v128.load(restI + at));
    const trendQ = sub(v128.load(q + at), v128.load(restQ + at));
    const filledI = add(trendI, sumOfProducts(forAhead, v128.load(entry, AHEAD_I), forBehind, nextI));
    const filledQ = add(trendQ, sumOfProducts(forAhead, v128.load(entry, AHEAD_Q), forBehind, nextQ));
    const isSpoiled = isSpoiledAt(column + n * HIT_BYTES);
    v128.store(i + at, choose(isSpoiled, filledI, v128.load(i + at)));
    v128.store(q + at, choose(isSpoiled, filledQ, v128.load(q + at)));
    v128.store(weights + at, v128.andnot(v128.load(weights + at), isSpoiled));
    storeFlags(flags + (at >> 2), isSpoiled);
  }
}

/** How far a filled amplitude may pass the larger clean hit beside it, as a share of the gate's largest. */
const OVERSHOOT: f32 = 0.1;
const BEFORE: usize = SPARE;

/** A trend can swing wide where no clean hit holds it. This shrinks each fill to what the hits around it can justify. */
export function limitFills(i: usize, q: usize, column: usize): void {
  const step = rowBytes;
  const last = column + (hits - 1) * HIT_BYTES;
  let nearest = all(0);
  let largest = all(0);
  for (let hit = column, at: usize = 0; hit <= last; hit += HIT_BYTES, at += step) {
    const p = power(v128.load(i + at), v128.load(q + at));
    nearest = choose(isSpoiledAt(hit), nearest, p);
    largest = atLeast(largest, nearest);
    v128.store(hit, p, POWER);
    v128.store(hit, nearest, BEFORE);
  }
  const overshoot = mul(all(OVERSHOOT), f32x4.sqrt(largest));
  nearest = all(0);
  for (let hit = last, at = planeBytes - step; hit >= column; hit -= HIT_BYTES, at -= step) {
    const p = v128.load(hit, POWER);
    nearest = choose(isSpoiledAt(hit), nearest, p);
    if (!v128.any_true(isSpoiledAt(hit))) continue;
    const limit = add(f32x4.sqrt(atLeast(nearest, v128.load(hit, BEFORE))), overshoot);
    const shrink = choose(f32x4.gt(p, mul(limit, limit)), div(limit, f32x4.sqrt(p)), all(1));
    v128.store(i + at, mul(shrink, v128.load(i + at)));
    v128.store(q + at, mul(shrink, v128.load(q + at)));
  }
}
