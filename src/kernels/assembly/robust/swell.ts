// An interferer switches on at once, while an echo swells and fades. Where a gate's strong hits can be reached by small
// steps, and are an echo by their phase or by the word of their block, its envelope is divided out.
import { add, all, atLeast, atMost, choose, div, mul, power, sub, sumOfProducts } from '../lanes';
import { hits, rowBytes } from '../shape';
import { ALLOWED, CLEAN, HIT_BYTES, POWER, SPARE } from './column';
import { column, extraChances } from './layout';
import { IS_TAKEN, PAIR_IMAGINARY, PAIR_REAL, pairSumOf, sumPairs } from './pairs';
import { dropProminentHits, dropShortStretches, IS_REACHED, peakAmong, reach } from './reach';

/** The amplitude gain that takes out the envelope. */
export const FLATTENING: usize = SPARE + 64;

/** A hit is strong at this many times the gate's steady power. In a long dwell it takes more, or steady rain would always swell somewhere. */
const STRONG: f32 = 2;
/** The correlation that an echo is tested for, and the odds over white hits at which it is believed. */
const ECHO_RHO: f32 = 0.87;
const CONVINCING_ODDS: f32 = 40;
const ODDS_IN_COMPANY: f32 = 4;

/** Whether any gate has doubt on three hits in a row. The dwell's ends count as one. */
export function hasDoubtedRun(): bool {
  let last = i32x4.splat(-1);
  let lastTwo = i32x4.splat(0);
  let found = i32x4.splat(0);
  for (let hit = column, end = column + hits * HIT_BYTES; hit < end; hit += HIT_BYTES) {
    const isDoubted = v128.and(f32x4.lt(v128.load(hit, CLEAN), all(0.7)), v128.load(hit, ALLOWED));
    found = v128.or(found, v128.and(isDoubted, lastTwo));
    lastTwo = v128.and(isDoubted, last);
    last = isDoubted;
  }
  return v128.any_true(v128.or(found, lastTwo));
}

/** A jump of this share of the nearby peak power halves the odds, and a larger one lowers them by its fourth power. */
const DOUBTFUL_JUMP: f32 = 0.33;

/** Where the power changes threefold, the odds fall with |x(n) − exp(jφ)·x(n−1)|², which is (1 − c)·(p(n) + p(n−1)). */
function oddsOfJump(n: i32, c: v128): v128 {
  const p = v128.load(column + n * HIT_BYTES, POWER);
  const last = v128.load(column + (n - 1) * HIT_BYTES, POWER);
  const peak = atLeast(peakAmong(n - 4, n + 3), all(1e-30));
  const jump = div(mul(sub(all(1), c), add(p, last)), mul(all(DOUBTFUL_JUMP), peak));
  const squared = v128.and(mul(jump, jump), f32x4.gt(atLeast(p, last), mul(all(3), atMost(p, last))));
  return div(all(1), add(all(1), mul(squared, squared)));
}

/**
 * The best odds, over the stretches of strong hits, of an echo against interference. Whatever its power, a pair with
 * c = Re(z·exp(−jφ)) is (1 − ρ²)/(1 − ρc)² times likelier from an echo whose phase steps by φ than from white hits.
 */
function oddsOfEcho(steadyPower: v128): v128 {
  const one = all(1);
  let odds = one;
  let best = one;
  for (let n = 1, hit = column + HIT_BYTES; n < hits; n++, hit += HIT_BYTES) {
    const sumReal = v128.load(pairSumOf(n));
    const sumImaginary = v128.load(pairSumOf(n), 16);
    const along = sumOfProducts(v128.load(hit, PAIR_REAL), sumReal, v128.load(hit, PAIR_IMAGINARY), sumImaginary);
    const c = div(along, f32x4.sqrt(add(power(sumReal, sumImaginary), all(1e-12))));
    // Only what stands above the steady power need be coherent.
    const weaker = atLeast(atMost(v128.load(hit, POWER), v128.load(hit - HIT_BYTES, POWER)), steadyPower);
    const rho = mul(all(ECHO_RHO), sub(one, div(steadyPower, weaker)));
    const miss = sub(one, mul(rho, c));
    const isStrong = v128.load(hit, IS_TAKEN);
    const wasStrong = v128.load(hit - HIT_BYTES, IS_TAKEN);
    // A spike is passed over.
    const isReached = v128.and(v128.load(hit, IS_REACHED), v128.load(hit - HIT_BYTES, IS_REACHED));
    const ofPhase = choose(v128.and(isStrong, wasStrong), div(sub(one, mul(rho, rho)), mul(miss, miss)), one);
    const ofJump = choose(v128.and(isReached, v128.or(isStrong, wasStrong)), oddsOfJump(n, c), one);
    odds = atLeast(atMost(mul(odds, mul(ofPhase, ofJump)), all(1e20)), all(1e-20));
    const isOver = v128.andnot(isReached, v128.or(isStrong, wasStrong));
    best = atLeast(best, v128.and(odds, isOver));
    odds = choose(isOver, one, odds);
  }
  return atLeast(best, odds);
}

/** The envelope is the mean of the reached powers within two hits, weighted 1, 2, 3, 2, 1. */
function writeFlattening(steadyPower: v128, isEcho: v128): void {
  for (let n = 0; n < hits; n++) {
    let sum = all(0);
    let total = all(1e-6);
    for (let m = max(0, n - 2); m <= min(hits - 1, n + 2); m++) {
      const weight = v128.and(v128.load(column + m * HIT_BYTES, IS_REACHED), all(3 - abs(f32(m) - f32(n))));
      sum = add(sum, mul(weight, v128.load(column + m * HIT_BYTES, POWER)));
      total = add(total, weight);
    }
    const gain = f32x4.sqrt(div(steadyPower, atLeast(div(sum, total), steadyPower)));
    v128.store(column + n * HIT_BYTES, choose(isEcho, gain, all(1)), FLATTENING);
  }
}

/** Returns a mask of the gates that hold a swelling echo. If there are any, `FLATTENING` is in the column. */
export function findSwell(i: usize, q: usize, steadyPower: v128, isBlockSwelling: bool): v128 {
  const last = column + (hits - 1) * HIT_BYTES;
  for (let hit = column, at: usize = 0; hit <= last; hit += HIT_BYTES, at += rowBytes) {
    v128.store(hit, power(v128.load(i + at), v128.load(q + at)), POWER);
    v128.store(hit, i32x4.splat(-1), IS_REACHED);
  }
  reach(column, HIT_BYTES, steadyPower);
  reach(last, -isize(HIT_BYTES), steadyPower);
  for (let hit = column; hit <= last; hit += HIT_BYTES) {
    const isStrong = f32x4.gt(v128.load(hit, POWER), mul(all(STRONG + extraChances), steadyPower));
    v128.store(hit, v128.and(isStrong, v128.load(hit, IS_REACHED)), IS_TAKEN);
  }
  dropShortStretches();
  sumPairs(i, q);
  const isEcho = f32x4.gt(oddsOfEcho(steadyPower), all(isBlockSwelling ? ODDS_IN_COMPANY : CONVINCING_ODDS));
  if (!v128.any_true(isEcho)) return isEcho;
  dropProminentHits();
  writeFlattening(steadyPower, isEcho);
  return isEcho;
}
