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
import { CLEAN, HIT_BYTES } from './chain';
import { predictorOf, RHO_IMAGINARY, RHO_REAL } from './model';

/** A hit this unlikely to be clean is replaced. One in doubt is kept, and counts by its chance. */
export const SPOILED_BELOW: f32 = 0.1;
/** A gate with no hit in more doubt than this is left exactly as it came. */
export const UNTOUCHED_ABOVE: f32 = 0.7;

/** In the scratch column: what the last clean hit predicts, and the share of the power that this explains. */
const AHEAD_I: usize = 16;
const AHEAD_Q: usize = 32;
const AHEAD_SHARE: usize = 48;

/**
 * In a gate of noise no hit can be vouched for by its neighbours, so every peak is in mild doubt, and the power would
 * come out low. Chances are therefore raised, by up to this factor, as the gate's |ρ|² falls below `WHITE_COHERENCE`.
 */
const WHITE_ALLOWANCE: f32 = 1.6;
const WHITE_COHERENCE: f32 = 0.11;

export function writeWeights(model: usize, column: usize, lowest: v128, weights: usize): void {
  const coherence = power(v128.load(predictorOf(model, 0), RHO_REAL), v128.load(predictorOf(model, 0), RHO_IMAGINARY));
  const whiteness = atLeast(sub(all(1), mul(coherence, all(1 / WHITE_COHERENCE))), all(0));
  const allowance = add(all(1), mul(whiteness, all(WHITE_ALLOWANCE - 1)));
  const untouched = v128.and(f32x4.gt(lowest, all(UNTOUCHED_ABOVE)), all(1));
  const isTouched = f32x4.le(lowest, all(UNTOUCHED_ABOVE));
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

function predictForwards(restI: usize, restQ: usize, model: usize, column: usize): void {
  let lastI = all(0);
  let lastQ = all(0);
  let share = all(0);
  const step = rowBytes;
  for (let n = 0, count = hits, at: usize = 0; n < count; n++, at += step, column += HIT_BYTES) {
    const isSpoiled = isSpoiledAt(column);
    const rhoReal = v128.load(predictorOf(model, n), RHO_REAL);
    const rhoImaginary = v128.load(predictorOf(model, n), RHO_IMAGINARY);
    const aheadI = differenceOfProducts(rhoReal, lastI, rhoImaginary, lastQ);
    lastQ = choose(isSpoiled, sumOfProducts(rhoReal, lastQ, rhoImaginary, lastI), v128.load(restQ + at));
    lastI = choose(isSpoiled, aheadI, v128.load(restI + at));
    share = choose(isSpoiled, v128.and(mul(share, power(rhoReal, rhoImaginary)), f32x4.gt(share, all(1e-6))), all(1));
    v128.store(column, lastI, AHEAD_I);
    v128.store(column, lastQ, AHEAD_Q);
    v128.store(column, share, AHEAD_SHARE);
  }
}

/**
 * Flags the spoiled hits, and fills each with the trend plus the best estimate from the clean hits on both sides:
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
): void {
  predictForwards(restI, restQ, model, column);
  const one = all(1);
  let nextI = all(0);
  let nextQ = all(0);
  let share = all(0);
  const step = rowBytes;
  for (let n = hits - 1, at = n * step, hit = column + n * HIT_BYTES; n >= 0; n--, at -= step, hit -= HIT_BYTES) {
    const isSpoiled = isSpoiledAt(hit);
    const ownI = v128.load(restI + at);
    const ownQ = v128.load(restQ + at);
    if (!v128.any_true(isSpoiled)) {
      nextI = ownI;
      nextQ = ownQ;
      share = one;
      continue;
    }
    const rhoReal = v128.load(predictorOf(model, n + 1), RHO_REAL);
    const rhoImaginary = v128.load(predictorOf(model, n + 1), RHO_IMAGINARY);
    const behindI = sumOfProducts(rhoReal, nextI, rhoImaginary, nextQ);
    nextQ = choose(isSpoiled, differenceOfProducts(rhoReal, nextQ, rhoImaginary, nextI), ownQ);
    nextI = choose(isSpoiled, behindI, ownI);
    share = choose(isSpoiled, v128.and(mul(share, power(rhoReal, rhoImaginary)), f32x4.gt(share, all(1e-6))), one);

    const aheadShare = v128.load(hit, AHEAD_SHARE);
    const norm = div(one, add(sub(one, mul(aheadShare, share)), all(1e-6)));
    const forAhead = mul(sub(one, share), norm);
    const forBehind = mul(sub(one, aheadShare), norm);
    const filledI = add(
      sub(v128.load(i + at), ownI),
      sumOfProducts(forAhead, v128.load(hit, AHEAD_I), forBehind, nextI),
    );
    const filledQ = add(
      sub(v128.load(q + at), ownQ),
      sumOfProducts(forAhead, v128.load(hit, AHEAD_Q), forBehind, nextQ),
    );
    v128.store(i + at, choose(isSpoiled, filledI, v128.load(i + at)));
    v128.store(q + at, choose(isSpoiled, filledQ, v128.load(q + at)));
    storeFlags(flags + (at >> 2), isSpoiled);
  }
}
