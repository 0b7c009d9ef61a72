// The screen's look under clutter: a polynomial is fitted to the hits that pass, and the rest is split again.
import { add, all, atLeast, mostOf, mul, sub } from '../lanes';
import { hits } from '../shape';
import { CLEAN, HIT_BYTES } from './column';
import { refitTrend } from './fit';
import { column, modelAt, planeI, planeQ, stepFloor } from './layout';
import { CLEAN_HITS, ECHO_POWER, predictorOf, RHO_REAL, TREND_TERMS } from './model';
import { KEPT_POWER, roughLevel, splitPlainly } from './plain-split';
import { beginReshaping, CUBIC_TERMS, firstTerms, judgedI, judgedQ, ROUNDING } from './reshape';
import { basis, filterTerms, stillShare, trendPieces } from './settings';
import { isNearlyStill, leverageAt } from './trend';

/** With fewer hits than these, in all and for each term, a fit smears any spike so widely that it no longer stands out. */
const FEWEST_HITS = 16;
const FEWEST_HITS_A_TERM = 4;
/** A hit is doubted if leaving it out would take this many hits' worth of power from the rest. */
const MOST_EXPLAINED: f32 = 8;
const MOST_FITS = 4;
/** A gate is cluttered if the fit lowers its level this many times. */
const CLUTTERED_OVER: f32 = 30;
/** A rest whose Re ρ is over this may be the misfit of too short a polynomial. */
const SMOOTH_OVER: f32 = 0.6;
/** On so many hits at each end, a fit that leaves a hit out is too loose to judge it by. */
const LOOSE_HITS = 2;

function rhoRealOf(group: usize): v128 {
  return v128.load(predictorOf(modelAt(group), 0), RHO_REAL);
}

/** Whether the filter takes so many terms that a still gate would get no more. */
export function areTermsSet(): bool {
  return filterTerms >= CUBIC_TERMS;
}

/** The terms that each gate is to lose, given a model of its samples as they came. */
export function termsToTake(group: usize): v128 {
  const mayBeStill = !areTermsSet() && v128.any_true(f32x4.gt(rhoRealOf(group), all(0.85 - stillShare)));
  if (!mayBeStill) return all(f32(filterTerms));
  return firstTerms(isNearlyStill(planeI + group, planeQ + group, column, stillShare), all(f32(hits)));
}

/** Whether the full method might give a still gate more terms, or treat a hit at the ends of a cluttered one with more care. */
function isFitInDoubt(group: usize, isStill: v128, isCluttered: v128): bool {
  let areEndsClean = all(1);
  for (let n = 0; n < LOOSE_HITS; n++) {
    areEndsClean = v128.and(areEndsClean, v128.load(column + n * HIT_BYTES, CLEAN));
    areEndsClean = v128.and(areEndsClean, v128.load(column + (hits - 1 - n) * HIT_BYTES, CLEAN));
  }
  const isSmooth = v128.and(isStill, f32x4.gt(rhoRealOf(group), all(SMOOTH_OVER)));
  return v128.any_true(v128.or(isSmooth, v128.and(v128.or(isStill, isCluttered), f32x4.eq(areEndsClean, all(0)))));
}

/**
 * Near the ends a fit follows a spike, and smears it over the other hits. Leaving out a hit of leverage h would lower the
 * rest's energy E by d = p/(1 − h), and leave (E − d)/(m − 1) for each of the m hits' worth that the fit has not taken.
 */
function mayHideSpike(group: usize, terms: v128): bool {
  const cleanHits = v128.load(modelAt(group), CLEAN_HITS);
  const limit = mul(all(MOST_EXPLAINED), mul(cleanHits, v128.load(modelAt(group), ECHO_POWER)));
  const shares = add(sub(cleanHits, terms), all(MOST_EXPLAINED - 1));
  let isDoubted = i32x4.splat(0);
  for (let k = 0; k < 2 * LOOSE_HITS; k++) {
    const n = k < LOOSE_HITS ? k : hits - 2 * LOOSE_HITS + k;
    const p = v128.load(column + n * HIT_BYTES, KEPT_POWER);
    isDoubted = v128.or(isDoubted, f32x4.gt(mul(p, shares), mul(limit, sub(all(1), leverageAt(n, basis, terms)))));
  }
  return v128.any_true(v128.and(isDoubted, f32x4.gt(terms, all(0))));
}

/** Fits and splits until no verdict changes. Returns the level of the rest, or 0 if that settles nothing. */
export function splitUnderTrend(group: usize, terms: v128, givenLevel: v128): v128 {
  // It knows only of the dwell's own two ends.
  if (trendPieces > 1 || hits < max(FEWEST_HITS, FEWEST_HITS_A_TERM * mostOf(terms))) return all(0);
  const floor = atLeast(v128.and(mul(givenLevel, all(ROUNDING)), f32x4.gt(terms, all(0))), all(stepFloor));
  beginReshaping(group);
  v128.store(modelAt(group), terms, TREND_TERMS);
  for (let fit = 0; fit < MOST_FITS; fit++) {
    refitTrend(judgedI(group), judgedQ(group), column, basis, terms, true);
    const level = roughLevel(judgedI(group), judgedQ(group));
    if (splitPlainly(group, judgedI(group), judgedQ(group), level, floor)) continue;
    const isCluttered = f32x4.gt(givenLevel, mul(all(CLUTTERED_OVER), level));
    const isLoose = isFitInDoubt(group, f32x4.gt(terms, all(f32(filterTerms))), isCluttered);
    return isLoose || mayHideSpike(group, terms) ? all(0) : level;
  }
  return all(0);
}
