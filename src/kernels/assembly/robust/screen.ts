// The quick screen, which settles most gates when interference is either absent or plain to see.
import { add, all, atLeast, div, mul, sub, sumsOfFour } from '../lanes';
import { hits, isStaggered, usedBytes } from '../shape';
import { HIT_BYTES, POWER } from './column';
import { measureErrors, tellNeighbours } from './evidence';
import { CHANGE, column, extraChances, hitRows, modelAt, ofBlock, planeI, planeQ, stepFloor } from './layout';
import { ECHO_POWER, IS_RESHAPED, IS_SCREENED, IS_SUMMED, RUNS_BEGUN, TREND_TERMS } from './model';
import { doAllPass, hasDeepHits, KEPT_POWER, markPlainly, roughLevel, splitPlainly } from './plain-split';
import { judgedI, judgedQ } from './reshape';
import { areTermsSet, splitUnderTrend, termsToTake } from './screen-trend';
import { filterTerms } from './settings';
import { fitSpotless, measureSpotlessErrors } from './spotless';
import { hasDoubtedRun } from './swell';

/** When the screen leaves doubt in more groups than this, weak interference is about, and it may have passed some. Short dwells get less. */
const MOST_SHARE_IN_DOUBT: f32 = 0.4;
/** How quickly a hit's running power forgets, from one group of gates to the next, and the level that is suspect. */
const FORGETTING: f32 = 1.0 / 6;
const SUSPECT_POWER: f32 = 1.55;
/** Chance passes a level e times less often when it is this much higher. */
const POWER_PER_NEPER: f32 = 0.07;

/**
 * A weak interferer of steady phase predicts itself, and passes for echo in any one gate. But it leaves its hits a
 * little strong in gate after gate, which a running mean along range shows. That is kept in the first row of hits.
 */
function hasWarmHits(model: usize, powers: usize): bool {
  // A fit takes the share s = terms/hits of the power, but from the middle hits only about half that.
  const share = div(v128.load(model, TREND_TERMS), all(f32(hits)));
  const ofMiddle = div(sub(all(1), mul(all(0.5), share)), sub(all(1), share));
  const gain = div(all(FORGETTING / 4), mul(ofMiddle, v128.load(model, ECHO_POWER)));
  const memory = all(1 - FORGETTING);
  let warmest = all(0);
  for (let hit = column + powers, at = hitRows, end = at + (hits << 2); at < end; at += 16, hit += 4 * HIT_BYTES) {
    const added = sumsOfFour(
      mul(gain, v128.load(hit)),
      mul(gain, v128.load(hit, HIT_BYTES)),
      mul(gain, v128.load(hit, 2 * HIT_BYTES)),
      mul(gain, v128.load(hit, 3 * HIT_BYTES)),
    );
    const running = add(mul(memory, v128.load(at)), added);
    v128.store(at, running);
    warmest = atLeast(warmest, running);
  }
  return v128.any_true(f32x4.gt(warmest, all(SUSPECT_POWER + POWER_PER_NEPER * extraChances)));
}

function settlesSpotless(at: usize, level: v128): bool {
  const model = modelAt(at);
  return !(hasWarmHits(model, POWER) || hasDeepHits(level) || measureSpotlessErrors(planeI + at, planeQ + at, model));
}

function settlesSplit(at: usize, givenLevel: v128): bool {
  const model = modelAt(at);
  if (areTermsSet()) markPlainly(at, givenLevel);
  else splitPlainly(at, planeI + at, planeQ + at, givenLevel, all(stepFloor));
  const terms = termsToTake(at);
  const level = v128.any_true(terms) ? splitUnderTrend(at, terms, givenLevel) : givenLevel;
  if (hasWarmHits(model, KEPT_POWER) || !v128.any_true(level) || hasDeepHits(level)) return false;
  // A run of strong hits may be an echo that swells.
  if (!i32x4.all_true(f32x4.lt(v128.load(model, RUNS_BEGUN), all(2))) && hasDoubtedRun()) return false;
  return !measureErrors(judgedI(at), judgedQ(at), model);
}

/** Returns whether every hit of the group is settled. */
function screenGroup(at: usize): bool {
  const model = modelAt(at);
  v128.store(model, all(0), TREND_TERMS);
  v128.store(model, all(0), IS_RESHAPED);
  store<bool>(model, false, IS_SUMMED);
  const level = roughLevel(planeI + at, planeQ + at);
  const mayBeSpotless = filterTerms === 0 && !isStaggered && doAllPass(level);
  if (mayBeSpotless) fitSpotless(at, model, level);
  const isSpotless = mayBeSpotless && !v128.any_true(termsToTake(at));
  if (!(isSpotless ? settlesSpotless(at, level) : settlesSplit(at, level)) || ofBlock(CHANGE, at) > 0) return false;
  tellNeighbours(at, model, false);
  return true;
}

/** Marks the groups that it settles. Returns false, and at once, if it leaves so many that it cannot be trusted. */
export function screenGroups(): bool {
  for (let n = 0; n < hits + 3; n++) store<f32>(hitRows + (n << 2), 1);
  let doubtsLeft = MOST_SHARE_IN_DOUBT * min<f32>(1, f32(hits) / 32) * f32(usedBytes >> 4);
  for (let at: usize = 0; at < usedBytes && doubtsLeft >= 0; at += 16) {
    const isSettled = screenGroup(at);
    store<bool>(modelAt(at), isSettled, IS_SCREENED);
    if (!isSettled) doubtsLeft--;
  }
  return doubtsLeft >= 0;
}
