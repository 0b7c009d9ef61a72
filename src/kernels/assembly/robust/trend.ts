// Clutter would hide interference that still swamps the rain. So hits are judged after a polynomial has been taken
// off, fitted to the clean hits only, so that a spike does not smear into the rest.
import { add, all, atLeast, atMost, choose, div, mostOf, mul, power, sub } from '../lanes';
import { basisAt } from '../polynomial';
import { hits, planeBytes, rowBytes } from '../shape';
import { ALLOWED, BOTH_CLEAN, HIT_BYTES } from './column';
import { refitTrend } from './fit';
import { hitsTakenBy, trendPieces } from './settings';
import { lowLevel, trustBelow } from './start';

/** Gates in which most pairs of allowed hits differ by less than `share` of their power: clutter, or an offset. */
export function isNearlyStill(i: usize, q: usize, column: usize, share: f32): v128 {
  const step = rowBytes;
  let lastI = v128.load(i);
  let lastQ = v128.load(q);
  let lead = i32x4.splat(0);
  for (let at = step, end = planeBytes; at < end; at += step, column += HIT_BYTES) {
    const xI = v128.load(i + at);
    const xQ = v128.load(q + at);
    const isPair = v128.and(v128.load(column, ALLOWED), v128.load(column + HIT_BYTES, ALLOWED));
    const isStill = f32x4.lt(power(sub(xI, lastI), sub(xQ, lastQ)), mul(all(share), power(xI, xQ)));
    lead = i32x4.add(i32x4.sub(lead, i32x4.shl(v128.and(isStill, isPair), 1)), isPair);
    lastI = xI;
    lastQ = xQ;
  }
  return i32x4.gt_s(lead, i32x4.splat(1));
}

/**
 * A fit that leaves out a hit of leverage h misses it by 1/(1 − h) times the usual power, and by more if the order is
 * short. So the residuals near the ends, where h is large, are given a gain of 1/√(1 + k·e/(1 − h)),
 * where e is what h has over its mean.
 */
const END_ALLOWANCE: f32 = 4;

export function leverageAt(n: i32, basis: usize, gateTerms: v128): v128 {
  let leverage = all(0);
  for (let term = 0, terms = mostOf(gateTerms); term < terms; term++) {
    const value = v128.and(basisAt(basis, term, n), f32x4.gt(gateTerms, all(f32(term))));
    leverage = add(leverage, mul(value, value));
  }
  return leverage;
}

export function writeGains(gains: usize, basis: usize, gateTerms: v128): void {
  const usual = div(hitsTakenBy(gateTerms), all(f32(hits)));
  for (let n = 0; n < hits; n++, gains += rowBytes) {
    const leverage = leverageAt(n, basis, gateTerms);
    const excess = div(atLeast(sub(leverage, usual), all(0)), atLeast(sub(all(1), leverage), all(0.01)));
    v128.store(gains, div(all(1), f32x4.sqrt(add(all(1), mul(all(END_ALLOWANCE), excess)))));
  }
}

/** Gates whose trusted residuals change so little from hit to hit that they are the trend's own misfit. */
function isUnderfitted(i: usize, q: usize, column: usize, floor: v128): v128 {
  let changes = all(0);
  let powers = all(0);
  for (let at = rowBytes, hit = column + HIT_BYTES; at < planeBytes; at += rowBytes, hit += HIT_BYTES) {
    const xI = v128.load(i + at);
    const xQ = v128.load(q + at);
    const lastI = v128.load(i + at - rowBytes);
    const lastQ = v128.load(q + at - rowBytes);
    const trust = v128.load(hit, BOTH_CLEAN);
    changes = add(changes, mul(trust, add(power(sub(xI, lastI), sub(xQ, lastQ)), floor)));
    powers = add(powers, mul(trust, add(power(xI, xQ), power(lastI, lastQ))));
  }
  return f32x4.lt(changes, mul(all(0.3), powers));
}

const MOST_ROUNDS = 6;
/** A gate's fit stands once no hit's trust has moved by this much. */
const SETTLED_TRUST: f32 = 0.1;

/**
 * Takes the trend off the samples in place, trusting the large residuals less with each fit. While what is left is still
 * smooth, a gate gets more terms, up to `mostTerms`. Returns the terms that each gate ends with.
 */
export function removeTrend(
  i: usize,
  q: usize,
  column: usize,
  basis: usize,
  firstTerms: v128,
  mostTerms: v128,
  floor: v128,
): v128 {
  let terms = firstTerms;
  let levelBefore = all(f32.MAX_VALUE);
  let mayRaise = i32x4.splat(-1);
  let isMoving = f32x4.gt(terms, all(0));
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const level = atLeast(lowLevel(i, q, column), floor);
    const moved = trustBelow(mul(all(8), level), column);
    const termsBefore = terms;
    if (round > 0 && round < MOST_ROUNDS - 2) {
      // A smooth residual may also be slow rain or filtered noise. Then more terms gain little, and could swallow a spike.
      mayRaise = v128.and(mayRaise, v128.and(f32x4.lt(level, mul(all(0.4), levelBefore)), f32x4.lt(terms, mostTerms)));
      const isRaised = v128.any_true(mayRaise) ? v128.and(mayRaise, isUnderfitted(i, q, column, floor)) : mayRaise;
      terms = choose(isRaised, atMost(add(terms, all(2 + f32(i32(hits / trendPieces) >> 6))), mostTerms), terms);
      levelBefore = level;
    }
    if (round > 0)
      isMoving = v128.and(isMoving, v128.or(f32x4.gt(moved, all(SETTLED_TRUST)), f32x4.gt(terms, termsBefore)));
    if (!v128.any_true(isMoving)) break;
    refitTrend(i, q, column, basis, v128.and(terms, isMoving), false);
  }
  return terms;
}
