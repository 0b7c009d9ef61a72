// The quick screen, which settles most gates when interference is either absent or plain to see.
import { add, all, atLeast, div, mul, sumsOfFour } from '../lanes';
import { hits, isStaggered, usedBytes } from '../shape';
import { HIT_BYTES, POWER } from './column';
import { measureErrors, tellNeighbours } from './evidence';
import { refitTrend } from './fit';
import { CHANGE, column, hitRows, modelAt, ofBlock, planeI, planeQ, stepFloor } from './layout';
import { ECHO_POWER, IS_RESHAPED, IS_SCREENED, predictorOf, RHO_REAL, RUNS_BEGUN, TREND_TERMS } from './model';
import { doAllPass, hasDeepHits, KEPT_POWER, roughLevel, splitPlainly } from './plain-split';
import { beginReshaping, CUBIC_TERMS, judgedI, judgedQ, ROUNDING } from './reshape';
import { basis, filterTerms, stillShare } from './settings';
import { fitSpotless, measureSpotlessErrors } from './spotless';
import { hasDoubtedRun } from './swell';
import { isNearlyStill } from './trend';

/** When the screen leaves doubt in more groups than this, weak interference is about, and it may have passed some. Short dwells get less. */
const MOST_SHARE_IN_DOUBT: f32 = 0.4;
/** How quickly a hit's running power forgets, from one group of gates to the next, and the level that is suspect. */
const FORGETTING: f32 = 1.0 / 6;
const SUSPECT_POWER: f32 = 1.55;
const MOST_FITS = 4;

/**
 * A weak interferer of steady phase predicts itself, and passes for echo in any one gate. But it leaves its hits a
 * little strong in gate after gate, which a running mean along range shows. That is kept in the first row of hits.
 */
function hasWarmHits(model: usize, powers: usize): bool {
  const gain = div(all(FORGETTING / 4), v128.load(model, ECHO_POWER));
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
  return v128.any_true(f32x4.gt(warmest, all(SUSPECT_POWER)));
}

/**
 * Takes the filter's polynomial off, fitted to the hits that pass, and splits the rest anew until no verdict changes.
 * Returns the level of the rest, or 0 if the verdicts do not settle.
 */
function splitUnderTrend(at: usize, givenLevel: v128): v128 {
  const floor = atLeast(mul(givenLevel, all(ROUNDING)), all(stepFloor));
  const terms = all(f32(filterTerms));
  beginReshaping(at);
  v128.store(modelAt(at), terms, TREND_TERMS);
  for (let fit = 0; fit < MOST_FITS; fit++) {
    refitTrend(judgedI(at), judgedQ(at), column, basis, terms, true);
    const level = roughLevel(judgedI(at), judgedQ(at), column);
    if (!splitPlainly(at, judgedI(at), judgedQ(at), level, floor)) return level;
  }
  return all(0);
}

/** Whether a gate would be given more of a trend than the filter takes. */
function needsTrend(at: usize): bool {
  const isSlow = f32x4.gt(v128.load(predictorOf(modelAt(at), 0), RHO_REAL), all(0.85 - stillShare));
  if (filterTerms >= CUBIC_TERMS || !v128.any_true(isSlow)) return false;
  return v128.any_true(isNearlyStill(planeI + at, planeQ + at, column, stillShare));
}

function settlesSpotless(at: usize, level: v128): bool {
  const model = modelAt(at);
  fitSpotless(planeI + at, planeQ + at, model, level);
  if (hasWarmHits(model, POWER) || needsTrend(at) || hasDeepHits(level)) return false;
  return !measureSpotlessErrors(planeI + at, planeQ + at, model);
}

function settlesSplit(at: usize, givenLevel: v128): bool {
  const model = modelAt(at);
  splitPlainly(at, planeI + at, planeQ + at, givenLevel, all(stepFloor));
  const isStill = needsTrend(at);
  const level = filterTerms > 0 ? splitUnderTrend(at, givenLevel) : givenLevel;
  if (hasWarmHits(model, KEPT_POWER) || !v128.any_true(level) || isStill || hasDeepHits(level)) return false;
  // A run of strong hits may be an echo that swells.
  if (!i32x4.all_true(f32x4.lt(v128.load(model, RUNS_BEGUN), all(2))) && hasDoubtedRun()) return false;
  return !measureErrors(judgedI(at), judgedQ(at), model);
}

/** Returns whether every hit of the group is settled. */
function screenGroup(at: usize): bool {
  const model = modelAt(at);
  v128.store(model, all(0), TREND_TERMS);
  v128.store(model, all(0), IS_RESHAPED);
  const level = roughLevel(planeI + at, planeQ + at, column);
  const isSpotless = filterTerms === 0 && !isStaggered && doAllPass(level);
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
